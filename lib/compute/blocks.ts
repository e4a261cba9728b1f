import { NOWHERE, sourceIndex } from '../image/boundary';
import { asVolume, sizeOf } from '../image/shape';
import { type Offsets, tabulate } from './offsets';

/** A row of blocks along the last axis. Offsets are into a field's data. */
export interface Strip {
  /** The rows of its cross-section, mirrored at the image's edges. */
  rows: number[];
  /** The same, with `NOWHERE` for those outside the image. */
  ownRows: number[];
  /** Where its cells start in the table of noise. */
  cells: number;
}

/** The blocks of one pass over an image. The strips of one round do not overlap, so they may run at once. */
export interface BlockWalk {
  rounds: Strip[][];
  /** The columns of a strip, from one block before the image to past its end. */
  columns: Int32Array;
  /** For each block of a strip, its first column's index in `columns`, and its cell's offset from the strip's. */
  blocks: { start: number; cell: number }[];
}

/**
 * Replaces each value of a table by `factor` times its sum with the two neighbours `stride` away, in runs of `count`
 * strides. At the ends of a run a value is its own neighbour.
 */
export interface Averaging {
  count: number;
  stride: number;
  factor: number;
}

/** The orthonormal cosine transform (DCT-II): row `i` holds what sample `i` gives to each coefficient. */
export function cosineMatrix(length: number): number[][] {
  const entry = (i: number, k: number): number =>
    Math.sqrt((k ? 2 : 1) / length) * Math.cos((Math.PI * (i + 0.5) * k) / length);
  return Array.from({ length }, (_, i) => Array.from({ length }, (_, k) => entry(i, k)));
}

/** The addon has kernels for blocks of up to these sides. */
export const LONGEST_SIDE = { plane: 32, cube: 8 };

/** Cross-sections are padded to this many values, so that they fill whole vectors. */
const LEAST_SECTION = 4;

/**
 * Overlapping blocks of the cosine transform over an image at a frame's first corner, and the key to a workspace's
 * table of their noise. The table has a cell for each block's worth of the image. A cell holds a variance for each
 * coefficient: `side` runs of `section` values, one run for each frequency along the last axis.
 */
export class BlockGrid {
  readonly section: number;
  readonly cellSize: number;
  /** The cosine transform of a cross-section, laid out as `cosineMatrix` is. */
  readonly sectionMatrix: number[][];
  /** How much each place counts when blocks are averaged: along the last axis, and over a cross-section. */
  readonly taper: number[];
  readonly sectionTaper: number[];
  readonly isTapered: boolean;
  private readonly lengths: number[];
  private readonly sides: number[];
  private readonly cellCounts: number[];
  private readonly walks = new Map<number, BlockWalk>();

  /** @param side - A power of two, from 4 to {@link LONGEST_SIDE}. */
  constructor(
    extent: readonly number[],
    readonly side: number,
  ) {
    this.lengths = asVolume(extent, 1);
    this.sides = this.lengths.map((length, axis) => (length > 1 || axis === 2 ? side : 1));
    this.cellCounts = this.lengths.map((length, axis) =>
      this.sides[axis] > 1 ? Math.ceil(length / side) + 1 : 1,
    );
    const [deep, high] = this.sides.map(cosineMatrix);
    this.sectionMatrix = deep.flatMap((z) => high.map((y) => z.flatMap((a) => y.map((b) => a * b))));
    // Cubes overlap too little to hide their seams. In a plane a taper would only average less noise away.
    this.isTapered = this.sides.every((own) => own > 1);
    const [front, top, along] = this.sides.map((own) =>
      Array.from({ length: own }, (_, i) => (this.isTapered ? Math.sin((Math.PI * (i + 0.5)) / own) : 1)),
    );
    this.taper = along;
    this.sectionTaper = front.flatMap((z) => top.map((y) => z * y));
    this.section = Math.max(LEAST_SECTION, this.sectionMatrix.length);
    this.cellSize = side * this.section;
  }

  get width(): number {
    return this.lengths[2];
  }

  get blockPixels(): number {
    return sizeOf(this.sides);
  }

  get tableLength(): number {
    return sizeOf(this.cellCounts) * this.cellSize;
  }

  /** Blocks that start `overlap` times in each side's length. With 2, every cell gets the same number. */
  walk(offsets: Offsets, overlap: number): BlockWalk {
    if (!this.walks.has(overlap)) this.walks.set(overlap, this.planWalk(offsets, overlap));
    return this.walks.get(overlap)!;
  }

  private planWalk([planes, rows, columns]: Offsets, overlap: number): BlockWalk {
    const { side, lengths, cellCounts, cellSize } = this;
    const [zs, ys, xs] = this.sides.map((own, axis) =>
      Array.from({ length: own > 1 ? overlap : 1 }, (_, shift) =>
        Array.from({ length: cellCounts[axis] }, (_, cell) => ({
          cell,
          start: own > 1 ? (cell - 1 + shift / overlap) * side : 0,
        })),
      ),
    );
    const mirrored = (offsets: Int32Array, axis: number, index: number): number =>
      offsets[sourceIndex(index, lengths[axis], 'reflect')];
    const stripAt = (z: (typeof zs)[0][0], y: typeof z): Strip => {
      const strip: Strip = {
        rows: [],
        ownRows: [],
        cells: (z.cell * cellCounts[1] + y.cell) * cellCounts[2] * cellSize,
      };
      for (let i = z.start; i < z.start + this.sides[0]; i++) {
        for (let j = y.start; j < y.start + this.sides[1]; j++) {
          strip.rows.push(mirrored(planes, 0, i) + mirrored(rows, 1, j));
          strip.ownRows.push(
            i >= 0 && i < lengths[0] && j >= 0 && j < lengths[1] ? strip.rows.at(-1)! : NOWHERE,
          );
        }
      }
      return strip;
    };
    return {
      rounds: zs.flatMap((front) => ys.map((top) => front.flatMap((z) => top.map((y) => stripAt(z, y))))),
      columns: tabulate((cellCounts[2] + 1) * side, (i) => mirrored(columns, 2, i - side)),
      blocks: xs
        .flat()
        .map(({ start, cell }) => ({ start: start + side, cell: cell * cellSize }))
        .sort((a, b) => a.start - b.start),
    };
  }

  /** What turns the sums of squares from a walk with an overlap of 2 into means over the cells round each. */
  averagings(rounds: number): Averaging[] {
    return this.cellCounts.flatMap((count, axis) => {
      const stride = sizeOf(this.cellCounts.slice(axis + 1)) * this.cellSize;
      return Array.from({ length: this.sides[axis] > 1 ? rounds : 0 }, (_, round) => ({
        count,
        stride,
        factor: round === 0 ? 1 / 6 : 1 / 3,
      }));
    });
  }
}

/** Keeps gains and weights finite where there is no noise. The engine's data are of order 1. */
export const LEAST_VARIANCE = 1e-24;
