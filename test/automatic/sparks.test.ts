import { expect } from 'chai';
import { convolve, microscopePsf } from '../../lib';
import { MadeUpNoise } from '../../lib/automatic/denoise/made-up-noise';
import { denoise } from '../../lib/automatic/denoise/stage';
import { LoadedProblem } from '../../lib/solvers/operator/loaded-problem';
import { Plan } from '../../lib/solvers/operator/plan';
import { readProblem } from '../../lib/solvers/problem/problem';
import { finish } from '../../lib/solvers/run/steps';
import { imageOf, withPixels } from '../support/images';
import { OPTICS } from '../support/specimens';

describe('a voxel under a widefield PSF', () => {
  const [shape, at, iterations] = [[12, 24, 24], [6, 12, 12], 40];
  const psf = microscopePsf({ ...OPTICS, imageShape: shape });
  const flat = imageOf(shape, () => 100);
  const lit = withPixels(flat, [...at, 1e5]);

  /** Its height after denoising, where a made-up method lights it from this iteration on and the data are `scene`'s. */
  function heightAfter(first: number, scene) {
    const options = { boundary: 'extend', precision: 'float32' } as const;
    const plan = new Plan(shape, psf, options, {});
    const loaded = new LoadedProblem(
      plan,
      readProblem(convolve(scene, psf, { boundary: 'reflect' }), options, {}),
    );
    const { scale } = loaded.problem.units;
    const show = (picture) => plan.workspace.write(loaded.estimate, picture, { scale, fill: 100 * scale });
    let steps = 0;
    const method = { start: () => ({ step: () => show(++steps < first ? flat : lit) }) };
    const model = { variance: 100, slope: 0, typicalLevel: 100, taps: [1], white: 0, fixedPattern: 0 };
    const noise = new MadeUpNoise(loaded, {
      ...model,
      region: { start: [0, 0, 0], shape },
      whole: shape,
      seed: 1,
    });
    show(lit);
    finish(
      denoise(loaded, noise, method, iterations, {
        strength: 1,
        isStarField: false,
        signs: [],
        collapsesPoints: false,
        slack: 0,
      }),
    );
    const height = loaded.readEstimate().get(...at);
    plan.workspace.dispose();
    return height;
  }

  it('is cut back if it flares up late, and kept if it was there by three quarters of the run', () => {
    expect(heightAfter(35, flat)).to.be.below(1000);
    expect(heightAfter(25, lit)).to.be.closeTo(1e5, 5e3);
  });
});
