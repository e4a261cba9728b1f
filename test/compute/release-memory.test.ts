import { expect } from 'chai';
import { blurOperator, releaseMemory, richardsonLucy } from '../../lib';
import { VECTOR_BACKENDS } from '../support/engines';
import { randomImage } from '../support/images';
import { digest } from '../support/threads/work.cjs';

for (const backend of VECTOR_BACKENDS) {
  describe(`releaseMemory (${backend})`, () => {
    const [image, psf] = [randomImage([500, 600], 1, 1, 9), randomImage([3, 5], 2, 1, 2)];
    const restore = (more = {}) => digest(richardsonLucy(image, psf, { backend, iterations: 2, ...more }));

    it('changes no result, between calls or during one', () => {
      const expected = restore();
      releaseMemory();
      expect([restore(), restore({ onIteration: releaseMemory })]).to.eql([expected, expected]);
    });

    it('leaves an operator its memory', () => {
      const operator = blurOperator(psf, image.shape, { backend, boundary: 'periodic' });
      const expected = digest(operator.forward(image));
      restore();
      releaseMemory();
      expect(digest(operator.forward(image))).to.equal(expected);
      operator.dispose();
    });
  });
}
