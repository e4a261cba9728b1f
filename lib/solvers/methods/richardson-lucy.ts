import { misplaced, say } from '../../image/notices';
import type { OptionTable, Settled } from '../../image/option-table';
import type { ImageLike } from '../../image/types';
import type { LoadedProblem } from '../operator/loaded-problem';
import { whole } from '../operator/operator';
import { Sensitivity } from '../operator/sensitivity';
import type { Iteration } from '../run/method';
import type { Monitor } from '../run/monitor';
import type { Restoration } from '../run/restoration';
import { type Descriptor, runDescribed } from './descriptor';
import { damping } from './multiplicative/damping';
import {
  MULTIPLICATIVE_OPTIONS,
  type MultiplicativeOptions,
  MultiplicativeUpdate,
} from './multiplicative/update';

/** Options of {@link richardsonLucy}. */
export interface RichardsonLucyOptions extends MultiplicativeOptions {
  /**
   * Stop correcting where the model is within this many standard deviations of the data; try 1 to 3. The noise follows
   * from `gain` if that is given, and is otherwise measured. Defaults to 0, no damping.
   */
  damping?: number;
  /** How to convolve. `'direct'` is the faster only for small or separable PSFs. Defaults to `'fft'`. */
  convolution?: 'fft' | 'direct';
}

const OPTIONS = {
  ...MULTIPLICATIVE_OPTIONS,
  damping: {
    rule: { min: 0 },
    default: 0,
    value: 'sigmas',
    help: 'leave alone what fits within this much noise; try 1 to 3',
  },
  convolution: { rule: ['fft', 'direct'], default: 'fft', value: 'way', help: 'how to convolve' },
} as const satisfies OptionTable<RichardsonLucyOptions>;

type Settings = Settled<RichardsonLucyOptions, typeof OPTIONS>;

/**
 * `O ← O · (P̃ ∗ (w · I / M)) / (P̃ ∗ w)`, with the model `M = P ∗ O + background` and the weight `w`. It is computed
 * as `O · (1 + (P̃ ∗ (w · (I / M − 1))) / (P̃ ∗ w))`, so that flooring the divisor, where the data barely see the
 * scene, only shortens the step.
 */
function richardsonLucyRule(loaded: LoadedProblem, monitor: Monitor, options: Settings): Iteration {
  const { workspace, blur, estimate, observed, background, weight } = loaded;
  const { damping: threshold, gain } = options;
  const sensitivity = new Sensitivity(loaded);

  const blurred = blur.forward(estimate);
  const model = blurred.result.plus(background);
  const excess = loaded.censored(loaded.quotient(observed, model).minus(weight));
  const correction = blur.adjoint(
    threshold > 0 ? excess.times(damping(loaded, model, threshold, gain)) : excess,
  );
  const step = sensitivity.normalise(correction.result);

  const compare = [...whole(blurred), loaded.onData(), ...monitor.fit(model), ...correction.load];
  workspace.run(compare);
  return new MultiplicativeUpdate(loaded, sensitivity, options).compile(correction.apply, step, (next) => [
    ...monitor.update(next),
    ...compare,
  ]);
}

export const RICHARDSON_LUCY: Descriptor = {
  caller: 'richardsonLucy',
  options: OPTIONS,
  takesPsf: true,
  tilingObstacle: ({ damping, gain }: Settings) =>
    damping && !gain ? say`{damping} without {gain}` : undefined,
  create(options: Settings) {
    const { damping, convolution, gain } = options;
    if (damping > 0 && convolution === 'direct' && gain === undefined)
      throw misplaced`{damping} with {convolution} 'direct' needs {gain}, since the noise is measured by a transform.`;
    return {
      convolution,
      takesLimits: true,
      start: (loaded, monitor) => richardsonLucyRule(loaded, monitor, options),
    };
  },
};

/**
 * Richardson–Lucy deconvolution: the iteration that climbs the likelihood of Poisson counts. It keeps the estimate
 * non-negative, and takes four transforms an iteration. Noise grows with the iterations, so their number matters.
 *
 * @param psf - Of the image's number of dimensions and any size. It is normalised to unit sum.
 * @example
 * ```ts
 * import { convolve, gaussianPsf, richardsonLucy } from 'ndarray-deconvolve';
 *
 * const star = gaussianPsf({ sigma: 1, shape: [64, 64] });
 * const psf = gaussianPsf({ fwhm: 4 });
 * const result = richardsonLucy(convolve(star, psf), psf, { iterations: 50 });
 * console.log(result.image.get(32, 32) / star.get(32, 32));
 * ```
 */
export function richardsonLucy(
  image: ImageLike,
  psf: ImageLike,
  options: RichardsonLucyOptions = {},
): Restoration {
  return runDescribed(RICHARDSON_LUCY, image, psf, options);
}
