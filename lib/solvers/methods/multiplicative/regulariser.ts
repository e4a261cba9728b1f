import { type Expression, Field, type Operand, Scalar } from '../../../compute/expression';
import { type Statement, assign } from '../../../compute/statements';
import { Differences } from '../../operator/differences';
import type { LoadedProblem } from '../../operator/loaded-problem';
import type { Sensitivity } from '../../operator/sensitivity';

/** Weights of the penalties on the estimate's gradient. */
export interface Penalties {
  totalVariation: number;
  tikhonov: number;
}

/** The penalties' share in a multiplicative step, valid once `statements` have run on the current estimate. */
export interface Regularisation {
  statements: Statement[];
  /** The step with the penalties in it. */
  apply(step: Expression, sensitivity: Sensitivity): Expression;
}

/** The penalty `totalVariation · Σ |∇O| + tikhonov · Σ |∇O|² / (2 · mean O)`, over neighbours inside the image. */
export function regularise(loaded: LoadedProblem, { totalVariation, tikhonov }: Penalties): Regularisation {
  const { estimate, tiny, plan, problem } = loaded;
  const differences = new Differences(loaded, plan.boundary !== 'periodic');
  const [{ axes }, { statements, parts: gradient }] = [differences, differences.gradient(estimate)];
  // Rounding the corner of |∇O| by this much holds total variation's stiffness below 1.
  const rounding = estimate.times(4 * axes.length * totalVariation);
  const steepness = gradient
    .reduce((total, slope) => total.plus(slope.squared()), rounding.squared().plus(tiny))
    .sqrt();
  const conductance = new Field();
  const smoothing = tikhonov / Math.max(problem.start.level * problem.units.scale, tiny);
  const divergence = differences.divergence(gradient.map((slope) => slope.times(conductance)));
  return {
    statements: [
      ...statements,
      assign(conductance, new Scalar(totalVariation).over(steepness).plus(smoothing)),
      ...divergence.statements,
    ],
    apply(step, sensitivity) {
      const force = sensitivity.normalise(divergence.result);
      // Bounds on the penalties' curvature, relative to the data's. Dividing by them keeps the step stable.
      const stiffness = (share: Operand): Expression =>
        sensitivity.normalise(estimate.times(share).times(4 * axes.length));
      const [smooth, edgy] = [stiffness(smoothing), stiffness(conductance.minus(smoothing))];
      // Total variation's is 1 on any flat patch, whatever its weight, so it counts only as far as the penalty acts.
      const acting = force.abs().times(edgy.over(step.abs().plus(tiny)).plus(1));
      return step.plus(force).over(smooth.plus(edgy.atMost(acting)).plus(1));
    },
  };
}
