import { type Expression, Field, type Operand, Scalar, toExpression } from '../../compute/expression';
import { assign, sum } from '../../compute/statements';
import type { LoadedProblem } from './loaded-problem';
import { whole } from './operator';

/** A pixel of the scene that the data see less than this, relative to the average one, is updated more gently. */
const LEAST_SENSITIVITY = 1e-3;

/** How much of each scene pixel's light reaches the pixels that were observed. */
export class Sensitivity {
  /** `P̃ ∗ weight` where the scene is to be estimated, and 0 where it is known. */
  readonly value: Operand = 1;
  private readonly least: number = 1;

  constructor(private readonly loaded: LoadedProblem) {
    if (loaded.isCirculant) return;
    const { workspace, blur, weight, unknown, roundoff } = loaded;
    const spread = blur.adjoint(toExpression(weight));
    const [value, total, weights] = [new Field(), new Scalar(), new Scalar()];
    workspace.run([
      ...whole(spread),
      assign(value, spread.result.atLeast(0).times(unknown)),
      sum(total, value.times(weight)),
      sum(weights, toExpression(weight)),
    ]);
    this.value = value;
    this.least = Math.max(
      (LEAST_SENSITIVITY * total.value) / Math.max(weights.value, loaded.tiny),
      100 * roundoff,
    );
  }

  /** The sensitivity, raised where the data barely see the scene. */
  get divisor(): Expression {
    return toExpression(this.value).atLeast(this.least);
  }

  /** `correction / sensitivity`, but smaller where the data barely see the scene, and 0 where it is known. */
  normalise(correction: Expression): Expression {
    return typeof this.value === 'number'
      ? correction
      : correction.over(this.divisor).times(this.loaded.unknown);
  }

  /** The value of `Σ sensitivity · estimate` at which the model has the flux of the data. */
  targetFlux(): number {
    const { workspace, source, knownLevel, weight } = this.loaded;
    const [flux, seenInMargin] = [new Scalar(), new Scalar()];
    workspace.run([sum(flux, source), sum(seenInMargin, toExpression(weight).minus(this.value))]);
    return Math.max(0, flux.value - knownLevel * seenInMargin.value);
  }
}
