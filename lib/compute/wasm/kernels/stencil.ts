import type { Code } from '../assembler/encoding';
import { i32 } from '../assembler/integers';
import type { Local, Routine } from '../assembler/routine';
import { VECTOR_BYTES, type Vectors, v128 } from '../assembler/vectors';
import { type Layout, PAIR_BYTES } from '../layout';
import { type KernelCall, loadArguments } from './arguments';

// Direct convolution of one band works in scratch memory. The tile holds the band with the rows and columns round it,
// a column at a time, so that a vector loaded from anywhere in a column is the band moved up or down.

/** Columns of the result that are summed at once, in eight registers. */
export const BLOCK_COLUMNS = 4;
/** Taps of one weight are added in runs of these lengths before they are multiplied. */
export const RUN_LENGTHS = [4, 2, 1] as const;
const HALVES = [0, VECTOR_BYTES];

export interface Gathering {
  source: number;
  /** Tables of offsets into the source, for the tile of the first task and onwards, wrapped round the frame. */
  planeTable: number;
  rowTable: number;
  columnTable: number;
  columns: number;
  /** The tile's height in vectors, and the bytes from one of its columns to the next. */
  vectorCount: number;
  pitch: number;
}

/** Copies the tile to the start of scratch memory. */
export function gatherTile({ vectors, bandsPerPlane, bandRows }: Layout, gathering: Gathering): KernelCall {
  const values = { ...gathering, bandsPerPlane };
  return {
    key: `gather ${vectors.precision}`,
    words: Object.values(values),
    generate({ main: routine }) {
      const [task, tile] = routine.parameters;
      const given = loadArguments(routine, values);
      const plane = routine.integer(
        i32.add(
          given.source,
          i32.load(i32.add(given.planeTable, i32.mul(i32.div(task, given.bandsPerPlane), 4))),
        ),
      );
      const copyRows = (rowEntry: Code, load: (address: Code) => Code): void => {
        const [from, to] = [routine.integer(i32.add(plane, i32.load(rowEntry))), routine.integer(tile)];
        routine.walk(given.columnTable, given.columns, 4, (entry) => {
          routine.emit(v128.store(to, 0, load(i32.add(from, i32.load(entry)))));
          routine.advance(to, given.pitch);
        });
      };
      const firstRow = i32.add(given.rowTable, i32.mul(i32.rem(task, given.bandsPerPlane), 4 * bandRows));
      routine.walk(firstRow, given.vectorCount, 4 * vectors.lanes, (rows) => {
        const span = i32.sub(i32.load(rows, 4 * (vectors.lanes - 1)), i32.load(rows));
        routine.branch(
          i32.differs(span, VECTOR_BYTES - vectors.laneBytes),
          // Where the frame wraps, rows go one by one. Each spills into the lanes below, which come later.
          () =>
            routine.walk(rows, vectors.lanes, 4, (row) => {
              copyRows(row, (address) => vectors.loadSplat(address));
              routine.advance(tile, vectors.laneBytes);
            }),
          () => {
            copyRows(rows, v128.load);
            routine.advance(tile, VECTOR_BYTES);
          },
        );
      });
    },
  };
}

export interface Folding {
  columns: number;
  pitch: number;
  /** A table with two offsets into a column for each line. */
  lineTable: number;
  lines: number;
  /** The offset in scratch memory of the sums: a pair for each line, column after column. */
  folded: number;
}

/** Adds the rows that a symmetric kernel weights alike. */
export function foldTile({ vectors }: Layout, values: Folding): KernelCall {
  return {
    key: `fold ${vectors.precision}`,
    words: Object.values(values),
    generate({ main: routine }) {
      const tile = routine.parameters[1];
      const given = loadArguments(routine, values);
      const to = routine.integer(i32.add(tile, given.folded));
      routine.walk(tile, given.columns, given.pitch, (column) =>
        routine.walk(given.lineTable, given.lines, 8, (entry) => {
          const [above, below] = [0, 4].map((offset) =>
            routine.integer(i32.add(column, i32.load(entry, offset))),
          );
          for (const half of HALVES)
            routine.emit(
              v128.store(to, half, vectors.op('add', v128.load(above, half), v128.load(below, half))),
            );
          routine.advance(to, PAIR_BYTES);
        }),
      );
    },
  };
}

