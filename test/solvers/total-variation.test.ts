import { muller, richardsonLucy } from '../../lib';
import { expectClose } from '../support/assertions';
import { shapesFrame } from '../support/frames';

describe('total variation', () => {
  const { image, psf } = shapesFrame(32, 1e3);

  for (const solver of [richardsonLucy, muller]) {
    it(`leaves the first step of ${solver.name} from a flat start alone, and fades out with its weight`, () => {
      const run = (iterations: number, totalVariation: number) =>
        solver(image, psf, { iterations, totalVariation }).image;
      expectClose(run(1, 0.002), run(1, 0), 1e-9);
      expectClose(run(10, 1e-9), run(10, 0), 1e-6);
    });
  }
});
