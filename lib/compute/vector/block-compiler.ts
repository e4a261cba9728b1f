import { NOWHERE } from '../../image/boundary';
import { type BlockWalk, type Strip } from '../blocks';
import type { Field } from '../expression';
import { tabulate } from '../offsets';
import type { BlockMeasure, BlockShrink } from '../statements';
import type { Program } from '../workspace';
import { OFFSET_BYTES } from './code/integers';
import { averageCells } from './kernels/average-cells';
import type { KernelCall } from './kernels/kernel';
import { measureStrip, multiplySections, scatterStrip, shrinkStrip } from './kernels/blocks';
import type { Site } from './machine';
import { compilePass } from './pass';

/** A round takes about as long as this many sweeps with transforms. */
const SWEEPS_PER_ROUND = 3;

/** A statement over blocks, as one pass for each round of strips. */
export function compileBlocks(
  site: Site,
  statement: BlockMeasure | BlockShrink,
  { rounds, columns, blocks }: BlockWalk,
  addressOf: (field: Field) => number,
): Program {
  const [{ grid }, { arena }, { vectors }] = [statement, site, site.layout];
  const { side, section, width, sectionMatrix, sectionTaper } = grid;
  const { laneBytes, precision } = vectors;
  const tableBytes = grid.tableLength * laneBytes;
  const table = arena.once(grid, () => arena.allocate(tableBytes));
  /** Lists of one length, one after another. */
  const storeOffsets = (lists: ArrayLike<number>[]): number => {
    const offsets = new Int32Array(lists.length * lists[0].length);
    lists.forEach((list, i) => offsets.set(list, i * list.length));
    for (let i = 0; i < offsets.length; i++) if (offsets[i] !== NOWHERE) offsets[i] *= laneBytes;
    return arena.storeOffsets(offsets);
  };
  const storeMatrix = (entry: (row: number, column: number) => number | undefined): number =>
    arena.storeFloats(
      sectionMatrix.flatMap((_, row) =>
        Array.from({ length: section }, (_, column) => entry(row, column) ?? 0),
      ),
      precision,
    );

  const pitch = section * laneBytes;
  const [guide, sums, shares] = [1, 2, 3].map((strips) => strips * columns.length * pitch);
  const block = shares + columns.length * laneBytes;
  const { factor = 0, emphasis = 0 } = statement as Partial<BlockShrink>;
  const places = {
    table,
    blockTable: arena.once(blocks, () =>
      arena.storeOffsets(blocks.flatMap(({ start, cell }) => [start, cell * laneBytes])),
    ),
    blocks: blocks.length,
    ...{ guide, sums, shares, block },
    taper: arena.storeFloats(grid.taper, precision),
    constants: arena.storeFloats([emphasis, factor, 0, ...new Array(section - 1).fill(factor)], precision),
  };
  const [columnTable, matrix] = [storeOffsets([columns]), storeMatrix((row, k) => sectionMatrix[row][k])];
  // The pixels of the sums take the place of the source's strip.
  const restore = multiplySections(vectors, grid, true).with({
    source: sums + side * pitch,
    rowTable: storeOffsets([[...sectionMatrix.keys()]]),
    columnTable: storeOffsets([tabulate(width, (x) => x * section)]),
    columns: width,
    matrix: storeMatrix((k, row) => sectionMatrix[row] && sectionMatrix[row][k] * sectionTaper[row]),
    target: 0,
  });

  const taper = arena.storeFloats(sectionTaper, precision);

  function callsFor(strips: Strip[]): KernelCall[] {
    const [rowTable, ownRowTable, cellTable] = arena.once(strips, () => [
      storeOffsets(strips.map(({ rows }) => rows)),
      storeOffsets(strips.map(({ ownRows }) => ownRows)),
      storeOffsets([strips.map(({ cells }) => cells)]),
    ]);
    const gather = (field: Field, target: number): KernelCall =>
      multiplySections(vectors, grid, false).with({
        source: addressOf(field),
        rowTable,
        columnTable,
        columns: columns.length,
        matrix,
        target,
      });
    if (statement.kind === 'measureBlocks')
      return [gather(statement.source, 0), measureStrip(vectors, grid).with({ cellTable, ...places })];
    return [
      gather(statement.source, 0),
      ...(statement.guide ? [gather(statement.guide, guide)] : []),
      shrinkStrip(vectors, grid, statement.guide !== undefined).with({ cellTable, ...places }),
      restore,
      scatterStrip(vectors).with({
        rowTable: ownRowTable,
        columnTable: columnTable + OFFSET_BYTES * side,
        columns: width,
        rows: sectionMatrix.length,
        taper,
        pixels: 0,
        shares: shares + side * laneBytes,
        pitch,
        total: addressOf(statement.total),
        weights: addressOf(statement.weights),
      }),
    ];
  }

  const scratchBytes = block + side * pitch;
  const passes = rounds.map((strips) =>
    compilePass(site, {
      tasks: strips.length,
      calls: callsFor(strips),
      scratchBytes,
      pixels: SWEEPS_PER_ROUND * grid.tableLength,
    }),
  );
  if (statement.kind === 'measureBlocks') {
    passes.unshift(() => site.machine.heap.memory.clear(table, tableBytes));
    for (const { count, stride, factor } of grid.averagings(statement.smoothing)) {
      const call = averageCells(vectors).with({
        table,
        count,
        stride: stride * laneBytes,
        factor: arena.storeFloats([factor], precision),
      });
      passes.push(
        compilePass(site, {
          tasks: grid.tableLength / count / stride,
          calls: [call],
          scratchBytes: stride * laneBytes,
          pixels: grid.tableLength / SWEEPS_PER_ROUND,
        }),
      );
    }
  }
  return () => passes.forEach((pass) => pass());
}
