// Direct convolution of one band works in scratch memory. The tile holds the band with the rows and columns round it,
// a column at a time, so that a vector loaded from anywhere in a column is the band moved up or down.
import { type Integer, OFFSET_BYTES, int } from '../code/integers';
import type { Code, Local } from '../code/nodes';
import type { Routine } from '../code/routine';
import { GROUP_BYTES, type Vectors } from '../code/vectors';
import { rowsOfPair } from '../layout';
import { type Kernel, defineKernel } from './kernel';

/** Columns of the result that are summed at once, in eight registers. */
export const BLOCK_COLUMNS = 4;
/** Taps of one weight are added in runs of these lengths before they are multiplied. */
export const RUN_LENGTHS = [4, 2, 1] as const;

/**
 * The tables hold offsets into the source, for the tile of the first task and onwards, wrapped round the frame. The
 * tile is `groups` groups of lanes high, and its columns are `pitch` bytes apart.
 */
const GATHER = [
  'source',
  'planeTable',
  'rowTable',
  'columnTable',
  'columns',
  'groups',
  'pitch',
  'bandsPerPlane',
] as const;

/** Copies the tile to the start of scratch memory, a group of lanes at a time, since those are neighbouring rows. */
export function gatherTile(vectors: Vectors): Kernel<(typeof GATHER)[number]> {
  const group = vectors.within(GROUP_BYTES);
  return defineKernel(`gather ${vectors.name}`, GATHER, ({ main: routine }, given) => {
    const [task, tile] = routine.parameters;
    const planeEntry = int.add(given.planeTable, int.mul(int.div(task, given.bandsPerPlane), OFFSET_BYTES));
    const plane = routine.integer(int.add(given.source, int.offset(planeEntry)));
    const copyRows = (rowEntry: Code, load: 'load' | 'loadSplat', bytes: number): void => {
      const [from, to] = [routine.integer(int.add(plane, int.offset(rowEntry))), routine.integer(tile)];
      routine.walk(given.columnTable, given.columns, OFFSET_BYTES, (entry) => {
        routine.store(to, 0, group[load](int.add(from, int.offset(entry))));
        routine.advance(to, given.pitch);
      });
      routine.advance(tile, bytes);
    };
    const firstRow = int.add(
      given.rowTable,
      int.mul(int.rem(task, given.bandsPerPlane), OFFSET_BYTES * 2 * vectors.lanes),
    );
    routine.walk(firstRow, given.groups, OFFSET_BYTES * group.lanes, (rows) => {
      const isNext = (lane: number): Code =>
        int.below(int.differs(int.offset(rows, lane), int.add(int.offset(rows), lane * group.laneBytes)), 1);
      routine.branch(
        group.eachLane(isNext).reduce((a, b) => int.and(a, b)),
        () => copyRows(rows, 'load', GROUP_BYTES),
        // Where the frame wraps, rows go one by one. Each spills into the lanes below, which come later.
        () =>
          routine.walk(rows, group.lanes, OFFSET_BYTES, (row) => copyRows(row, 'loadSplat', group.laneBytes)),
      );
    });
  });
}

/** `lineTable` has two offsets into a column for each line. Their sums go to `folded`: a pair for each, column after column. */
const FOLD = ['columns', 'pitch', 'lineTable', 'lines', 'folded'] as const;

/** Adds the rows that a symmetric kernel weights alike. */
export function foldTile(vectors: Vectors): Kernel<(typeof FOLD)[number]> {
  return defineKernel(`fold ${vectors.name}`, FOLD, ({ main: routine }, given) => {
    const tile = routine.parameters[1];
    const to = routine.integer(int.add(tile, given.folded));
    routine.walk(tile, given.columns, given.pitch, (column) =>
      routine.walk(given.lineTable, given.lines, 2 * OFFSET_BYTES, (entry) => {
        const [above, below] = [0, 1].map((i) => routine.integer(int.add(column, int.offset(entry, i))));
        for (const half of [0, vectors.bytes])
          routine.store(to, half, vectors.op('add', vectors.load(above, half), vectors.load(below, half)));
        routine.advance(to, vectors.pairBytes);
      }),
    );
  });
}

