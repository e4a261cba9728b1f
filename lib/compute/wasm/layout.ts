import { asVolume } from '../../image/shape';
import type { Domain } from '../expression';
import { type Offsets, tabulate } from '../offsets';
import type { Frame } from '../workspace';
import { VECTORS, VECTOR_BYTES, type Vectors } from './assembler/vectors';
import { outputPositions } from './radices';

/** A vector of real parts followed by a vector of imaginary parts. */
export const PAIR_BYTES = 2 * VECTOR_BYTES;

/** An odd multiple of 8 pairs spreads strided accesses over the cache's sets, as a power of two would not. */
function pitchFor(pairs: number): number {
  return (Math.ceil(pairs / 8) | 1) * 8;
}

/**
 * Where a frame's values lie in memory. Lanes always hold different lines, so butterflies need no shuffles.
 *
 * - Pixels are in **bands** of `2 · lanes` rows, one pair for each column. A row transform takes the band's upper
 *   rows as real parts and its lower rows as imaginary parts. A plane's last band may have spare rows.
 * - Frequencies are in **strips** of `lanes` columns of the half spectrum, one vector for each row and plane, both in
 *   the order that the column transforms leave them. The last strip may have spare lanes.
 * - A signal is in strips too, with a pair for each row, and rests half-way: transformed along its rows only.
 *
 * A band or a strip is the task of a pass, and is small enough to stay in cache from its first step to its last.
 */
export class Layout {
  readonly vectors: Vectors;
  readonly depth: number;
  readonly height: number;
  readonly width: number;
  readonly bandRows: number;
  readonly bandsPerPlane: number;
  readonly bands: number;
  readonly strips: number;
  /** Rows from one plane of a strip to the next, and from one strip to the next. */
  readonly planePitch: number;
  readonly stripPitch: number;

  constructor({ shape, precision }: Frame) {
    this.vectors = VECTORS[precision];
    [this.depth, this.height, this.width] = asVolume(shape, 1);
    this.bandRows = 2 * this.vectors.lanes;
    this.bandsPerPlane = Math.ceil(this.height / this.bandRows);
    this.bands = this.depth * this.bandsPerPlane;
    this.strips = Math.floor(this.width / 2 / this.vectors.lanes) + 1;
    this.planePitch = pitchFor(this.height);
    this.stripPitch = pitchFor(this.depth * this.planePitch);
  }

  get pixels(): number {
    return this.depth * this.height * this.width;
  }

  get bandBytes(): number {
    return this.width * PAIR_BYTES;
  }

  get signalBytes(): number {
    return this.strips * this.stripPitch * PAIR_BYTES;
  }

  fieldBytes(domain: Domain): number {
    return domain === 'pixels' ? this.bands * this.bandBytes : this.signalBytes / 2;
  }

  offsets(domain: Domain): Offsets {
    const { depth, height, width, bandRows } = this;
    const { lanes } = this.vectors;
    if (domain === 'pixels') {
      return [
        tabulate(depth, (z) => z * this.bandsPerPlane * width * bandRows),
        tabulate(height, (y) => (y - (y % bandRows)) * width + (y % bandRows)),
        tabulate(width, (x) => x * bandRows),
      ];
    }
    return [
      outputPositions(depth).map((z) => z * this.planePitch * lanes),
      outputPositions(height).map((y) => y * lanes),
      tabulate(Math.floor(width / 2) + 1, (k) => (k - (k % lanes)) * this.stripPitch + (k % lanes)),
    ];
  }
}
