import type { ImageLike } from '../../../image/types';
import { LoadedProblem } from '../../operator/loaded-problem';
import { whole } from '../../operator/operator';
import type { Iteration } from '../../run/method';
import { Monitor } from '../../run/monitor';
import { SOLVER_OPTIONS } from '../../run/options';
import type { Restoration } from '../../run/restoration';
import { runDescribed, type Descriptor } from '../descriptor';
import { allowed, LEAST_SQUARES, NON_NEGATIVE, type NonNegativeOptions, STEP } from './common';

/** Options of {@link landweber} and {@link vanCittert}. */
export interface SteppedOptions extends NonNegativeOptions {
  /** The length of a step, up to 2. Defaults to 1. */
  step?: number;
}

/** `O ← O + step · P̃ ∗ (w · (I − P ∗ O))`. */
function landweberRule(
  loaded: LoadedProblem,
  monitor: Monitor,
  { step, nonNegative }: SteppedOptions,
): Iteration {
  const { workspace, blur, estimate, source, weight, background } = loaded;
  const blurred = blur.forward(estimate);
  const descent = blur.adjoint(source.minus(blurred.result.times(weight)));
  const compare = [...whole(blurred), ...monitor.fit(blurred.result.plus(background)), ...descent.load];
  const next = allowed(loaded, estimate.plus(descent.result.times(step!)), nonNegative);
  workspace.run(compare);
  return { step: workspace.compile([...descent.apply, ...monitor.update(next), ...compare]) };
}

export const LANDWEBER: Descriptor = {
  caller: 'landweber',
  options: { ...SOLVER_OPTIONS, step: STEP, nonNegative: NON_NEGATIVE },
  takesPsf: true,
  create: (options: SteppedOptions) => ({
    ...LEAST_SQUARES,
    start: (loaded, monitor) => landweberRule(loaded, monitor, options),
  }),
};

/**
 * Landweber's iteration: steepest descent on the sum of squared residuals, with a fixed step.
 *
 * @example
 * ```ts
 * import { addNoise, convolve, gaussianPsf, landweber, planetScene } from 'ndarray-deconvolve';
 *
 * const psf = gaussianPsf({ fwhm: 3 });
 * const image = addNoise(convolve(planetScene({ size: 64 }).image, psf), { seed: 1 });
 * console.log(landweber(image, psf, { nonNegative: true }));
 * ```
 */
export function landweber(image: ImageLike, psf: ImageLike, options: SteppedOptions = {}): Restoration {
  return runDescribed(LANDWEBER, image, psf, options);
}