interface Block {
  routine: Routine;
  vectors: Vectors;
  canFuse: boolean;
  pitch: Integer;
  address: Local;
  totals: Local[];
}

function emitRun(
  { routine, vectors, canFuse, pitch, address, totals }: Block,
  taps: Local[],
  weight: Code,
): void {
  totals.forEach((total, i) => {
    const [column, half] = [int.times(i >> 1, pitch), (i & 1) * vectors.bytes];
    const pixels = taps
      .map((tap) =>
        typeof column === 'number'
          ? vectors.load(tap, column + half)
          : vectors.load(int.add(tap, column), half),
      )
      .reduce((a, b) => vectors.op('add', a, b));
    routine.set(
      total,
      canFuse
        ? vectors.op('multiplyAdd', weight, pixels, total)
        : vectors.op('add', total, vectors.op('mul', weight, pixels)),
    );
    // V8 puts off arithmetic until a store needs it. Without this one it would load everything first, and spill.
    if (taps.length > 1 || i < 3) routine.steerV8(() => routine.store(address, i * vectors.bytes, total));
  });
}

/**
 * `input` and `totals` are offsets in scratch memory. There is a weight for each run, and an offset for each of its
 * taps, with the longest runs first.
 */
const SUM = [
  'input',
  'pitch',
  'totals',
  'blocks',
  'weights',
  'offsets',
  'runsOf4',
  'runsOf2',
  'runsOf1',
] as const;

/** Sums a plane's taps over columns that lie `pitch` apart, on top of the totals so far unless it is the first. */
export function sumTaps(
  vectors: Vectors,
  isFirst: boolean,
  knownPitch?: number,
): Kernel<(typeof SUM)[number]> {
  return defineKernel(
    `taps ${vectors.name} ${isFirst} ${knownPitch}`,
    SUM,
    ({ main: routine, canFuse }, given) => {
      const [scratch, pitch] = [routine.parameters[1], knownPitch ?? given.pitch];
      const column = routine.integer(int.add(scratch, given.input));
      routine.walk(
        int.add(scratch, given.totals),
        given.blocks,
        BLOCK_COLUMNS * vectors.pairBytes,
        (address) => {
          const totals = Array.from({ length: 2 * BLOCK_COLUMNS }, (_, i) =>
            routine.vector(isFirst ? vectors.constant(0) : vectors.load(address, i * vectors.bytes)),
          );
          const [weights, offsets] = [routine.integer(given.weights), routine.integer(given.offsets)];
          for (const length of RUN_LENGTHS) {
            const runs = given[`runsOf${length}`];
            routine.branch(runs, () =>
              routine.walk(0, runs, 1, () => {
                const taps = Array.from({ length }, (_, i) =>
                  routine.integer(int.add(column, int.offset(offsets, i))),
                );
                emitRun(
                  { routine, vectors, canFuse, pitch, address, totals },
                  taps,
                  routine.vector(vectors.loadSplat(weights)),
                );
                routine.advance(weights, vectors.laneBytes);
                routine.advance(offsets, OFFSET_BYTES * length);
              }),
            );
          }
          totals.forEach((total, i) => routine.store(address, i * vectors.bytes, total));
          routine.advance(column, int.times(BLOCK_COLUMNS, pitch));
        },
      );
    },
  );
}

/** Copies the band of totals from scratch memory into a field, with its rows in the layout's order. */
export function storeBand(vectors: Vectors): Kernel<'target' | 'totals' | 'width'> {
  const { lanes, bytes, pairBytes } = vectors;
  return defineKernel(
    `store band ${vectors.name}`,
    ['target', 'totals', 'width'],
    ({ main: routine }, given) => {
      const [task, scratch] = routine.parameters;
      const to = routine.integer(int.add(given.target, int.mul(int.mul(task, given.width), pairBytes)));
      routine.walk(int.add(scratch, given.totals), given.width, pairBytes, (from) => {
        const [upper, lower] = [0, bytes].map((offset) => routine.vector(vectors.load(from, offset)));
        for (const half of [0, 1])
          routine.store(
            to,
            half * bytes,
            vectors.shuffle(upper, lower, rowsOfPair(vectors).slice(half * lanes, (half + 1) * lanes)),
          );
        routine.advance(to, pairBytes);
      });
    },
  );
}
