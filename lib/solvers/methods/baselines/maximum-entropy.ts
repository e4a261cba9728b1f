import { Field, Scalar, toExpression, Variable } from '../../../compute/expression';
import { assign, sum } from '../../../compute/statements';
import { notice } from '../../../image/notices';
import type { ImageLike } from '../../../image/types';
import { LoadedProblem } from '../../operator/loaded-problem';
import { whole } from '../../operator/operator';
import type { Iteration } from '../../run/method';
import { Monitor } from '../../run/monitor';
import { SOLVER_OPTIONS, type SolverOptions } from '../../run/options';
import type { Restoration } from '../../run/restoration';
import { runDescribed, type Descriptor } from '../descriptor';
import { extrapolated, momentumAfter } from '../multiplicative/update';
import { iterationsOf, measureScales } from './common';

/** Options of {@link maximumEntropy}. */
export interface MaximumEntropyOptions extends SolverOptions {
  /** The mean squared residual to reach, in units of the noise. Defaults to 1. */
  chiSquare?: number;
  /** The standard deviation of a pixel's noise. By default it is measured, as a function of the pixel's level. */
  noise?: number;
  /** The flat level that the scene has where the data say nothing. Defaults to the image's mean. */
  prior?: number;
}

/** The result of {@link maximumEntropy}. */
export interface MaximumEntropyRestoration extends Restoration {
  /** What was reached, in the sense of the option. */
  chiSquare: number;
  prior: number;
}

/** The multiplier changes by the miss of chi-square, by at most this `factor` a step, and stays within this `range` of its start. */
const CONTROL = { factor: 1.3, range: 1e8 };
/** More momentum would set the multiplier swinging. */
const MOST_MOMENTUM = 0.9;
/** No pixel's variance is taken as less than this share of the usual one. */
const LEAST_VARIANCE = 0.05;
const MOST_MISS = 1.5;
/** One step changes a pixel by at most this factor. */
const MOST_CHANGE = 4;

/** Each pixel's weight over its variance. */
function storePrecision(loaded: LoadedProblem, given: number | undefined): Field {
  const { workspace, weight, observed, problem } = loaded;
  const { scale, offset, pedestal } = problem.units;
  const { variance, slope, noise } =
    given === undefined ? measureScales(loaded) : { variance: (given * scale) ** 2, slope: 0, noise: 0 };
  const level = loaded.unweighted(observed).minus((offset + pedestal) * scale);
  const precision = new Field();
  workspace.run([
    assign(
      precision,
      toExpression(weight).over(
        level
          .times(slope)
          .plus(variance)
          .atLeast(LEAST_VARIANCE * noise ** 2 + loaded.tiny),
      ),
    ),
  ]);
  return precision;
}

/**
 * The greatest `−Σ O · (ln(O / prior) − 1)` at a given chi-square (Cornwell and Evans 1985). There `ln(O / prior)` is `α` times
 * the adjoint of the weighted residual. Each step moves towards that, by the inverse of a bound on the curvature, and `α` follows the miss of chi-square.
 */
function maximumEntropyRule(
  loaded: LoadedProblem,
  monitor: Monitor,
  options: MaximumEntropyOptions,
): Iteration {
  const { workspace, blur, estimate, background, weight, problem, tiny } = loaded;
  const { scale, offset } = problem.units;
  const prior = Math.max(
    (options.prior === undefined ? problem.start.level : options.prior + offset) * scale,
    tiny,
  );
  const precision = storePrecision(loaded, options.noise);
  const [data, pulled, previous, next] = [
    loaded.unweighted(loaded.source),
    new Field(),
    new Field(),
    new Variable(),
  ];
  const [alpha, momentum, misfit, count, meanPrecision] = [
    new Scalar(),
    new Scalar(),
    new Scalar(),
    new Scalar(),
    new Scalar(),
  ];
  const [blurred, towards] = [blur.forward(estimate), blur.adjoint(data.times(precision))];
  const residual = data.minus(blurred.result);
  const descent = blur.adjoint(residual.times(precision));
  const compare = [
    ...whole(blurred),
    ...monitor.fit(blurred.result.plus(background)),
    sum(misfit, residual.squared().times(precision)),
    ...descent.load,
  ];
  workspace.run([
    ...whole(towards),
    assign(pulled, towards.result),
    assign(previous, estimate),
    sum(count, toExpression(weight).isAbove(0)),
    sum(meanPrecision, precision),
    ...compare,
  ]);

  const slope = descent.result.times(alpha).minus(estimate.over(prior).atLeast(tiny).log());
  const curvature = pulled.minus(descent.result).atLeast(descent.result.abs()).times(alpha).plus(1);
  const step = workspace.compile([
    ...descent.apply,
    assign(
      next,
      loaded.whereUnknown(
        estimate
          .times(
            slope
              .over(curvature)
              .plus(1)
              .atLeast(1 / MOST_CHANGE)
              .atMost(MOST_CHANGE),
          )
          .atLeast(loaded.negligible),
      ),
    ),
    ...monitor.update(extrapolated(next, previous.plus(tiny), momentum)),
    assign(previous, next),
    ...compare,
  ]);
  const first = (alpha.value = count.value / meanPrecision.value / prior);
  const chiSquare = (): number => misfit.value / count.value;
  let steps = 0;
  return {
    step() {
      const change = Math.max(1 / CONTROL.factor, Math.min(CONTROL.factor, chiSquare() / options.chiSquare!));
      alpha.value = Math.max(first / CONTROL.range, Math.min(first * CONTROL.range, alpha.value * change));
      momentum.value = Math.min(MOST_MOMENTUM, momentumAfter(steps++));
      step();
    },
    report() {
      if (chiSquare() > MOST_MISS * options.chiSquare!)
        problem.notices.push(
          notice.unfinished`Chi-square is still ${Number(chiSquare().toPrecision(3))}. Run more {iterations}, or give the {noise} if it was measured too low.`,
        );
      return { chiSquare: chiSquare(), prior: prior / scale - offset };
    },
  };
}

export const MAXIMUM_ENTROPY: Descriptor = {
  caller: 'maximumEntropy',
  options: {
    ...SOLVER_OPTIONS,
    ...iterationsOf(200),
    chiSquare: {
      rule: { above: 0 },
      default: 1,
      value: 'ratio',
      help: 'the mean squared residual to reach, in units of the noise',
    },
    noise: { rule: { above: 0 }, value: 'sigma', help: "a pixel's noise (default: from the image)" },
    prior: {
      rule: { above: 0 },
      value: 'level',
      help: "the scene where the data say nothing (default: the image's mean)",
    },
  },
  takesPsf: true,
  create: (options: MaximumEntropyOptions) => ({
    fitsSquares: true,
    fitsNegativePixels: true,
    start: (loaded, monitor) => maximumEntropyRule(loaded, monitor, options),
  }),
};

/**
 * The positive scene of the greatest entropy, against a flat prior, that fits the data as closely as their noise allows.
 *
 * @example
 * ```ts
 * import { addNoise, convolve, gaussianPsf, maximumEntropy, planetScene } from 'ndarray-deconvolve';
 *
 * const psf = gaussianPsf({ fwhm: 3 });
 * const image = addNoise(convolve(planetScene({ size: 64 }).image, psf), { seed: 1 });
 * console.log(maximumEntropy(image, psf));
 * ```
 */
export function maximumEntropy(
  image: ImageLike,
  psf: ImageLike,
  options: MaximumEntropyOptions = {},
): MaximumEntropyRestoration {
  return runDescribed(MAXIMUM_ENTROPY, image, psf, options);
}
