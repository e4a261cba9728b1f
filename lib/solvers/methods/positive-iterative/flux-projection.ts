import { type Expression, Field, Scalar } from '../../../compute/expression';
import { type Statement, assign, sum } from '../../../compute/statements';
import type { Program } from '../../../compute/workspace';
import type { LoadedProblem } from '../../operator/loaded-problem';
import { Sensitivity } from '../../operator/sensitivity';

/** Newton's method ends far sooner, as soon as the set of positive pixels stops changing. */
const MOST_NEWTON_STEPS = 100;

/**
 * The non-negative scene nearest to `proposal` whose model has the flux of the data: `max(proposal − t · s, 0)` for
 * the sensitivity `s` and one number `t`.
 */
export class FluxProjection {
  /** Holds once {@link findLevel} has run. */
  readonly result: Expression;
  private readonly proposal = new Field();
  private readonly level = new Scalar();
  private readonly flux = new Scalar();
  private readonly slope = new Scalar();
  private readonly target: number;
  private readonly measure: Program;
  private readonly measureUnclipped: Program;

  constructor(private readonly loaded: LoadedProblem) {
    const { workspace, plan, spectral } = loaded;
    const sensitivity = new Sensitivity(loaded);
    const seen = new Scalar(1).times(sensitivity.value);
    // How many times each pixel of the scene appears on the frame.
    const count = new Field();
    if (plan.boundary === 'reflect') workspace.run([assign(count, 1), ...spectral.foldMargin(count)]);
    const copies = plan.boundary === 'reflect' ? count.atLeast(1) : 1;
    const lowered = this.proposal.minus(this.level.times(sensitivity.value)).over(copies);
    const measuring = (scene: Expression, isFree: Expression | number): Program =>
      workspace.compile([
        sum(this.flux, scene.times(sensitivity.value)),
        sum(this.slope, seen.squared().over(copies).times(isFree)),
      ]);
    this.target = sensitivity.targetFlux();
    this.measure = measuring(lowered.atLeast(0), lowered.isAbove(0));
    this.measureUnclipped = measuring(lowered, 1);
    this.result = loaded.whereUnknown(lowered.atLeast(0));
  }

  /** Takes in a proposal that covers the whole frame. */
  propose(value: Expression): Statement[] {
    return [assign(this.proposal, value), ...this.loaded.spectral.foldMargin(this.proposal)];
  }

  /** The flux is convex and piecewise linear in `t`, so Newton's method, from the last `t`, finds it exactly. */
  findLevel(): void {
    const { level, flux, slope, target } = this;
    for (let step = 0, lastSlope = NaN; step < MOST_NEWTON_STEPS; step++) {
      this.measure();
      if (Math.abs(flux.value - target) <= this.loaded.roundoff * target || slope.value === lastSlope) return;
      lastSlope = slope.value;
      if (flux.value === 0) this.measureUnclipped();
      if (slope.value > 0) level.value += (flux.value - target) / slope.value;
    }
  }
}
