import { type Expression, Field, toExpression } from '../../compute/expression';
import { placeImage } from '../../compute/placement';
import { assign, assignSpectrum, type Statement } from '../../compute/statements';
import { peakOf, sumOf } from '../../image/statistics';
import { PointFinder } from '../../measure/point-sources';
import { coreSigmas } from '../../measure/psf-width';
import type { LoadedProblem } from '../../solvers/operator/loaded-problem';
import { type SpectralForm, whole } from '../../solvers/operator/operator';
import type { MadeUpNoise } from './made-up-noise';
import type { Points } from './points';
import { Smoother } from './smoother';

/**
 * What a point must reach in each search. Noise gives the first less than once in a million pixels. The second search
 * is for stars that a brighter neighbour hid, and asks more, so that it makes no knots of what the first left.
 */
const SIGNIFICANCE = [5, 10];
/** Below this significance the finest detail of a source is taken for noise. From twice that it is trusted. */
const TRUSTED = { point: 10, diffuse: 18, unseen: 40 };
/** Detail counts as unseen if the blur leaves less than this share of its power. */
const UNSEEN_POWER = 0.01;
/** Positivity breaks even bright diffuse light into dots, so it is never wholly trusted. */
const LEAST_DOUBT = 0.55;
/** In sigmas of the PSF: what is smooth beside a point, and what joins the dots into which faint light breaks. */
const WIDTHS = { smooth: 4, soft: 0.42 };
/** In pixels. It is added to the second width in quadrature, as a much narrower Gaussian does nothing. */
const LEAST_SOFTENING = 0.4;
/** Past this many iterations the dots lie ever farther apart, so the second width and the least doubt grow. */
const LONG_RUN = 100;
/** In place of its faintest light, a point starts with a round spot this many times as high as its response's noise. */
const SEED = 10;
/** About the share of a point's response that is left once the smooth part has been taken off. */
const RESPONSE_SHARE = 0.85;
/** A point takes all the light of the pixels where its mark is above the inverse of this. */
const CLAIM = 20;
/** Outside its core, where its mark is below the inverse of `core`, a point's light must be worth up to `cost` standard deviations. */
const RIM = { core: 4, cost: 3 };

/**
 * Finds the point sources in the data, and moves their light from `scene` to the `layers`.
 *
 * @param deviation - The noise of the response, which is the data less their smooth part, correlated with the PSF.
 * @param significance - Is set to the size of that response over its noise.
 */
function movePoints(
  loaded: LoadedProblem,
  layers: readonly Points[],
  smooth: Smoother,
  { scene, twin, deviation, significance }: Record<'scene' | 'twin' | 'deviation' | 'significance', Field>,
): void {
  const { workspace, blur, plan } = loaded;
  const [marks, taken] = [new Field(), new Field()];
  const rest = loaded.residualOf(
    layers.reduce((total: Expression, { light }) => total.plus(light), smooth.result),
  );
  const response = blur.adjoint(rest.result);
  const scatter = workspace.read(deviation, plan.shape);
  const finders = layers.map(({ sign }) => new PointFinder(plan.psf, scatter, sign));
  // A star at the edge has some of its light beyond it.
  const placement = placeImage(
    plan.shape,
    plan.psf.shape,
    workspace.shape,
    plan.boundary === 'extend' ? 'reflect' : 'zero',
  );
  const claim = marks.times(CLAIM).atMost(1);
  const left = toExpression(1).minus(claim);
  for (const least of SIGNIFICANCE) {
    workspace.run([
      ...smooth.of(scene),
      ...whole(rest),
      ...whole(response),
      assign(marks, response.result),
      assign(significance, significance.atLeast(marks.abs().over(deviation))),
    ]);
    const found = workspace.read(marks, plan.shape);
    layers.forEach(({ size, sign }, index) => {
      finders[index].search(found, least);
      workspace.write(marks, finders[index].marks, plan.boundary === 'periodic' ? {} : { placement });
      workspace.run([
        // Under a point the diffuse light is the mean of that round it.
        ...smooth.mean(taken, scene, left),
        assign(taken, scene.minus(taken).times(claim)),
        assign(scene, scene.minus(taken)),
        assign(size, size.plus(taken.times(sign))),
        assign(twin, twin.times(left)),
      ]);
      if (least !== SIGNIFICANCE.at(-1)) return;
      const seed = deviation.times(SEED);
      workspace.run([
        assign(size, size.minus(seed).atLeast(0).plus(marks.times(seed))),
        assign(
          layers[index].cost,
          toExpression(1).minus(marks.times(RIM.core)).atLeast(0).times(deviation).times(RIM.cost),
        ),
      ]);
    });
  }
}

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
  const smooth = new Smoother(
    workspace,
    sigmas.map((sigma) => WIDTHS.smooth * sigma),
    spare,
  );
  const soft = new Smoother(
    workspace,
    sigmas.map((sigma) => Math.hypot(WIDTHS.soft * spread * sigma, LEAST_SOFTENING)),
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
  movePoints(loaded, layers, smooth, { scene, twin, deviation, significance });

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
    ...soft.of(doubtBelow(TRUSTED.unseen)),
    assign(nearbyDoubt, soft.result),
    assign(signal.pixels, scene),
    assignSpectrum(signal.spectrum, signal.spectrum.scaled(unseen)),
    assign(scene, scene.minus(signal.pixels.times(nearbyDoubt))),
  ]);
  release();
  const isFaint = doubtBelow(TRUSTED.point);
  return layers.flatMap(({ size }) => [
    ...soft.of(size.times(isFaint)),
    assign(size, size.minus(size.times(isFaint)).plus(soft.result)),
  ]);
}
