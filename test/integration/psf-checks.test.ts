import { expect } from 'chai';
import fc from 'fast-check';
import * as library from '../../lib';
import { noticesFor } from '../support/psf-notices';

describe('the checks of a PSF', () => {
  it("find nothing wrong with the library's own models", () => {
    const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });
    const shape = fc.constantFrom([32, 32], [33, 33], [48, 64]);
    const optics = { shape, cutoff: between(0.25, 0.45), obstruction: between(0, 0.4) };
    const models = {
      gaussianPsf: fc.record({ fwhm: between(0.5, 8), shape }, { requiredKeys: ['fwhm'] }),
      moffatPsf: fc.record({ fwhm: between(1, 6), beta: between(2, 5), shape }, { requiredKeys: ['fwhm'] }),
      discPsf: fc.record({ diameter: between(1, 20), shape }, { requiredKeys: ['diameter'] }),
      motionPsf: fc.record(
        { length: between(0, 20), angle: between(0, 180), shape },
        { requiredKeys: ['length', 'angle'] },
      ),
      airyPsf: fc.record({
        ...optics,
        zernike: fc.record({ 4: between(0, 0.6), 7: between(-1, 1), 8: between(-0.6, 0.6) }),
      }),
      turbulentPsf: fc.record({ ...optics, diameterOverR0: between(0, 4), seed: fc.nat(100) }),
    };
    for (const [name, options] of Object.entries(models))
      fc.assert(
        fc.property(
          options as fc.Arbitrary<object>,
          (given) => void expect(noticesFor(library[name]({ ...given }))).to.eql([]),
        ),
        { seed: 1, numRuns: 40 },
      );
  });
});
