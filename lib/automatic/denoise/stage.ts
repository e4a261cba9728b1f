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
import { hasCone } from '../../measure/psf-width';
import type { LoadedProblem } from '../../solvers/operator/loaded-problem';
import { whole } from '../../solvers/operator/operator';
import { rerun } from '../../solvers/run/driver';
import type { Method } from '../../solvers/run/method';
import type { Steps } from '../../solvers/run/steps';
import type { MadeUpNoise } from './made-up-noise';
import { Points } from './points';
import { separatePoints } from './separation';
import { Shrinker } from './shrinker';

/** The twin gets this share of the image's noise on top of its own. More would no longer act in proportion. */
const DOSE = 0.5;
/** Divided by the square of the iterations, this makes the linear filter a little sharper than the run. */
const BALANCE = 0.85;
/** Under stars the diffuse light is faint, however long the stars took to sharpen, so its filter is at least this mild. */
const LEAST_BALANCE_UNDER_STARS = 0.02;
/** The steps of the points' fit: before the diffuse light is corrected, after it, and after it if they must be points. */
const POINT_STEPS = { rough: 3, final: 12, sharp: 60 };

/**
 * Under a cone, momentum throws up sparks at the rim of an empty region. A real source sharpens steadily, so no voxel
 * keeps more than this `growth` over what it had at this share of the run.
 */
const SPARKS = { since: 0.75, growth: 4, leastIterations: 40 };

/** What the stage needs to know of an image. */
export interface Denoising {
  strength: number;
  /** Whether it is bright stars on a sky. */
  isStarField: boolean;
  /** The signs of the point sources to keep apart. */
  signs: readonly (1 | -1)[];
  /** Whether they must shrink to single pixels, to be given a width later. */
  collapsesPoints: boolean;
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
function doubtOfCorrection(detail: number, isStarField: boolean): number {
  return isStarField ? 0.3 : Math.max(0, Math.min(0.6, (detail - 2.8) / 4));
}

/** Replaces the estimate of a finished run by one without its noise. */
export function* denoise(
  loaded: LoadedProblem,
  noise: MadeUpNoise,
  method: Method,
  iterations: number,
  { strength, isStarField, signs, collapsesPoints, slack }: Denoising,
): Steps<void> {
  const { workspace, estimate, observed } = loaded;
  const release = workspace.mark();
  const [noisy, twin, dose, guide, ...spare] = Array.from({ length: 6 }, () => new Field());
  // Shrinking too weakly would leave the noise of step 3 in, so a strength below 1 mixes the result with the run's.
  const untouched = strength < 1 ? new Field() : undefined;
  if (untouched) workspace.run([assign(untouched, estimate)]);

  // 1. A twin run on noisier data shows how much noise the run let in, at each place and frequency.
  noise.draw(dose, loaded.unweighted(observed), 'twin');
  workspace.run([
    assign(noisy, estimate),
    assign(guide, observed),
    assign(observed, observed.plus(dose.times(DOSE)).atLeast(0)),
  ]);
  const maySpark = hasCone(loaded.plan.psf) && iterations >= SPARKS.leastIterations;
  const keepEarlier = workspace.compile([assign(twin, estimate)]);
  const since = maySpark ? Math.round(SPARKS.since * iterations) : Infinity;
  yield* rerun(loaded, method, iterations, (next) => next === since && keepEarlier());
  const [kept, earlier] = [new Variable(), twin.abs().times(SPARKS.growth)];
  workspace.run([
    assign(observed, guide),
    assign(kept, maySpark ? earlier.over(noisy.abs().plus(loaded.tiny)).atMost(1) : 1),
    assign(twin, estimate.minus(noisy).over(DOSE).times(kept)),
    assign(noisy, noisy.times(kept)),
    ...spare.map((field) => assign(field, 0)),
  ]);

  // 2. The stars are set aside, and the rest is shrunk.
  const { signal = new Signal(), transfer = storeTransfer(workspace, loaded.plan.psf, guide, signal) } =
    loaded.blur.spectral ?? {};
  const detail = finestDetail(loaded, transfer, iterations);
  const shrinker = new Shrinker(loaded, detail, Math.max(strength, 1), spare);
  const layers = signs.map((sign) => new Points(loaded, noise, sign, spare));
  const rounding =
    layers.length > 0
      ? separatePoints(loaded, noise, layers, iterations, { signal, transfer }, [noisy, twin, ...spare])
      : [];
  workspace.run([
    ...shrinker.measure(twin),
    ...shrinker.threshold(guide, noisy),
    ...shrinker.weigh(estimate, noisy, guide),
  ]);
  const sceneWithout = (left?: Points): Expression =>
    layers.reduce(
      (scene: Expression, points) => (points === left ? scene : scene.plus(points.light)),
      estimate,
    );
  for (const points of layers) yield* points.fit(sceneWithout(points), POINT_STEPS.rough);
  yield;

  // 3. A linear filter puts back what the data still show, and the sum is shrunk with the first result as its guide.
  const balance = Math.max(BALANCE / iterations ** 2, isStarField ? LEAST_BALANCE_UNDER_STARS : 0);
  const inverse = signal.spectrum
    .timesConjugateOf(transfer)
    .scaled(toExpression(1 + balance).over(transfer.power().plus(balance)));
  const filter = (data: Expression): Statement[] => [
    assign(signal.pixels, loaded.unweighted(data)),
    assignSpectrum(signal.spectrum, inverse),
  ];
  const residual = loaded.residualOf(sceneWithout());
  const corrected = noisy.plus(estimate.minus(noisy).times(doubtOfCorrection(detail, isStarField)));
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

  // 4. The stars are fitted to the data on top of that.
  for (const points of layers)
    yield* points.fit(sceneWithout(points), collapsesPoints ? POINT_STEPS.sharp : POINT_STEPS.final);
  workspace.run([...(collapsesPoints ? [] : rounding), assign(estimate, sceneWithout())]);
  if (untouched) workspace.run([assign(estimate, untouched.plus(estimate.minus(untouched).times(strength)))]);
  release();
}
