import { join } from 'node:path';
import { expect } from 'chai';
import * as lib from '../../lib';
import { readImage } from '../../lib/io';
import { SOLVES } from './cases.cjs';
import { expectFlagsKept } from './stored';

const fixture = (name: string) => join(__dirname, 'fixtures', name);

describe('what version 0.1.0 gave', () => {
  for (const [name, solve] of Object.entries(SOLVES)) {
    it(`is still given by ${name}`, async () => {
      const { image } = await readImage(fixture('frame.npy'));
      const { image: released } = await readImage(fixture(`${name}.npy`));
      const result = solve(lib, image, lib.gaussianPsf({ fwhm: 3 }));
      // Runtimes with fused multiply-add round otherwise.
      expect(lib.relativeError(result.image, released)).to.be.below(1e-9);
    });
  }

  for (const [name, tolerance] of Object.entries({ 'picture.tif': 1e-7, 'picture.png': 0 })) {
    it(`opens whole as ${name}`, async () => {
      const { image, header, warnings } = await readImage(fixture(name));
      expect(lib.relativeError(image, (await readImage(fixture('frame.npy'))).image)).to.be.at.most(
        tolerance,
      );
      expect(['OBJECT', 'EXPTIME', 'DONE', 'HISTORY'].map((key) => header.get(key))).to.eql([
        'Müller <1>',
        12.5,
        true,
        'written by 0.1.0',
      ]);
      expect(warnings).to.eql([]);
    });
  }

  it('has every flag still, with every choice', () => expectFlagsKept(fixture('flags.txt')));
});
