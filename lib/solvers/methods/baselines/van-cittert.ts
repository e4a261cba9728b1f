import { Field, Scalar, toExpression } from '../../../compute/expression';
import { assign, sum } from '../../../compute/statements';
import { notice } from '../../../image/notices';
import { sizeOf } from '../../../image/shape';
import type { ImageLike } from '../../../image/types';
import { LoadedProblem } from '../../operator/loaded-problem';
import { whole } from '../../operator/operator';
import type { Iteration } from '../../run/method';
import { Monitor } from '../../run/monitor';
import { SOLVER_OPTIONS } from '../../run/options';
import type { Restoration } from '../../run/restoration';
import { runDescribed, type Descriptor } from '../descriptor';
import { allowed, iterationsOf, LEAST_SQUARES, NON_NEGATIVE, STEP } from './common';
import type { SteppedOptions } from './landweber';

/** A frequency that grows by less than this factor a step does no harm in any real run. */
const HARMLESS_GROWTH = 1.001;

function warnIfDivergent(
  { workspace, spectral: { transfer }, problem: { notices } }: LoadedProblem,
  step: number,
): void {
  const growing = new Scalar();
  const growth = toExpression(1)
    .minus(transfer.re.times(step))
    .squared()
    .plus(transfer.im.times(step).squared());
  workspace.run([sum(growing, growth.isAbove(HARMLESS_GROWTH ** 2))]);
  if (growing.value === 0 || notices.some(({ code }) => code === 'diverges')) return;
  const share = Number(((100 * growing.value) / sizeOf(workspace.shape)).toPrecision(2));
  notices.push(
    notice.diverges`Van Cittert's iteration diverges at ${share}% of the frequencies, where this PSF's transfer function is negative or far from real. Use few {iterations}, or Landweber's.`,
  );
}

/** `O ← O + step · w · (I − P ∗ O)`. A pixel that has no data, and so no residual, takes the value of its blurred surroundings. */
function vanCittertRule(
  loaded: LoadedProblem,
  monitor: Monitor,
  { step, nonNegative }: SteppedOptions,
): Iteration {
  const { workspace, blur, estimate, source, weight, background } = loaded;
  warnIfDivergent(loaded, step!);
  const [blurred, next] = [blur.forward(estimate), new Field()];
  const isUnseen = toExpression(1).minus(toExpression(weight).isAbove(0));
  const change = source
    .minus(blurred.result.times(weight))
    .times(step!)
    .plus(blurred.result.minus(estimate).times(isUnseen));
  const compare = [
    ...whole(blurred),
    ...monitor.fit(blurred.result.plus(background)),
    assign(next, allowed(loaded, estimate.plus(change), nonNegative)),
  ];
  workspace.run(compare);
  return { step: workspace.compile([...monitor.update(next), ...compare]) };
}

export const VAN_CITTERT: Descriptor = {
  caller: 'vanCittert',
  options: { ...SOLVER_OPTIONS, ...iterationsOf(4), step: STEP, nonNegative: NON_NEGATIVE },
  takesPsf: true,
  create: (options: SteppedOptions) => ({
    ...LEAST_SQUARES,
    start: (loaded, monitor) => vanCittertRule(loaded, monitor, options),
  }),
};

/**
 * Van Cittert's iteration, which adds the residual itself to the scene. Each step adds the noise again, so it defaults to
 * 4 iterations. It warns of a PSF with which it diverges.
 *
 * @example
 * ```ts
 * import { addNoise, convolve, gaussianPsf, vanCittert, planetScene } from 'ndarray-deconvolve';
 *
 * const psf = gaussianPsf({ fwhm: 3 });
 * const image = addNoise(convolve(planetScene({ size: 64 }).image, psf), { seed: 1 });
 * console.log(vanCittert(image, psf));
 * ```
 */
export function vanCittert(image: ImageLike, psf: ImageLike, options: SteppedOptions = {}): Restoration {
  return runDescribed(VAN_CITTERT, image, psf, options);
}
