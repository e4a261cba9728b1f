import {
  type Expression,
  Field,
  Scalar,
  Signal,
  type Spectrum,
  toExpression,
  Variable,
} from '../../compute/expression';
import { type Statement, assign, assignSpectrum, sum } from '../../compute/statements';
import { storeTransfer } from '../../fourier/transfer';
import { sizeOf } from '../../image/shape';
import type { LoadedProblem } from '../../solvers/operator/loaded-problem';
import { whole } from '../../solvers/operator/operator';
import { rerun } from '../../solvers/run/driver';
import type { Method } from '../../solvers/run/method';
import type { Steps } from '../../solvers/run/steps';
import { keepWhatDataShow } from '../residual/judge';
import type { MonteCarloNoise } from './monte-carlo';
import { Shrinker } from './shrinker';

/** The twin gets this share of the image's noise on top of its own. More would no longer act in proportion. */
const DOSE = 0.5;
/** However long the run, a linear filter rings if it is much sharper than this. */
const LEAST_BALANCE = 4e-4;

/**
 * Momentum throws up sparks where the scene is on its floor. What is real sharpens steadily, so no pixel keeps more than
 * this `growth` over what it had at this share of the run.
 */
const SPARKS = { since: 0.75, growth: 4 };

/** What the stage needs to know of an image. */
export interface Denoising {
  strength: number;
  /** How far the result may go below the floor that the solver kept to, in the image's units. */
  slack: number;
}

/** The length, in pixels, of the finest detail that this many accelerated iterations restore. */
function finestDetail({ workspace }: LoadedProblem, transfer: Spectrum, iterations: number): number {
  const passed = new Scalar();
  workspace.run([sum(passed, transfer.power().over(transfer.power().plus(4 / iterations ** 2)))]);
  return (sizeOf(workspace.shape) / passed.value) ** (1 / workspace.shape.length);
}

/** The share of the correction to leave out. Coarse detail leaves a block few coefficients to tell from noise. */
const cautionFor = (detail: number): number => Math.max(0, Math.min(0.6, (detail - 2.8) / 4));

/** Replaces the estimate of a finished run by one without its noise. */
export function* denoise(
  loaded: LoadedProblem,
  noise: MonteCarloNoise,
  method: Method,
  iterations: number,
  { strength, slack }: Denoising,
): Steps<void> {
  const { workspace, estimate, observed } = loaded;
  const release = workspace.mark();
  const [untouched, noisy, twin, dose, guide, ...spare] = Array.from({ length: 7 }, () => new Field());

  // 1. A twin run on noisier data shows how much noise the run let in, at each place and frequency.
  noise.draw(dose, loaded.unweighted(observed), 'twin');
  workspace.run([
    assign(untouched, estimate),
    assign(guide, observed),
    assign(observed, observed.plus(dose.times(DOSE)).atLeast(0)),
  ]);
  const keepEarlier = workspace.compile([assign(twin, estimate)]);
  const since = Math.ceil(SPARKS.since * iterations);
  yield* rerun(loaded, method, iterations, (next) => next === since + 1 && keepEarlier());
  if (since === iterations) keepEarlier();
  const kept = new Variable();
  workspace.run([
    assign(observed, guide),
    assign(kept, twin.abs().times(SPARKS.growth).over(untouched.abs().plus(loaded.tiny)).atMost(1)),
    assign(twin, estimate.minus(untouched).over(DOSE).times(kept)),
    assign(noisy, untouched.times(kept)),
    ...spare.map((field) => assign(field, 0)),
  ]);

  // 2. What does not stand out from that noise is shrunk away.
  const { signal = new Signal(), transfer = storeTransfer(workspace, loaded.plan.psf, guide, signal) } =
    loaded.blur.spectral ?? {};
  const detail = finestDetail(loaded, transfer, iterations);
  const shrinker = new Shrinker(loaded, detail, Math.max(strength, 1), spare);
  workspace.run([
    ...shrinker.measure(twin),
    ...shrinker.threshold(guide, noisy),
    ...shrinker.weigh(estimate, noisy, guide),
  ]);
  yield;

  // 3. A linear filter puts back what the data still show, and the sum is shrunk with the first result as its guide.
  const balance = Math.max(LEAST_BALANCE, 1 / iterations ** 2);
  const inverse = signal.spectrum
    .timesConjugateOf(transfer)
    .scaled(toExpression(1 + balance).over(transfer.power().plus(balance)));
  const filter = (data: Expression): Statement[] => [
    assign(signal.pixels, loaded.unweighted(data)),
    assignSpectrum(signal.spectrum, inverse),
  ];
  const residual = loaded.residualOf(estimate);
  const corrected = noisy.plus(estimate.minus(noisy).times(cautionFor(detail)));
  workspace.run([
    ...whole(residual),
    ...filter(residual.result),
    assign(noisy, estimate.plus(signal.pixels)),
    ...filter(dose),
    assign(twin, signal.pixels),
    ...shrinker.measure(twin),
    ...shrinker.weigh(noisy, noisy, estimate),
    assign(estimate, slack === Infinity ? corrected : corrected.atLeast(-slack * loaded.problem.units.scale)),
  ]);

  // 4. The data judge the change.
  keepWhatDataShow(loaded, noise, untouched, [noisy, twin, ...spare]);
  // Shrinking too weakly would leave the noise of step 3 in, so a strength below 1 mixes the result with the run's.
  if (strength < 1)
    workspace.run([assign(estimate, untouched.plus(estimate.minus(untouched).times(strength)))]);
  release();
}
