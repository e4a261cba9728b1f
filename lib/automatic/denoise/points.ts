import { type Expression, Field, Scalar, Variable, toExpression } from '../../compute/expression';
import { assign } from '../../compute/statements';
import { extrapolated, momentumAfter } from '../../solvers/methods/multiplicative/update';
import type { LoadedProblem } from '../../solvers/operator/loaded-problem';
import { whole } from '../../solvers/operator/operator';
import type { Steps } from '../../solvers/run/steps';
import type { MadeUpNoise } from './made-up-noise';

/**
 * The stars of a picture, kept apart from its diffuse light. Shrinking would take a faint star's flux and spread a
 * bright one's. Here they are fitted to the data instead, each on its own few pixels.
 */
export class Points {
  readonly size = new Field();
  /** What is taken off each pixel's evidence in the fit. It keeps light that is not the point's off its rim. */
  readonly cost = new Field();
  readonly light: Expression;

  /** @param spare - Two fields that are overwritten. */
  constructor(
    private readonly loaded: LoadedProblem,
    private readonly noise: MadeUpNoise,
    readonly sign: 1 | -1,
    private readonly spare: readonly Field[],
  ) {
    this.light = this.size.times(sign);
  }

  /** Fits the points to what the rest of the scene leaves of the data, by Müller's steps weighted for the noise. */
  *fit(others: Expression, steps: number): Steps<void> {
    const { loaded, noise, size, sign } = this;
    const { workspace, blur, weight, background, tiny } = loaded;
    const release = workspace.mark();
    const [[numerator, previous], trust] = [this.spare, new Field()];
    const [rest, model, own] = [
      loaded.residualOf(others),
      blur.forward(others.plus(this.light)),
      blur.forward(size),
    ];
    const [wanted, given] = [
      blur.adjoint(rest.result.times(trust)),
      blur.adjoint(own.result.times(weight).times(trust)),
    ];
    const typical = noise.typicalVariance + tiny;
    workspace.run([
      ...whole(model),
      assign(
        trust,
        toExpression(typical).over(
          noise.varianceAt(model.result.plus(background)).times(weight).atLeast(typical),
        ),
      ),
      ...whole(rest),
      ...whole(wanted),
      assign(numerator, wanted.result.times(sign).minus(this.cost.times(trust)).atLeast(0)),
      assign(previous, size),
    ]);
    const [momentum, next] = [new Scalar(), new Variable()];
    const step = workspace.compile([
      ...whole(own),
      ...whole(given),
      assign(next, size.times(numerator.over(given.result.atLeast(numerator.times(0.25).plus(tiny))))),
      assign(size, extrapolated(next, previous.plus(tiny), momentum).keptAbove(loaded.negligible)),
      assign(previous, next),
    ]);
    for (let i = 0; i < steps; i++) {
      momentum.value = i === steps - 1 ? 0 : momentumAfter(i);
      step();
      yield;
    }
    release();
  }
}
