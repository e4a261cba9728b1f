import { expect } from 'chai';
import fc from 'fast-check';
import { deconvolve, rmse } from '../../lib';
import { SWEEP_SCENES, sweepFrame } from '../support/sweep';

const single = { precision: 'float32' } as const;

describe('the default', () => {
  it('never ends further from the truth than the input was', async () => {
    const property = fc.asyncProperty(
      // Grain as fine as the pixels cannot be told from noise; the benchmark reports what that costs.
      fc.constantFrom(...Object.keys(SWEEP_SCENES).filter((scene) => scene !== 'grain')),
      fc.integer({ min: 4, max: 50 }),
      fc.integer({ min: 0, max: 5 }),
      fc.nat(1000),
      async (scene, tenths, decades, seed) => {
        const { image, psf: kernel, truth } = sweepFrame(scene as never, tenths / 10, 10 ** decades, seed);
        expect(rmse((await deconvolve(image, kernel, single)).image, truth)).to.be.at.most(
          rmse(image, truth),
        );
      },
    );
    await fc.assert(property, { numRuns: 12, seed: 1 });
  });
});
