import { modulo } from '../../image/boundary';
import { tabulate } from '../offsets';
import type { TapPlane } from '../taps';
import type { Program } from '../workspace';
import { GROUP_BYTES } from './code/vectors';
import type { KernelCall } from './kernels/kernel';
import { BLOCK_COLUMNS, RUN_LENGTHS, foldTile, gatherTile, storeBand, sumTaps } from './kernels/stencil';
import type { Site } from './machine';
import { compilePass } from './pass';

const TAPS_PER_SWEEP = 20;

type RunTables = Record<'weights' | 'offsets' | `runsOf${(typeof RUN_LENGTHS)[number]}`, number>;

function storeRuns(
  { arena, layout }: Site,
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
    offsets: arena.storeOffsets(offsets),
    runsOf4,
    runsOf2,
    runsOf1,
  };
}

/** Direct convolution as one pass: for each band and plane of the kernel, gather a tile, fold it, and sum the taps. */
export function compileStencil(
  site: Site,
  target: number,
  source: number,
  planes: readonly TapPlane[],
): Program {
  const { arena, layout, machine } = site;
  const { depth, width, bandRows, bandsPerPlane, vectors } = layout;
  const { groupLanes, laneBytes, pairBytes } = vectors;
  let [reachY, reachX, mostLines, tapCount] = [0, 0, 0, 0];
  for (const { rows, folded, groups } of planes) {
    for (const dy of rows) reachY = Math.max(reachY, Math.abs(dy));
    for (const { taps } of groups) for (const { dx } of taps) reachX = Math.max(reachX, Math.abs(dx));
    for (const { taps } of groups) tapCount += taps.length;
    if (folded) mostLines = Math.max(mostLines, rows.length);
  }
  const above = Math.ceil(reachY / groupLanes) * groupLanes;
  const blocks = Math.ceil(width / BLOCK_COLUMNS);
  const columns = blocks * BLOCK_COLUMNS + 2 * reachX;
  const groups = (bandRows + 2 * above) / groupLanes;
  // One group more takes what spills when rows are gathered one by one.
  const pitch = (groups + 1) * GROUP_BYTES;
  const folded = columns * pitch;
  const totals = folded + columns * mostLines * pairBytes;

  const [planeOffsets, rowOffsets, columnOffsets] = layout.offsets('pixels');
  const storeWrapped = (offsets: Int32Array, first: number, count: number): number =>
    arena.storeOffsets(tabulate(count, (i) => offsets[modulo(first + i, offsets.length)] * laneBytes));
  const rowTable = storeWrapped(rowOffsets, -above, bandsPerPlane * bandRows + 2 * above);
  const columnTable = storeWrapped(columnOffsets, -reachX, columns);
  const rowOffset = (dy: number): number => (above + dy) * laneBytes;

  const calls = planes.flatMap((plane, index): KernelCall[] => {
    const planeTable = storeWrapped(planeOffsets, plane.dz, depth);
    const gather = gatherTile(vectors).with({
      source,
      planeTable,
      rowTable,
      columnTable,
      columns,
      groups,
      bandsPerPlane,
      pitch,
    });
    const sum = (input: number, step: number, offsetOf: (row: number) => number): KernelCall =>
      sumTaps(vectors, index === 0, machine.generatesCode ? step : undefined).with({
        pitch: step,
        input,
        totals,
        blocks,
        ...storeRuns(site, plane, (row, dx) => (reachX + dx) * step + offsetOf(row)),
      });
    if (!plane.folded) return [gather, sum(0, pitch, (row) => rowOffset(plane.rows[row]))];
    const lines = plane.rows.length;
    const lineTable = arena.storeOffsets(plane.rows.flatMap((dy) => [rowOffset(-dy), rowOffset(dy)]));
    return [
      gather,
      foldTile(vectors).with({ columns, pitch, lineTable, lines, folded }),
      sum(folded, lines * pairBytes, (row) => row * pairBytes),
    ];
  });
  return compilePass(site, {
    tasks: layout.bands,
    pixels: layout.pixels * Math.max(1, tapCount / TAPS_PER_SWEEP),
    calls: [...calls, storeBand(vectors).with({ target, totals, width })],
    scratchBytes: totals + blocks * BLOCK_COLUMNS * pairBytes,
  });
}
