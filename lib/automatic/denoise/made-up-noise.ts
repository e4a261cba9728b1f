import { type Expression, Field, toExpression } from '../../compute/expression';
import { placeImage, remapKernel, wrapKernel } from '../../compute/placement';
import { RandomStream } from '../../compute/random';
import { assign, stencil } from '../../compute/statements';
import { tapPlanes } from '../../compute/taps';
import { copyPixels } from '../../image/input';
import type { Region } from '../../image/region';
import { asVolume, sizeOf } from '../../image/shape';
import { sumOf } from '../../image/statistics';
import type { FloatImage, Pixels } from '../../image/types';
import { type NoiseModel, colouringKernel } from '../../measure/noise/model';
import type { LoadedProblem } from '../../solvers/operator/loaded-problem';
import { whole } from '../../solvers/operator/operator';
import { convolve } from '../../spatial/convolve';
import { typicalVariance } from '../noise';
import { FieldSmoother } from './smoother';

/** The noise of one image or tile, in the image's units. */
export interface TileNoise extends NoiseModel {
  /** The variance of each pixel, if it was given. It then replaces the line. */
  known?: Pixels;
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
export class MadeUpNoise {
  private readonly known?: Field;
  private excess: Expression = toExpression(1);

  constructor(
    private readonly loaded: LoadedProblem,
    readonly model: TileNoise,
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
    const misfit = new Field();
    const sigma = plan.shape.map(() => MISFIT.width / plan.shape.length);
    const smoother = new FieldSmoother(workspace, sigma, [new Field(), new Field()]);
    const residual = loaded.residualOf(estimate);
    const expected = this.varianceAt(loaded.unweighted(observed)).atLeast(this.typicalVariance + loaded.tiny);
    workspace.run([
      ...whole(residual),
      assign(misfit, loaded.unweighted(residual.result).squared().over(expected).atMost(MISFIT.most)),
      ...smoother.mean(excess, misfit, toExpression(weight).isAbove(0)),
      assign(excess, excess.times(MISFIT.gain).minus(MISFIT.chance).atLeast(1)),
    ]);
    release();
    this.excess = excess;
  }

  /** That of a pixel at the image's usual level, or of one with a single photon if that is more. */
  get typicalVariance(): number {
    return (
      Math.max(typicalVariance(this.model), this.model.slope ** 2) * this.loaded.problem.units.scale ** 2
    );
  }

  /** The variance of noise of unit variance, once it has been filtered by the PSF and has lost its `smooth` part. */
  gainThrough(psf: Pixels, smooth: FloatImage): number {
    // Farther out than the smooth kernel is long, a PSF has nothing but a smooth part.
    const shape = psf.shape.map(
      (length, axis) => Math.min(length, 3 * smooth.shape[axis]) + smooth.shape[axis] - 1,
    );
    const colour = copyPixels(colouringKernel(this.model, this.loaded.plan.shape), 'float64');
    const { backend } = this.loaded.workspace;
    const filter = convolve(
      copyPixels(
        remapKernel(psf, shape, (offset, axis) =>
          2 * Math.abs(offset) <= shape[axis] - smooth.shape[axis] + 1 ? offset : undefined,
        ),
        'float32',
      ),
      colour,
      { backend },
    );
    const lost = convolve(filter, smooth, { backend }).data;
    return sumOf(filter.data.map((value, i) => (value - lost[i]) ** 2));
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
