import { type Expression, Field, toExpression } from '../../compute/expression';
import { assign, assignSpectrum, type Statement } from '../../compute/statements';
import { peakOf, sumOf } from '../../image/statistics';
import { coreSigmas } from '../../measure/psf-width';
import type { LoadedProblem } from '../../solvers/operator/loaded-problem';
import { type SpectralForm, whole } from '../../solvers/operator/operator';
import type { MadeUpNoise } from './made-up-noise';
import type { Points } from './points';
import { FieldSmoother } from './smoother';
import { calmUnobserved, movePoints } from './sources';

/** Below this significance the finest detail of a source is taken for noise. From twice that it is trusted. */
const TRUSTED = { point: 10, diffuse: 18, unseen: 40 };
/** Detail counts as unseen if the blur leaves less than this share of its power. */
const UNSEEN_POWER = 0.01;
/** Positivity breaks even bright diffuse light into dots, so it is never wholly trusted. */
const LEAST_DOUBT = 0.55;
/** Such detail is real up to this many iterations, and all dots from twice as many. */
const DOTTED_RUN = 40;
/** In sigmas of the PSF: what is smooth beside a point, and what joins the dots into which faint light breaks. */
const WIDTHS = { smooth: 4, soft: 0.42 };
/** In pixels. It is added to the second width in quadrature, as a much narrower Gaussian does nothing. */
const LEAST_SOFTENING = 0.4;
/** Past this many iterations the dots lie ever farther apart, so the second width and the least doubt grow. */
const LONG_RUN = 100;
/** About the share of a point's response that is left once the smooth part has been taken off. */
const RESPONSE_SHARE = 0.85;

/**
 * Moves the points of `scene` to the `layers`, and softens the diffuse light that is left. The `twin`, which is a
 * sample of the scene's noise, goes through the same changes. The two fields that follow them are overwritten.
 *
 * @returns What rounds off the faint points, once they have been fitted.
 */
export function separatePoints(
  loaded: LoadedProblem,
  noise: MadeUpNoise,
  layers: readonly Points[],
  iterations: number,
  { signal, transfer }: Pick<SpectralForm, 'signal' | 'transfer'>,
  [scene, twin, ...spare]: readonly Field[],
): Statement[] {
  const { workspace, blur, plan, weight, observed } = loaded;
  const significance = new Field();
  workspace.run(
    [significance, ...layers.flatMap(({ size, cost }) => [size, cost])].map((field) => assign(field, 0)),
  );
  const release = workspace.mark();
  const deviation = new Field();
  const spread = Math.sqrt(Math.max(1, Math.min(2, iterations / LONG_RUN)));
  const sigmas = coreSigmas(plan.psf);
  const softSigmas = sigmas.map((sigma) => WIDTHS.soft * spread * sigma);
  const smooth = new FieldSmoother(
    workspace,
    sigmas.map((sigma) => WIDTHS.smooth * sigma),
    spare,
  );
  const soft = new FieldSmoother(
    workspace,
    softSigmas.map((sigma) => Math.hypot(sigma, LEAST_SOFTENING)),
    spare,
  );
  const variance = blur.adjoint(noise.varianceAt(loaded.unweighted(observed)).times(weight).times(weight));
  const gain = noise.gainThrough(plan.psf, smooth.kernel);
  workspace.run([
    ...whole(variance),
    assign(
      deviation,
      variance.result
        .times(gain)
        .atLeast(0)
        .sqrt()
        .plus(10 * loaded.roundoff),
    ),
  ]);
  const fields = { scene, twin, deviation, significance };
  if (!loaded.isCirculant) calmUnobserved(loaded, smooth, fields);
  movePoints(loaded, layers, smooth, fields);
  // The first time, the stars counted towards the nearby sky.
  if (!loaded.isCirculant) calmUnobserved(loaded, smooth, fields);

  // Beside a brighter star a point gives little response, so its own light speaks for it too.
  const responsePerPeak =
    (RESPONSE_SHARE * sumOf(Array.from(plan.psf.data, (value) => value * value))) / peakOf(soft.kernel.data);
  workspace.run(
    layers.flatMap(({ size }) => [
      ...soft.of(size),
      assign(significance, significance.atLeast(soft.result.times(responsePerPeak).over(deviation))),
    ]),
  );
  const doubtBelow = (level: number): Expression =>
    toExpression(2).minus(significance.over(level)).atLeast(0).atMost(1);
  // Doubted pixels trade light among themselves only, which keeps both the flux and a level sky.
  const [doubt, nearbyDoubt] = [
    doubtBelow(TRUSTED.diffuse).atLeast(Math.min(1, LEAST_DOUBT * spread ** 2)),
    deviation,
  ];
  workspace.run([
    ...soft.of(doubt),
    assign(nearbyDoubt, soft.result),
    ...[scene, twin].flatMap((field) => [
      ...soft.of(field.times(doubt)),
      assign(field, field.plus(soft.result.minus(field.times(nearbyDoubt)).times(doubt))),
    ]),
  ]);
  // What is left of the dots is finer than anything that the data show.
  const unseen = toExpression(1)
    .minus(transfer.power())
    .times(UNSEEN_POWER)
    .over(transfer.power().plus(UNSEEN_POWER));
  workspace.run([
    ...soft.of(doubtBelow(TRUSTED.unseen).times(Math.max(0, Math.min(1, iterations / DOTTED_RUN - 1)))),
    assign(nearbyDoubt, soft.result),
    assign(signal.pixels, scene),
    assignSpectrum(signal.spectrum, signal.spectrum.scaled(unseen)),
    assign(scene, scene.minus(signal.pixels.times(nearbyDoubt))),
  ]);
  release();
  const round = new FieldSmoother(workspace, softSigmas, spare);
  const isFaint = doubtBelow(TRUSTED.point);
  return layers.flatMap(({ size }) => [
    ...round.of(size.times(isFaint)),
    assign(size, size.minus(size.times(isFaint)).plus(round.result)),
  ]);
}
