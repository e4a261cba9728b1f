import { expect } from 'chai';
import { lossOf } from '../support/best-plain';
import { deconvolve, gaussianPsf, muller, positiveIterative, richardsonLucy, wiener } from '../../lib';
import { expectClose, expectFresh, expectRefusal } from '../support/assertions';
import { observe, shapesFrame } from '../support/frames';
import { imageOf, randomImage, withPixels } from '../support/images';
import { lopsidedPsf, rmsDifference } from '../support/scenes';

const psf = lopsidedPsf([5, 4]);
const planes = [10, 1e5, 300].map((level, seed) => shapesFrame(24, level, seed).image.hi(20, 24));
const stack = withPixels(
  imageOf([3, 20, 24], ([z, y, x]) => planes[z].get(y, x)),
  [1, 4, 4, NaN],
);
const SOLVERS = { richardsonLucy, muller, positiveIterative, wiener, deconvolve };

describe('a stack with a two-dimensional PSF', () => {
  for (const [name, solve] of Object.entries(SOLVERS)) {
    it(`is restored by ${name} as its planes are, with the PSF transformed once`, async () => {
      const whole = await solve(stack, psf);
      expectFresh(whole.image, stack.shape, 'float64');
      let transforms = 0;
      for (const z of [0, 1, 2]) {
        const alone = await solve(stack.pick(z), psf);
        expectClose(whole.image.pick(z), alone.image, 1e-12, `plane ${z}`);
        expect(whole.planes![z]).to.deep.include({ iterations: alone.iterations, warnings: alone.warnings });
        transforms += alone.transforms;
      }
      expect(whole.transforms).to.be.at.most(transforms - 2);
      expect(whole.warnings.join('\n')).to.match(/Plane 1: .*NaN/);
    });
  }

  const expected = () => richardsonLucy(stack, psf).image;

  it('takes a short last axis as colour', () => {
    expectClose(richardsonLucy(stack.transpose(1, 2, 0), psf).image, expected().transpose(1, 2, 0), 1e-12);
  });

  it('counts planes along planeAxis', () => {
    const { image } = richardsonLucy(stack.transpose(1, 0, 2), psf, { planeAxis: 1 });
    expectClose(image, expected().transpose(1, 0, 2), 1e-12);
  });

  it("takes arrays of the stack's shape or of a plane's", () => {
    const [weights, flat] = [randomImage(stack.shape, 1, 0.5, 2), randomImage([20, 24], 2, 0.8, 1.2)];
    const alone = richardsonLucy(stack.pick(2), psf, { weights: weights.pick(2), flat });
    expectClose(richardsonLucy(stack, psf, { weights, flat }).image.pick(2), alone.image, 1e-12);
  });

  it('tells onIteration which plane is running', () => {
    const seen: string[] = [];
    richardsonLucy(stack, psf, {
      iterations: 1,
      onIteration: ({ plane, planes }) => seen.push(`${plane}/${planes}`),
    });
    expect(seen).to.deep.equal(['0/3', '1/3', '2/3']);
  });

  it('restores the other planes of a cube that has a blank one', async () => {
    const cube = imageOf(stack.shape, ([z, y, x]) => (z === 0 ? NaN : stack.get(z, y, x)));
    const result = await deconvolve(cube, psf);
    expectClose(result.image.pick(2), (await deconvolve(stack.pick(2), psf)).image, 1e-12);
    expect(result.warnings.join('\n')).to.match(/Plane 0/);
  });

  it('refuses a planeAxis or an array that does not fit', () => {
    expectRefusal(() => richardsonLucy(stack, psf, { planeAxis: 3 as never }), 'planeAxis', '3');
    expectRefusal(() => richardsonLucy(planes[0], psf, { planeAxis: 0 }), 'planeAxis');
    expectRefusal(() => richardsonLucy(stack, psf, { mask: randomImage([2, 20, 24], 1) }), 'mask');
  });
});

describe('a volume with a three-dimensional PSF', () => {
  const shell = imageOf(
    [28, 32, 32],
    ([z, y, x]) => 20 + 500 * Number(Math.abs(Math.hypot(z - 13, y - 15, x - 17) - 7) < 1.5),
  );
  const volume = observe(shell, gaussianPsf({ sigma: [2, 1, 1], shape: [13, 7, 7] }), { margin: 3 });

  const errorOf = ({ image }) => rmsDifference(image, volume.truth);

  it('is sharpened by deconvolve as a whole, to within 0.5 dB of the best plain iteration', async () => {
    const result = await deconvolve(volume.image, volume.psf);
    expect(result.planes).to.equal(undefined);
    expect(errorOf(result)).to.be.below(0.8 * errorOf(volume));
    expect(await lossOf(volume)).to.be.below(0.5);
  });

  it('is sharpened by wiener', () => {
    expect(errorOf(wiener(volume.image, volume.psf))).to.be.below(0.75 * errorOf(volume));
  });
});
