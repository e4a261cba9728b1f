import { Field, Scalar, Variable } from '../compute/expression';
import { assign } from '../compute/statements';
import { momentumAfter } from '../solvers/methods/multiplicative/update';
import { whole } from '../solvers/operator/operator';
import { Sensitivity } from '../solvers/operator/sensitivity';
import type { IterativeMethod } from '../solvers/run/method';

/** Lets a noiseless image leave zero. The engine's data are of order 1. */
const LEAST_SIZE = 1e-4;

/**
 * Richardson–Lucy for a scene of both signs on a sky of zero. Each pixel moves in proportion to its magnitude, as it
 * does in the usual rule, so sources of either sign sharpen alike:
 * `O ← O + S · P̃ ∗ (w · (I − M) / (P ∗ S)) / (P̃ ∗ w)`, with `S = |O| + deviation`.
 *
 * @param deviation - The noise of a pixel, in the image's units.
 */
export function signedMethod(deviation: number, accelerate: boolean): IterativeMethod {
  return {
    takesLimits: true,
    start(loaded, monitor) {
      const { workspace, blur, estimate, background, tiny, problem } = loaded;
      const sensitivity = new Sensitivity(loaded);
      const [residual, plain, momentum, next] = [new Field(), new Field(), new Scalar(), new Variable()];
      const size = estimate.abs().plus(Math.max(deviation * problem.units.scale, LEAST_SIZE));
      const [blurred, reach] = [blur.forward(estimate), blur.forward(size)];
      const correction = blur.adjoint(residual.over(reach.result.atLeast(tiny)));
      const compare = [
        ...whole(blurred),
        ...monitor.fit(blurred.result.plus(background)),
        assign(residual, loaded.censored(loaded.source.minus(blurred.result.times(loaded.weight)))),
      ];
      workspace.run([assign(estimate, 0), ...compare]);
      const step = workspace.compile([
        ...whole(reach),
        ...whole(correction),
        assign(next, estimate.plus(size.times(sensitivity.normalise(correction.result)))),
        ...monitor.update(next.plus(next.minus(plain).times(momentum))),
        assign(plain, next),
        ...compare,
      ]);
      let steps = 0;
      return {
        step(isLast) {
          momentum.value = accelerate && !isLast ? momentumAfter(steps++) : 0;
          step();
        },
        settle: () => workspace.run([assign(estimate, plain)]),
      };
    },
  };
}
