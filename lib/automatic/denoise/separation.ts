import { type Expression, Field, toExpression } from '../../compute/expression';
import { wrapKernel } from '../../compute/placement';
import { type Statement, assign } from '../../compute/statements';
import { markPoints } from '../../measure/point-sources';
import { coreSigmas } from '../../measure/psf-width';
import { gaussianPsf } from '../../psf/gaussian';
import type { LoadedProblem } from '../../solvers/operator/loaded-problem';
import { whole } from '../../solvers/operator/operator';
import { DirectConvolution } from '../../spatial/direct-convolution';
import type { MadeUpNoise } from './made-up-noise';
import type { Points } from './points';

/** Noise gives a peak this significant less than once in a million pixels. */
const SIGNIFICANCE = 5;
/** Below this significance the finest detail of a source is taken for noise. From twice that it is trusted. */
const TRUSTED = { diffuse: 18, point: 10 };
/** Positivity breaks even bright diffuse light into dots, so it is never wholly trusted. */
const LEAST_DOUBT = 0.55;
/** In sigmas of the PSF: what is smooth beside a point, and what joins the dots into which faint light breaks. */
const WIDTHS = { smooth: 4, soft: 0.42 };
/** Past this many iterations the dots lie ever farther apart, so the second width and the least doubt grow. */
const LONG_RUN = 100;
/** In place of its faintest light, a point starts with a round spot this many times as high as its response's noise. */
const SEED = 10;
/** A point takes all the light of the pixels where its mark is above the inverse of this. */
const CLAIM = 20;
/** Outside its core, where its mark is below the inverse of `core`, a point's light must be worth up to `cost` standard deviations. */
const RIM = { core: 4, cost: 3 };

/**
 * Finds the point sources in the data, and moves their light from `scene` to the `layers`. The `twin`, which is a sample
 * of the scene's noise, goes through the same changes. The two fields that follow them are overwritten.
 *
 * @returns What rounds off the faint points, once they have been fitted.
 */
export function separatePoints(
  loaded: LoadedProblem,
  noise: MadeUpNoise,
  layers: readonly Points[],
  iterations: number,
  [scene, twin, source, spare]: readonly Field[],
): Statement[] {
  const { workspace, blur, plan, weight, observed } = loaded;
  const significance = new Field();
  workspace.run(
    [significance, ...layers.flatMap(({ size, cost }) => [size, cost])].map((field) => assign(field, 0)),
  );
  const release = workspace.mark();
  const [marks, deviation] = [new Field(), new Field()];
  const spread = Math.sqrt(Math.max(1, Math.min(2, iterations / LONG_RUN)));
  const sigmas = coreSigmas(plan.psf);
  const [wide, narrow] = [WIDTHS.smooth, WIDTHS.soft * spread].map((width) =>
    gaussianPsf({ sigma: sigmas.map((sigma) => width * sigma) }),
  );
  const [smooth, soft] = [wide, narrow].map((kernel) =>
    new DirectConvolution(wrapKernel(kernel, workspace.shape), workspace.precision).apply(source, spare),
  );
  const rest = loaded.residualOf(smooth.result);
  const variance = blur.adjoint(noise.varianceAt(loaded.unweighted(observed)).times(weight).times(weight));
  const response = blur.adjoint(rest.result);
  workspace.run([
    ...whole(variance),
    assign(
      deviation,
      variance.result
        .times(noise.gainThrough(plan.psf, wide))
        .atLeast(0)
        .sqrt()
        .plus(10 * loaded.roundoff),
    ),
    assign(source, scene),
    ...smooth.statements,
    ...whole(rest),
    ...whole(response),
    assign(marks, response.result),
    assign(significance, marks.abs().over(deviation)),
  ]);
  const [found, scatter] = [marks, deviation].map((field) => workspace.read(field, plan.shape));

  for (const { size, cost, sign } of layers) {
    workspace.write(marks, markPoints(found, scatter, sign, plan.psf, sigmas, SIGNIFICANCE));
    const claim = marks.times(CLAIM).atMost(1);
    const [left, seed] = [toExpression(1).minus(claim), deviation.times(SEED)];
    workspace.run([
      // Under a point the diffuse light is the mean of that round it.
      assign(source, left),
      ...smooth.statements,
      assign(size, smooth.result.atLeast(1e-3)),
      assign(source, scene.times(left)),
      ...smooth.statements,
      assign(size, scene.minus(smooth.result.over(size)).times(claim)),
      assign(scene, scene.minus(size)),
      assign(size, size.times(sign).minus(seed).atLeast(0).plus(marks.times(seed))),
      assign(cost, toExpression(1).minus(marks.times(RIM.core)).atLeast(0).times(deviation).times(RIM.cost)),
      assign(twin, twin.times(left)),
    ]);
  }

  const doubtBelow = (level: number): Expression =>
    toExpression(2).minus(significance.over(level)).atLeast(0).atMost(1);
  // Doubted pixels trade light among themselves only, which keeps both the flux and a level sky.
  const doubt = doubtBelow(TRUSTED.diffuse).atLeast(LEAST_DOUBT * spread);
  workspace.run([
    assign(source, doubt),
    ...soft.statements,
    assign(marks, soft.result),
    ...[scene, twin].flatMap((field) => [
      assign(source, field.times(doubt)),
      ...soft.statements,
      assign(field, field.plus(soft.result.minus(field.times(marks)).times(doubt))),
    ]),
  ]);
  release();
  return layers.flatMap(({ size }) => [
    assign(source, size.times(doubtBelow(TRUSTED.point))),
    assign(size, size.minus(source)),
    ...soft.statements,
    assign(size, size.plus(soft.result)),
  ]);
}
