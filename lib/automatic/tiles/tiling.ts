import { formatBytes, MEMORY_LIMIT } from '../../image/create';
import { invalid, tooLarge } from '../../image/notices';
import type { Tile } from '../../image/region';
import { formatShape, sizeOf } from '../../image/shape';
import type { Pixels } from '../../image/types';
import { preparation } from '../../measure/psf-checks/own';
import { Footprint } from './footprint';

/** Tiles of up to this many pixels are the fastest, as they partly fit the cache. */
const FAST_TILE_PIXELS = 2 ** 21;
/** Tiles start at multiples of this, so that the denoiser's blocks fall where they do in the whole image. */
const ALIGNMENT = 32;

/** Overlapping tiles of one shape, whose cores cover an image. */
export class Tiling {
  readonly tileShape: number[];
  private readonly counts: number[];
  private readonly overlaps: number[];
  private alignment = ALIGNMENT;

  constructor(
    private readonly shape: readonly number[],
    psf: Pixels,
    footprint: Footprint,
    maxMemory: number,
    /** What to stay within, as far as the tiles can shrink. */
    aim = maxMemory,
    engineLimit = MEMORY_LIMIT,
  ) {
    this.overlaps = footprint.overlaps(psf);
    this.counts = shape.map(() => 1);
    const lengthFor = (axis: number, count: number): number =>
      shape[axis] - this.alignDown(shape[axis] - Math.ceil(shape[axis] / count) - 2 * this.overlaps[axis]);
    for (;;) {
      this.tileShape = this.counts.map((count, axis) => lengthFor(axis, count));
      const bytes = footprint.bytes(this.tileShape);
      // Cut the axis whose cores are longest for their overlap.
      const spare = shape.map((length, axis) =>
        length > 3 * this.overlaps[axis] ? length / this.counts[axis] / this.overlaps[axis] : 0,
      );
      const axis = spare.indexOf(Math.max(...spare));
      const fits = bytes <= (spare[axis] > 2 ? aim : maxMemory);
      if (fits && (sizeOf(this.tileShape) <= FAST_TILE_PIXELS || spare[axis] < 16)) return;
      if (spare[axis] > 1) this.counts[axis]++;
      // Aligned tiles are a little larger, so the smallest ones do without.
      else if (this.alignment > 1) this.alignment = 1;
      else if (bytes > engineLimit)
        throw tooLarge`The smallest useful tile for this ${formatShape(psf.shape)} PSF is ${formatShape(this.tileShape)}, which needs more memory than the engine has. Give a PSF in a smaller array, as from ${preparation('trim', '0.3', '0.3')}.`;
      else {
        throw Object.assign(
          invalid`{maxMemory} must be at least ${formatBytes(bytes)} for this PSF, whose smallest useful tile is ${formatShape(this.tileShape)}; received ${formatBytes(maxMemory)}.`,
          { bytes },
        );
      }
    }
  }

  private alignDown(position: number): number {
    return Math.max(0, this.alignment * Math.floor(position / this.alignment));
  }

  tiles(): Tile[] {
    let tiles: Tile[] = [{ region: { start: [], shape: this.tileShape }, core: { start: [], shape: [] } }];
    this.shape.forEach((length, axis) => {
      const edge = (index: number): number => Math.floor((index * length) / this.counts[axis]);
      tiles = tiles.flatMap(({ region, core }) =>
        Array.from({ length: this.counts[axis] }, (_, index) => {
          const start = this.alignDown(
            Math.min(edge(index) - this.overlaps[axis] + this.alignment / 2, length - this.tileShape[axis]),
          );
          return {
            region: { ...region, start: [...region.start, start] },
            core: {
              start: [...core.start, edge(index) - start],
              shape: [...core.shape, edge(index + 1) - edge(index)],
            },
          };
        }),
      );
    });
    return tiles;
  }
}
