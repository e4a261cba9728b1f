// What of a run's result the data show to be sources.
import { Expression, Field, toExpression } from '../../compute/expression';
import { placeImage } from '../../compute/placement';
import { assign } from '../../compute/statements';
import { PointFinder } from '../../measure/point-sources';
import { LoadedProblem } from '../../solvers/operator/loaded-problem';
import { whole } from '../../solvers/operator/operator';
import { Points } from './points';
import { FieldSmoother } from './smoother';

/**
 * What a point must reach in each search. Noise gives the first less than once in a million pixels. The second search
 * is for stars that a brighter neighbour hid, and asks more, so that it makes no knots of what the first left.
 */
const SIGNIFICANCE = [5, 10];
/** In place of its faintest light, a point starts with a round spot this many times as high as its response's noise. */
const SEED = 10;
/** A point takes all the light of the pixels where its mark is above the inverse of this. */
const CLAIM = 20;
/** Outside its core, where its mark is below the inverse of `core`, a point's light must be worth up to `cost` standard deviations. */
const RIM = { core: 4, cost: 3 };
/** A pixel is unobserved with less than the first share of its light on data, and observed from the second. */
const COVERAGE = [0.25, 0.5];
/** Light in an unobserved pixel is taken for noise below the first significance, and for real from the second. */
const EVIDENCE = [4, 6];

/** The scene, a sample of its noise, and the noise and the significance of the response. */
type Fields = Record<'scene' | 'twin' | 'deviation' | 'significance', Field>;

const between = (value: Expression, [low, high]: number[]): Expression =>
  value
    .minus(low)
    .over(high - low)
    .atLeast(0)
    .atMost(1);

/** A run fits the noise at the data's edge with bright sources beyond it. This puts the nearby sky in their place. */
export function calmUnobserved(
  loaded: LoadedProblem,
  smooth: FieldSmoother,
  { scene, twin, deviation }: Fields,
): void {
  const { workspace, blur, weight } = loaded;
  const release = workspace.mark();
  const [kept, sky] = [new Field(), new Field()];
  const [coverage, rest] = [blur.adjoint(toExpression(weight).isAbove(0)), loaded.residualOf(sky)];
  const response = blur.adjoint(rest.result);
  workspace.run([
    ...whole(coverage),
    assign(kept, between(coverage.result, COVERAGE)),
    ...smooth.mean(sky, scene, kept),
    ...whole(rest),
    ...whole(response),
    assign(kept, kept.atLeast(between(response.result.abs().over(deviation), EVIDENCE))),
    assign(scene, sky.plus(scene.minus(sky).times(kept))),
    assign(twin, twin.times(kept)),
  ]);
  release();
}

/**
 * Finds the point sources in the data, and moves their light from `scene` to the `layers`.
 *
 * @param deviation - The noise of the response, which is the data less their smooth part, correlated with the PSF.
 * @param significance - Is set to the size of that response over its noise.
 */
export function movePoints(
  loaded: LoadedProblem,
  layers: readonly Points[],
  smooth: FieldSmoother,
  { scene, twin, deviation, significance }: Fields,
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
    plan.span,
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
        ...smooth.mean(taken, scene, left.times(loaded.inside)),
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
