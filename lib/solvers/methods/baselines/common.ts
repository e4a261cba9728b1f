// What the least-squares baselines share.
import { Expression, Scalar, toExpression } from '../../../compute/expression';
import { sum } from '../../../compute/statements';
import type { OptionTable } from '../../../image/option-table';
import { wholeTile } from '../../../image/region';
import { sumOf } from '../../../image/statistics';
import { NoiseSurvey } from '../../../measure/noise/survey';
import { LoadedProblem } from '../../operator/loaded-problem';
import type { Approach } from '../../operator/plan';
import { SOLVER_OPTIONS, type SolverOptions } from '../../run/options';
import type { Restoration } from '../../run/restoration';

/** The result of a method with a penalty. */
export interface PenalisedRestoration extends Restoration {
  /** The penalty's weight, as given or as chosen. */
  weight: number;
}

/** Options of a method that can keep its scene from going below zero. */
export interface NonNegativeOptions extends SolverOptions {
  /** Clip each estimate at zero. Defaults to `false`. */
  nonNegative?: boolean;
}

export const NON_NEGATIVE = { rule: 'boolean', default: false, help: 'clip each estimate at zero' } as const;
export const WEIGHT = {
  rule: { min: 0 },
  value: 'weight',
  help: "the penalty's weight (default: from the image)",
} as const;
export const STEP = {
  rule: { above: 0, max: 2 },
  default: 1,
  value: 'factor',
  help: 'the length of a step, up to 2',
} as const;
export const LEAST_SQUARES: Approach = {
  fitsSquares: true,
  fitsNegativePixels: 'always',
  hasNegativeSources: true,
};

export const iterationsOf = (count: number): Pick<OptionTable<SolverOptions>, 'iterations'> => ({
  iterations: { ...SOLVER_OPTIONS.iterations, default: count },
});

/** The estimate that a step leads to: clipped if that was asked for, and zero beyond a known edge. */
export const allowed = (loaded: LoadedProblem, scene: Expression, nonNegative?: boolean): Expression =>
  loaded.whereUnknown(nonNegative ? scene.atLeast(0) : scene);

/** Even a noiseless image is taken to have this much noise, as a share of its contrast. */
const LEAST_NOISE = 1e-3;

/** In the engine's units: the variance of a pixel of weight 1 as a line in its level, that of a usual pixel, and that of the picture. */
export function measureScales(loaded: LoadedProblem): {
  variance: number;
  slope: number;
  noise: number;
  contrast: number;
} {
  const { workspace, plan, problem, weight, tiny } = loaded;
  const { scale } = problem.units;
  const patches = new NoiseSurvey(plan.shape);
  patches.add(problem.observation, wholeTile(plan.shape));
  const measured = patches.measure(plan.psf);
  const [count, total, squares] = [new Scalar(), new Scalar(), new Scalar()];
  workspace.run([sum(count, toExpression(weight)), sum(total, loaded.source)]);
  workspace.run([
    sum(squares, loaded.unweighted(loaded.source).minus(total.over(count)).squared().times(weight)),
  ]);
  const contrast = Math.max(Math.sqrt(squares.value / count.value), loaded.roundoff, tiny);
  const { pixels, usableCount } = problem.observation;
  const usual = measured.variance + (measured.slope * sumOf(pixels.data)) / usableCount;
  const noise = Math.max(Math.sqrt(Math.max(0, usual)) * scale, LEAST_NOISE * contrast);
  return { variance: measured.variance * scale ** 2, slope: measured.slope * scale, noise, contrast };
}

/**
 * The weight, in the image's units, of a penalty on absolute values. It is the noise that the blur's adjoint lets through,
 * times a `factor` for the penalty, and less the cleaner the picture is.
 */
export function sparseWeight(loaded: LoadedProblem, factor: number): number {
  const { noise, contrast } = measureScales(loaded);
  const passed = Math.sqrt(sumOf(Float64Array.from(loaded.plan.psf.data, (value) => value * value)));
  return (factor * noise * passed * (noise / contrast) ** 0.75) / loaded.problem.units.scale;
}