export interface Summing {
  /** Offsets in scratch memory of the columns to read, and of the band of totals. */
  input: number;
  totals: number;
  blocks: number;
  /** A weight for each run, and an offset for each of its taps, with the longest runs first. */
  weights: number;
  offsets: number;
  runsOf4: number;
  runsOf2: number;
  runsOf1: number;
}

interface Block {
  routine: Routine;
  vectors: Vectors;
  canFuse: boolean;
  pitch: number;
  address: Local;
  totals: Local[];
}

function emitRun(
  { routine, vectors, canFuse, pitch, address, totals }: Block,
  taps: Local[],
  weight: Code,
): void {
  totals.forEach((total, i) => {
    const pixels = taps
      .map((tap) => v128.load(tap, (i >> 1) * pitch + HALVES[i & 1]))
      .reduce((a, b) => vectors.op('add', a, b));
    routine.set(
      total,
      canFuse
        ? vectors.op('multiplyAdd', weight, pixels, total)
        : vectors.op('add', total, vectors.op('mul', weight, pixels)),
    );
    // V8 puts off arithmetic until a store needs it. Without this one it would load everything first, and spill.
    if (taps.length > 1 || i < 3) routine.emit(v128.store(address, i * VECTOR_BYTES, total));
  });
}

/** Sums a plane's taps over columns that lie `pitch` apart, on top of the totals so far unless it is the first. */
export function sumTaps({ vectors }: Layout, pitch: number, isFirst: boolean, values: Summing): KernelCall {
  return {
    key: `taps ${vectors.precision} ${pitch} ${isFirst}`,
    words: Object.values(values),
    generate({ main: routine, canFuse }) {
      const scratch = routine.parameters[1];
      const given = loadArguments(routine, values);
      const column = routine.integer(i32.add(scratch, given.input));
      routine.walk(i32.add(scratch, given.totals), given.blocks, BLOCK_COLUMNS * PAIR_BYTES, (block) => {
        const totals = Array.from({ length: 2 * BLOCK_COLUMNS }, (_, i) =>
          routine.vector(isFirst ? vectors.constant(0) : v128.load(block, i * VECTOR_BYTES)),
        );
        const weights = routine.integer(given.weights);
        const offsets = routine.integer(given.offsets);
        for (const length of RUN_LENGTHS) {
          const runs = given[`runsOf${length}`];
          routine.branch(runs, () =>
            routine.walk(0, runs, 1, () => {
              const taps = Array.from({ length }, (_, i) =>
                routine.integer(i32.add(column, i32.load(offsets, 4 * i))),
              );
              emitRun(
                { routine, vectors, canFuse, pitch, address: block, totals },
                taps,
                routine.vector(vectors.loadSplat(weights)),
              );
              routine.advance(weights, vectors.laneBytes);
              routine.advance(offsets, 4 * length);
            }),
          );
        }
        totals.forEach((total, i) => routine.emit(v128.store(block, i * VECTOR_BYTES, total)));
        routine.advance(column, BLOCK_COLUMNS * pitch);
      });
    },
  };
}

/** Copies the band of totals from scratch memory into a field. */
export function storeBand({ bandBytes }: Layout, target: number, totals: number): KernelCall {
  const values = { target, totals, bandBytes };
  return {
    key: 'store band',
    words: Object.values(values),
    generate({ main: routine }) {
      const [task, scratch] = routine.parameters;
      const given = loadArguments(routine, values);
      routine.copy(
        i32.add(given.target, i32.mul(task, given.bandBytes)),
        i32.add(scratch, given.totals),
        given.bandBytes,
      );
    },
  };
}
