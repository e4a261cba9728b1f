import { type Expression, Field, Scalar, toExpression } from '../../compute/expression';
import { placeImage, wrapKernel } from '../../compute/placement';
import { RandomStream } from '../../compute/random';
import { assign, stencil, sum } from '../../compute/statements';
import { tapPlanes } from '../../compute/taps';
import type { Region } from '../../image/region';
import { asVolume, sizeOf } from '../../image/shape';
import type { Pixels } from '../../image/types';
import { colouringKernel } from '../../measure/noise/model';
import type { LoadedProblem } from '../../solvers/operator/loaded-problem';
import { whole } from '../../solvers/operator/operator';
import { type TileNoise, typicalVariance } from '../survey/noise';
import { FieldSmoother } from './smoother';

/** A tile's noise, and what makes its samples the same however the image is tiled. */
export interface SeededNoise extends TileNoise {
  /** Where the tile lies, and in what. */
  region: Region;
  whole: readonly number[];
  seed: number;
}

/**
 * The squared misfit, in variances, is capped at `most` and averaged over `width` pixels shared among the axes. The `gain`
 * makes up for the noise that was fitted, and `chance` is what such a mean reaches anyway.
 */
const MISFIT = { width: 6, most: 100, gain: 1.5, chance: 1.5 };
/** Each run of this many pixels in a row has its own random numbers. */
const RUN = 512;

/** Uniform numbers that go by position in the whole image, so that they do not depend on how it is tiled. */
function drawUniforms(random: RandomStream, { start, shape }: Region, whole: readonly number[]): Pixels {
  const [[depth, height, width], [front, top, left]] = [asVolume(shape, 1), asVolume(start, 0)];
  const [data, drawn] = [new Float32Array(sizeOf(shape)), new Float64Array(RUN)];
  for (let row = 0; row < depth * height; row++) {
    const wholeRow = (front + Math.floor(row / height)) * asVolume(whole, 1)[1] + top + (row % height);
    for (let run = Math.floor(left / RUN); run * RUN < left + width; run++) {
      const [from, to] = [Math.max(0, left - run * RUN), Math.min(RUN, left + width - run * RUN)];
      random.seek(wholeRow * Math.ceil(whole.at(-1)! / RUN) + run);
      random.fill(drawn.subarray(0, to));
      data.set(drawn.subarray(from, to), row * width + run * RUN + from - left);
    }
  }
  return { data, shape };
}

/** An image's noise on the engine: its variance, and fresh samples of it. */
export class MonteCarloNoise {
  private readonly known?: Field;
  private excess: Expression = toExpression(1);

  constructor(
    private readonly loaded: LoadedProblem,
    readonly model: SeededNoise,
  ) {
    const { known } = model;
    const squared = loaded.problem.units.scale ** 2;
    this.known = known && loaded.store(known, { scale: squared });
  }

  /** The variance of pixels whose data, without their weight, are `level`. */
  varianceAt(level: Expression): Expression {
    if (this.known) return this.known;
    const { scale, offset, pedestal } = this.loaded.problem.units;
    const { variance, slope } = this.model;
    const line = level
      .plus(this.loaded.sky)
      .times(slope * scale)
      .plus((variance - slope * (offset + pedestal)) * scale * scale);
    return this.loaded.unweighted(
      line.atLeast(0).times(this.excess).times(toExpression(this.loaded.weight).isAbove(0)),
    );
  }

  /** Raises the variance wherever the estimate misses the data by clearly more, as at the shallow rim of a mosaic. */
  allowForMisfit(): void {
    const { loaded } = this;
    const { workspace, estimate, observed, weight, plan } = loaded;
    if (this.known) return;
    const excess = new Field();
    workspace.run([assign(excess, 0)]);
    const release = workspace.mark();
    const [misfit, logarithms, count, isUsed] = [
      new Field(),
      new Scalar(),
      new Scalar(),
      toExpression(weight).isAbove(0),
    ];
    const sigma = plan.shape.map(() => MISFIT.width / plan.shape.length);
    const smoother = new FieldSmoother(workspace, sigma, [new Field(), new Field()]);
    const residual = loaded.residualOf(estimate);
    const expected = this.varianceAt(loaded.unweighted(observed)).atLeast(this.typicalVariance + loaded.tiny);
    workspace.run([
      ...whole(residual),
      assign(misfit, loaded.unweighted(residual.result).squared().over(expected).atMost(MISFIT.most)),
      ...smoother.mean(excess, misfit, isUsed),
      sum(logarithms, excess.atLeast(1).log().times(isUsed)),
      sum(count, isUsed),
    ]);
    // A misfit that is everywhere is no noise: the run has stopped short.
    const usual = Math.exp(logarithms.value / count.value) || 1;
    workspace.run([
      assign(
        excess,
        excess
          .times(MISFIT.gain / usual)
          .minus(MISFIT.chance)
          .atLeast(1),
      ),
    ]);
    release();
    this.excess = excess;
  }

  /** That of a pixel at the image's usual level, or of one with a single photon if that is more. */
  get typicalVariance(): number {
    return Math.max(typicalVariance(this.model), this.model.least) * this.loaded.problem.units.scale ** 2;
  }

  get leastVariance(): number {
    return this.model.least * this.loaded.problem.units.scale ** 2;
  }

  /** Fills `target` with fresh noise for data whose level is `level`, times their weight. */
  draw(target: Field, level: Expression, purpose: string): void {
    const { workspace, plan } = this.loaded;
    const { region, whole, seed, taps, fixedPattern } = this.model;
    workspace.run([assign(target, 0)]);
    const release = workspace.mark();
    const write = (field: Field, stream: string, from: Region, share: number): void => {
      const scale = Math.sqrt(12 * share);
      const placement = placeImage(
        from.shape,
        workspace.shape.map((length, axis) => 2 * (length - from.shape[axis]) + 1),
        workspace.shape,
        'periodic',
      );
      workspace.write(field, drawUniforms(new RandomStream(seed, `${purpose} ${stream}`), from, whole), {
        scale,
        shift: -scale / 2,
        placement,
      });
    };
    const spare = new Field();
    write(target, 'noise', region, 1 - fixedPattern);
    if (fixedPattern > 0) {
      write(
        spare,
        'pattern',
        { start: region.start.with(0, 0), shape: region.shape.with(0, 1) },
        fixedPattern,
      );
      workspace.run([assign(target, target.plus(spare))]);
    }
    if (taps.length > 1) {
      const kernel = wrapKernel(colouringKernel(this.model, plan.shape), workspace.shape);
      workspace.run([stencil(spare, target, tapPlanes(kernel)), assign(target, spare)]);
    }
    release();
    workspace.run([assign(target, target.times(this.varianceAt(level).sqrt()).times(this.loaded.weight))]);
  }
}
