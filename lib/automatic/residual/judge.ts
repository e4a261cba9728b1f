import { Field, toExpression } from '../../compute/expression';
import { assign } from '../../compute/statements';
import { coreSigmas } from '../../measure/psf-width';
import type { LoadedProblem } from '../../solvers/operator/loaded-problem';
import { whole } from '../../solvers/operator/operator';
import type { MonteCarloNoise } from '../denoise/monte-carlo';
import { FieldSmoother } from '../denoise/smoother';

/** Between these losses of chi-square for each pixel of the PSF's core, the estimate goes back to the one that fitted. */
const LOSS = { least: 3, most: 6 };

/** The light that a pixel sees comes from all over the core, so the region is smoothed, and then raised this much. */
const GROWTH = 4;

/** Undoes the change from `before` to the estimate wherever the data plainly object to it. It overwrites four `spare` fields. */
export function keepWhatDataShow(
  loaded: LoadedProblem,
  noise: MonteCarloNoise,
  before: Field,
  spare: readonly Field[],
): void {
  const { workspace, estimate, observed, weight, plan } = loaded;
  const [loss, share, ...rest] = spare;
  const smoother = new FieldSmoother(workspace, coreSigmas(plan.psf), rest);
  const [now, then] = [loaded.residualOf(estimate), loaded.residualOf(before)];
  const variance = noise.varianceAt(loaded.unweighted(observed)).atLeast(noise.leastVariance);
  workspace.run([
    ...whole(now),
    assign(loss, loaded.unweighted(now.result).squared()),
    ...whole(then),
    assign(loss, loss.minus(loaded.unweighted(then.result).squared()).over(variance)),
    ...smoother.mean(share, loss, toExpression(weight).isAbove(0)),
    ...smoother.of(
      share
        .minus(LOSS.least)
        .over(LOSS.most - LOSS.least)
        .atLeast(0)
        .atMost(1),
    ),
    assign(estimate, estimate.plus(before.minus(estimate).times(smoother.result.times(GROWTH).atMost(1)))),
  ]);
}
