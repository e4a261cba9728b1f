import { Expression, Field, type Operand, Scalar, Spectrum, toExpression } from '../../../compute/expression';
import { placeKernel, wrapKernel } from '../../../compute/placement';
import { assign, assignSpectrum, type Statement, storeTransform, sum } from '../../../compute/statements';
import { originOf } from '../../../image/boundary';
import type { FloatImage, ImageLike } from '../../../image/types';
import { LoadedProblem } from '../../operator/loaded-problem';
import type { Iteration } from '../../run/method';
import { Monitor } from '../../run/monitor';
import { SOLVER_OPTIONS, type SolverOptions } from '../../run/options';
import type { Restoration } from '../../run/restoration';
import { runDescribed, type Descriptor } from '../descriptor';
import { iterationsOf } from './common';

/** Options of {@link blindRichardsonLucy}. */
export interface BlindRichardsonLucyOptions extends SolverOptions {
  /** The steps on the scene in each iteration. Defaults to 10. */
  sceneSteps?: number;
  /** The steps on the PSF that follow them. Defaults to 1. */
  psfSteps?: number;
}

/** The result of {@link blindRichardsonLucy}. */
export interface BlindRestoration extends Restoration {
  /** In the shape of the first guess, with unit sum. For a stack, each of the `planes` has its own. */
  psf: FloatImage;
}

/** A pixel of the scene that the data see less than this is updated more gently. */
const LEAST_SENSITIVITY = 1e-3;

/** Richardson–Lucy's step on the scene, and the same with the scene and the PSF changing places (Fish and others 1995). */
function blindRule(
  loaded: LoadedProblem,
  monitor: Monitor,
  { sceneSteps, psfSteps }: BlindRichardsonLucyOptions,
): Iteration {
  const { workspace, estimate, observed, weight, background, plan, tiny } = loaded;
  const { signal, fillMargin, foldMargin } = loaded.spectral;
  const [psf, scene, excess, seen, spread] = Array.from({ length: 5 }, () => new Field());
  const [transfer, ofScene, total] = [new Spectrum(), new Spectrum(), new Scalar()];
  const guess = wrapKernel(plan.psf, workspace.shape);
  workspace.write(psf, guess, { placement: placeKernel(guess.shape, workspace.shape) });
  const correlate = (target: Field, value: Operand, by: Spectrum): Statement[] => [
    assign(signal.pixels, value),
    assignSpectrum(signal.spectrum, signal.spectrum.timesConjugateOf(by)),
    assign(target, signal.pixels),
  ];
  const model = signal.pixels.plus(background);
  const compare = [
    assignSpectrum(signal.spectrum, ofScene.times(transfer)),
    assign(excess, loaded.quotient(observed, model).minus(weight)),
  ];
  const takeScene = (value: Expression): Statement[] => [
    assign(scene, value),
    ...fillMargin(scene),
    ...storeTransform(ofScene, scene, signal),
  ];
  // On an evenly observed periodic frame, either divisor is one number.
  const seenBy = (by: Spectrum, flat: Operand): Statement[] =>
    loaded.isCirculant ? [assign(seen, flat)] : correlate(seen, weight, by);

  const beginScene = workspace.compile([...seenBy(transfer, 1), ...foldMargin(seen)]);
  const stepScene = workspace.compile([
    ...correlate(spread, excess, transfer),
    ...foldMargin(spread),
    ...takeScene(
      scene
        .times(spread.over(seen.atLeast(LEAST_SENSITIVITY)).times(loaded.unknown).plus(1))
        .keptAbove(loaded.negligible),
    ),
    ...compare,
  ]);
  const beginPsf = workspace.compile([sum(total, scene), ...(loaded.isCirculant ? [] : seenBy(ofScene, 0))]);
  const stepPsf = workspace.compile([
    ...correlate(spread, excess, ofScene),
    assign(
      psf,
      psf
        .times(spread.over((loaded.isCirculant ? total : seen).atLeast(tiny)).plus(1))
        .keptAbove(loaded.negligible),
    ),
    ...storeTransform(transfer, psf, signal),
    ...compare,
  ]);
  // The PSF's sum goes into the scene, which leaves the model as it is.
  const measure = workspace.compile([sum(total, psf)]);
  const finish = workspace.compile([
    assign(psf, psf.over(total)),
    assign(scene, loaded.whereUnknown(scene.times(total))),
    ...monitor.update(scene),
    assignSpectrum(transfer, transfer.scaled(toExpression(1).over(total))),
    assignSpectrum(ofScene, ofScene.scaled(total)),
    ...compare,
    ...monitor.fit(model),
  ]);
  workspace.run([...storeTransform(transfer, psf, signal), ...takeScene(estimate), ...compare]);
  return {
    step() {
      beginScene();
      for (let i = 0; i < sceneSteps!; i++) stepScene();
      beginPsf();
      for (let i = 0; i < psfSteps!; i++) stepPsf();
      measure();
      finish();
    },
    report: () => ({
      psf: workspace.read(psf, guess.shape, { start: guess.shape.map((length) => -originOf(length)) }),
    }),
  };
}

const STEPS = { rule: { integer: true, min: 1 }, value: 'count' } as const;

export const BLIND_RICHARDSON_LUCY: Descriptor = {
  caller: 'blindRichardsonLucy',
  options: {
    ...SOLVER_OPTIONS,
    ...iterationsOf(10),
    sceneSteps: { ...STEPS, default: 10, help: 'the steps on the scene in an iteration' },
    psfSteps: { ...STEPS, default: 1, help: 'the steps on the PSF in an iteration' },
  },
  takesPsf: true,
  create: (options: BlindRichardsonLucyOptions) => ({
    start: (loaded, monitor) => blindRule(loaded, monitor, options),
  }),
};

/**
 * Blind Richardson–Lucy, which improves a first guess of the PSF along with the scene. The PSF tends to narrow, so guess
 * too wide, and run few iterations.
 *
 * @example
 * ```ts
 * import { addNoise, convolve, gaussianPsf, blindRichardsonLucy, planetScene } from 'ndarray-deconvolve';
 *
 * const psf = gaussianPsf({ fwhm: 3 });
 * const image = addNoise(convolve(planetScene({ size: 64 }).image, psf), { seed: 1 });
 * console.log(blindRichardsonLucy(image, psf, { iterations: 3 }));
 * ```
 */
export function blindRichardsonLucy(
  image: ImageLike,
  psf: ImageLike,
  options: BlindRichardsonLucyOptions = {},
): BlindRestoration {
  return runDescribed(BLIND_RICHARDSON_LUCY, image, psf, options);
}
