import { type Complex, Scalar } from '../../compute/expression';
import { sum } from '../../compute/statements';
import type { LoadedProblem } from './loaded-problem';

const DOUBLINGS = 18;

/**
 * The mean power of white noise at one frequency of the data's spectrum, from the frequencies that the blur has
 * emptied of signal. `(1 − |H|²)ⁿ` picks those out, and generalised cross-validation chooses `n`.
 */
export function noisePower({ workspace, spectral }: LoadedProblem, spectrum: Complex): number {
  let emptiness = new Scalar(1).minus(spectral.transfer.power()).atLeast(0);
  const trials = Array.from({ length: DOUBLINGS + 1 }, () => {
    const [power, freedom, count] = [new Scalar(), new Scalar(), new Scalar()];
    const weight = emptiness.squared();
    const statements = [
      sum(power, spectrum.power().times(weight)),
      sum(freedom, emptiness),
      sum(count, weight),
    ];
    emptiness = weight;
    return {
      statements,
      score: () => power.value / freedom.value ** 2,
      meanPower: () => power.value / count.value,
    };
  });
  workspace.run(trials.flatMap((trial) => trial.statements));
  return trials.reduce((best, trial) => (trial.score() < best.score() ? trial : best)).meanPower() || 0;
}
