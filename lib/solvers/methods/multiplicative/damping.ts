import { type Expression, Scalar } from '../../../compute/expression';
import { sum } from '../../../compute/statements';
import { filledSpectrum } from '../../operator/filled-spectrum';
import type { LoadedProblem } from '../../operator/loaded-problem';
import { noisePower } from '../../operator/spectral-noise';

/** The variance of a pixel over its value, in the engine's units: from the gain if there is one, or else measured. */
function varianceRatio(loaded: LoadedProblem, gain: number | undefined): number {
  if (gain !== undefined) return loaded.problem.units.scale / gain;
  const total = new Scalar();
  loaded.workspace.run([sum(total, loaded.unweighted(loaded.observed))]);
  return noisePower(loaded, filledSpectrum(loaded)) / Math.max(total.value, loaded.tiny);
}

/**
 * White's (1994) damping: a factor for each pixel's correction that is 1 where the model misses the data by more than
 * `threshold` standard deviations, and falls steeply to 0 within that.
 */
export function damping(
  loaded: LoadedProblem,
  model: Expression,
  threshold: number,
  gain: number | undefined,
): Expression {
  const data = loaded.unweighted(loaded.observed);
  const divergence = data
    .times(loaded.quotient(data, model).atLeast(loaded.tiny).log())
    .minus(data)
    .plus(model);
  const misfit = divergence
    .over(Math.max((threshold ** 2 * varianceRatio(loaded, gain)) / 2, loaded.tiny))
    .atLeast(0)
    .atMost(1);
  // u⁹ (10 − 9u), for White's exponent of 10.
  return misfit
    .squared()
    .squared()
    .squared()
    .times(misfit)
    .times(new Scalar(10).minus(misfit.times(9)));
}
