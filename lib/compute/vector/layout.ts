import { asVolume } from '../../image/shape';
import type { Domain } from '../expression';
import { type Offsets, tabulate } from '../offsets';
import type { Frame } from '../workspace';
import { Vectors } from './code/vectors';
import { outputPositions } from './radices';

/** An odd multiple of this spreads strided accesses over the cache's sets, as a power of two would not. */
const PITCH_BYTES = 256;

/**
 * Which of a band's rows is at each place of a pair. Each group of lanes holds what a whole vector does in WebAssembly,
 * so every row is transformed with the same partner, and gets the same bits, at any width.
 */
export function rowsOfPair({ lanes, groupLanes }: Vectors): number[] {
  return Array.from({ length: 2 * lanes }, (_, place) => {
    const [lane, half] = [place % lanes, Math.floor(place / lanes)];
    return 2 * (lane - (lane % groupLanes)) + half * groupLanes + (lane % groupLanes);
  });
}

/**
 * Where a frame's values lie in memory. Lanes always hold different lines, so butterflies need no shuffles.
 *
 * - Pixels are in **bands** of `2 · lanes` rows, one pair for each column. A row transform takes half of the band's
 *   rows as real parts and the others as imaginary parts. A plane's last band may have spare rows.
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
  private readonly tables: Partial<Record<Domain, Offsets>> = {};

  constructor({ shape, precision }: Frame, vectorBytes: number) {
    this.vectors = new Vectors(precision, vectorBytes);
    [this.depth, this.height, this.width] = asVolume(shape, 1);
    this.bandRows = 2 * this.vectors.lanes;
    this.bandsPerPlane = Math.ceil(this.height / this.bandRows);
    this.bands = this.depth * this.bandsPerPlane;
    this.strips = Math.floor(this.width / 2 / this.vectors.lanes) + 1;
    const unit = PITCH_BYTES / this.vectors.pairBytes;
    const pitchFor = (pairs: number): number => (Math.ceil(pairs / unit) | 1) * unit;
    this.planePitch = pitchFor(this.bandsPerPlane * this.bandRows);
    this.stripPitch = pitchFor(this.depth * this.planePitch);
  }

  get pixels(): number {
    return this.depth * this.height * this.width;
  }

  get bandBytes(): number {
    return this.width * this.vectors.pairBytes;
  }

  get signalBytes(): number {
    return this.strips * this.stripPitch * this.vectors.pairBytes;
  }

  fieldBytes(domain: Domain): number {
    return domain === 'pixels' ? this.bands * this.bandBytes : this.signalBytes / 2;
  }

  offsets(domain: Domain): Offsets {
    return (this.tables[domain] ??= this.tabulateOffsets(domain));
  }

  private tabulateOffsets(domain: Domain): Offsets {
    const { depth, height, width, bandRows } = this;
    const { lanes } = this.vectors;
    if (domain === 'pixels') {
      const rows = rowsOfPair(this.vectors);
      return [
        tabulate(depth, (z) => z * this.bandsPerPlane * width * bandRows),
        tabulate(height, (y) => (y - (y % bandRows)) * width + rows.indexOf(y % bandRows)),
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
