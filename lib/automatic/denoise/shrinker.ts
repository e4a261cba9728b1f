import { BlockGrid } from '../../compute/blocks';
import { type Field, toExpression } from '../../compute/expression';
import { type Statement, assign } from '../../compute/statements';
import type { LoadedProblem } from '../../solvers/operator/loaded-problem';

/** A coefficient counts as real from this many standard deviations. */
const THRESHOLD = 3;
/** Beside an edge the noise is measured partly on emptiness. In a volume that is most blocks, so it counts this many times. */
const VOLUME_CAUTION = 1.4;
const SIDES = { fine: [4, 8, 16], coarse: [8, 16, 32], volume: [4, 8] };
/** Where no detail is finer than this many pixels, small blocks would hold nothing but their mean. */
const COARSE_DETAIL = 3;
/** How many blocks of each side start in a side's length. Large cubes are too dear to overlap more. */
const OVERLAPS = { plane: [4, 4, 4], volume: [4, 2] };
/** At 1, a block's weight would be the inverse of the variance that it leaves in a pixel. Less favours small blocks. */
const SIZE_PREFERENCE = 0.8;

/** Takes noise out of a picture in overlapping blocks of the cosine transform, given a sample of that noise. */
export class Shrinker {
  private readonly grids: BlockGrid[];
  private readonly overlaps: number[];
  private readonly strength: number;

  /**
   * @param detail - The length, in pixels, of the finest detail that the picture holds. The blocks grow with it.
   * @param spare - Two fields that are overwritten.
   */
  constructor(
    private readonly loaded: LoadedProblem,
    detail: number,
    strength: number,
    private readonly spare: readonly Field[],
  ) {
    const { shape } = loaded.plan;
    const isVolume = shape.length === 3 && shape[0] > 1 && shape[1] > 1;
    const sides = isVolume ? SIDES.volume : detail > COARSE_DETAIL ? SIDES.coarse : SIDES.fine;
    this.strength = isVolume ? VOLUME_CAUTION * strength : strength;
    this.overlaps = isVolume ? OVERLAPS.volume : OVERLAPS.plane;
    this.grids = sides.map((side) => new BlockGrid(shape, side));
  }

  /** Learns how much noise each coefficient has at each place. */
  measure(source: Field): Statement[] {
    return this.grids.map((grid) => ({ kind: 'measureBlocks', grid, source, smoothing: 1 }));
  }

  /** Keeps the coefficients that stand out from the noise. */
  threshold(target: Field, source: Field): Statement[] {
    return this.shrink(target, source, THRESHOLD ** 2);
  }

  /** Scales each coefficient by the share of it that is signal, judging by a cleaner picture of the same scene. */
  weigh(target: Field, source: Field, guide: Field): Statement[] {
    return this.shrink(target, source, 1, guide);
  }

  private shrink(target: Field, source: Field, factor: number, guide?: Field): Statement[] {
    const { inside, tiny } = this.loaded;
    const [total, weights] = this.spare;
    const common = {
      kind: 'shrinkBlocks',
      source,
      guide,
      total,
      weights,
      factor: factor * this.strength ** 2,
    } as const;
    const margin = source.times(toExpression(1).minus(inside));
    return [
      assign(total, 0),
      assign(weights, 0),
      ...this.grids.map((grid, i) => {
        const overlap = this.overlaps[i];
        const layers = overlap ** (Math.log2(grid.blockPixels) / Math.log2(grid.side));
        return { ...common, grid, overlap, emphasis: grid.blockPixels ** SIZE_PREFERENCE / layers };
      }),
      assign(target, total.over(weights.atLeast(tiny)).times(inside).plus(margin)),
    ];
  }
}
