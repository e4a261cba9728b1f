import { modulo } from '../../image/boundary';
import { tabulate } from '../offsets';
import type { TapPlane } from '../taps';
import type { Program } from '../workspace';
import type { Arena } from './arena';
import { VECTOR_BYTES } from './assembler/vectors';
import type { KernelCall } from './kernels/arguments';
import {
  BLOCK_COLUMNS,
  RUN_LENGTHS,
  type Summing,
  foldTile,
  gatherTile,
  storeBand,
  sumTaps,
} from './kernels/stencil';
import { type Layout, PAIR_BYTES } from './layout';
import { compilePass } from './pass';

const TAPS_PER_SWEEP = 20;

type RunTables = Omit<Summing, 'input' | 'totals' | 'blocks'>;

function storeRuns(
  arena: Arena,
  layout: Layout,
  { groups }: TapPlane,
  offsetOf: (row: number, dx: number) => number,
): RunTables {
  const remaining = groups.map(({ taps }) => taps.map(({ row, dx }) => offsetOf(row, dx)));
  const weights: number[] = [];
  const offsets: number[] = [];
  const [runsOf4, runsOf2, runsOf1] = RUN_LENGTHS.map((length) => {
    const before = weights.length;
    remaining.forEach((taps, group) => {
      while (taps.length >= length) {
        weights.push(groups[group].weight);
        offsets.push(...taps.splice(-length));
      }
    });
    return weights.length - before;
  });
  return {
    weights: arena.storeFloats(weights, layout.vectors.precision),
    offsets: arena.storeIntegers(offsets),
    runsOf4,
    runsOf2,
    runsOf1,
  };
}

/** Direct convolution as one pass: for each band and plane of the kernel, gather a tile, fold it, and sum the taps. */
export function compileStencil(
  arena: Arena,
  layout: Layout,
  target: number,
  source: number,
  planes: readonly TapPlane[],
): Program {
  const { depth, width, bandRows, bandsPerPlane } = layout;
  const { lanes, laneBytes } = layout.vectors;
  let [reachY, reachX, mostLines, tapCount] = [0, 0, 0, 0];
  for (const { rows, folded, groups } of planes) {
    for (const dy of rows) reachY = Math.max(reachY, Math.abs(dy));
    for (const { taps } of groups) for (const { dx } of taps) reachX = Math.max(reachX, Math.abs(dx));
    for (const { taps } of groups) tapCount += taps.length;
    if (folded) mostLines = Math.max(mostLines, rows.length);
  }
  const above = Math.ceil(reachY / lanes) * lanes;
  const blocks = Math.ceil(width / BLOCK_COLUMNS);
  const columns = blocks * BLOCK_COLUMNS + 2 * reachX;
  const vectorCount = (bandRows + 2 * above) / lanes;
  // One vector more takes what spills when rows are gathered one by one.
  const pitch = (vectorCount + 1) * VECTOR_BYTES;
  const folded = columns * pitch;
  const totals = folded + columns * mostLines * PAIR_BYTES;

  const [planeOffsets, rowOffsets, columnOffsets] = layout.offsets('pixels');
  const storeWrapped = (offsets: Int32Array, first: number, count: number): number =>
    arena.storeIntegers(tabulate(count, (i) => offsets[modulo(first + i, offsets.length)] * laneBytes));
  const rowTable = storeWrapped(rowOffsets, -above, bandsPerPlane * bandRows + 2 * above);
  const columnTable = storeWrapped(columnOffsets, -reachX, columns);
  const rowOffset = (dy: number): number => (above + dy) * laneBytes;

  const calls = planes.flatMap((plane, index): KernelCall[] => {
    const planeTable = storeWrapped(planeOffsets, plane.dz, depth);
    const gather = gatherTile(layout, {
      source,
      planeTable,
      rowTable,
      columnTable,
      columns,
      vectorCount,
      pitch,
    });
    const sum = (input: number, step: number, offsetOf: (row: number) => number): KernelCall =>
      sumTaps(layout, step, index === 0, {
        input,
        totals,
        blocks,
        ...storeRuns(arena, layout, plane, (row, dx) => (reachX + dx) * step + offsetOf(row)),
      });
    if (!plane.folded) return [gather, sum(0, pitch, (row) => rowOffset(plane.rows[row]))];
    const lines = plane.rows.length;
    const lineTable = arena.storeIntegers(plane.rows.flatMap((dy) => [rowOffset(-dy), rowOffset(dy)]));
    return [
      gather,
      foldTile(layout, { columns, pitch, lineTable, lines, folded }),
      sum(folded, lines * PAIR_BYTES, (row) => row * PAIR_BYTES),
    ];
  });
  return compilePass(arena, {
    tasks: layout.bands,
    pixels: layout.pixels * Math.max(1, tapCount / TAPS_PER_SWEEP),
    calls: [...calls, storeBand(layout, target, totals)],
    scratchBytes: totals + blocks * BLOCK_COLUMNS * PAIR_BYTES,
  });
}
