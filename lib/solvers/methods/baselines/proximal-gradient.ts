import { Expression, Field, Scalar, toExpression } from '../../../compute/expression';
import { assign, type Statement, sum } from '../../../compute/statements';
import { peakOf } from '../../../image/statistics';
import { LoadedProblem } from '../../operator/loaded-problem';
import { whole } from '../../operator/operator';
import type { Iteration } from '../../run/method';
import { Monitor } from '../../run/monitor';
import { allowed } from './common';

/** A penalty as Beck and Teboulle's iteration needs it. */
export interface Penalty {
  /** Half the gradient of its smooth part at a scene, and a bound on half its curvature. */
  smooth?(scene: Field): { statements: Statement[]; slope: Expression; curvature: number };
  /** Applies the proximal map of the rest to a scene, for a step of this length. */
  shrink?(scene: Field, length: number): void;
  nonNegative?: boolean;
  momentum: 'none' | 'steady' | 'restarting';
}

/** A bound on `‖P̃ ∗ P‖`. Only a mirror at the edge can gather more light on a pixel than it has. */
function greatestGain({ workspace, blur, plan, inside }: LoadedProblem, spare: Field): number {
  if (plan.boundary !== 'reflect') return 1;
  const seen = blur.adjoint(toExpression(inside));
  workspace.run([...whole(seen), assign(spare, seen.result)]);
  return Math.max(1, peakOf(workspace.read(spare, plan.shape).data));
}

/** Minimises `Σ w (I − P ∗ O)²` plus a penalty, in four transforms an iteration. */
export function proximalGradient(
  loaded: LoadedProblem,
  monitor: Monitor,
  { smooth, shrink, nonNegative, momentum }: Penalty,
): Iteration {
  const { workspace, blur, estimate, source, weight, background } = loaded;
  // The point that a step starts from lies beyond the estimate, and its model follows by linearity.
  const [ahead, next, model, modelAhead] = [new Field(), new Field(), new Field(), new Field()];
  const [share, reversal] = [new Scalar(), new Scalar()];
  const own = smooth?.(ahead);
  const length = 1 / (greatestGain(loaded, next) + (own?.curvature ?? 0));
  const [blurred, descent] = [blur.forward(estimate), blur.adjoint(source.minus(modelAhead.times(weight)))];
  const advance = workspace.compile([
    ...(own?.statements ?? []),
    ...whole(descent),
    assign(
      next,
      allowed(loaded, ahead.plus(descent.result.minus(own?.slope ?? 0).times(length)), nonNegative),
    ),
    sum(reversal, ahead.minus(next).times(next.minus(estimate))),
  ]);
  const accept = workspace.compile([
    assign(ahead, next.plus(next.minus(estimate).times(share))),
    ...monitor.update(next),
    ...whole(blurred),
    assign(modelAhead, blurred.result.plus(blurred.result.minus(model).times(share))),
    assign(model, blurred.result),
    ...monitor.fit(model.plus(background)),
  ]);
  workspace.run([
    assign(ahead, estimate),
    ...whole(blurred),
    assign(model, blurred.result),
    assign(modelAhead, model),
  ]);
  let time = 1;
  return {
    step() {
      advance();
      shrink?.(next, length);
      if (momentum === 'none' || (momentum === 'restarting' && reversal.value > 0)) time = 1;
      const later = (1 + Math.sqrt(1 + 4 * time * time)) / 2;
      [share.value, time] = [(time - 1) / later, later];
      accept();
    },
  };
}
