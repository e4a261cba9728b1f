import { NOWHERE } from '../../image/boundary';
import { type BlockWalk, type Strip } from '../blocks';
import type { Field } from '../expression';
import { tabulate } from '../offsets';
import type { BlockMeasure, BlockShrink } from '../statements';
import type { Program } from '../workspace';
import type { Arena } from './arena';
import type { KernelCall } from './kernels/arguments';
import { measureStrip, multiplySections, scatterStrip, shrinkStrip } from './kernels/blocks';
import type { Layout } from './layout';
import { compilePass } from './pass';

/** A round takes about as long as this many sweeps with transforms. */
const SWEEPS_PER_ROUND = 3;

/** A statement over blocks, as one pass for each round of strips. `table` is the address of the grid's table. */
export function compileBlocks(
  arena: Arena,
  { vectors }: Layout,
  statement: BlockMeasure | BlockShrink,
  { rounds, columns, blocks }: BlockWalk,
  table: number,
  addressOf: (field: Field) => number,
): Program {
  const { grid } = statement;
  const { side, section, width, sectionMatrix, sectionTaper } = grid;
  const { laneBytes, precision } = vectors;
  const storeOffsets = (offsets: ArrayLike<number>): number =>
    arena.storeIntegers(Int32Array.from(offsets, (offset) => (offset === NOWHERE ? -1 : offset * laneBytes)));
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
    blockTable: arena.storeIntegers(blocks.flatMap(({ start, cell }) => [start, cell * laneBytes])),
    blocks: blocks.length,
    ...{ guide, sums, shares, block },
    taper: arena.storeFloats(grid.taper, precision),
    constants: arena.storeFloats([emphasis, factor, 0, ...new Array(section - 1).fill(factor)], precision),
  };
  const [columnTable, matrix] = [storeOffsets(columns), storeMatrix((row, k) => sectionMatrix[row][k])];
  // The pixels of the sums take the place of the source's strip.
  const restore = multiplySections(vectors, grid, true, {
    source: sums + side * pitch,
    rowTable: storeOffsets([...sectionMatrix.keys()]),
    columnTable: storeOffsets(tabulate(width, (x) => x * section)),
    columns: width,
    matrix: storeMatrix((k, row) => sectionMatrix[row] && sectionMatrix[row][k] * sectionTaper[row]),
    target: 0,
  });

  const taper = arena.storeFloats(sectionTaper, precision);

  function callsFor(strips: Strip[]): KernelCall[] {
    const rowTable = storeOffsets(strips.flatMap(({ rows }) => rows));
    const cellTable = arena.storeIntegers(strips.map(({ cells }) => table + cells * laneBytes));
    const gather = (field: Field, target: number): KernelCall =>
      multiplySections(vectors, grid, false, {
        source: addressOf(field),
        rowTable,
        columnTable,
        columns: columns.length,
        matrix,
        target,
      });
    if (statement.kind === 'measureBlocks')
      return [gather(statement.source, 0), measureStrip(vectors, grid, { cellTable, ...places })];
    return [
      gather(statement.source, 0),
      ...(statement.guide ? [gather(statement.guide, guide)] : []),
      shrinkStrip(vectors, grid, statement.guide !== undefined, { cellTable, ...places }),
      restore,
      scatterStrip(vectors, {
        rowTable: storeOffsets(strips.flatMap(({ ownRows }) => ownRows)),
        columnTable: columnTable + 4 * side,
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
    compilePass(arena, {
      tasks: strips.length,
      calls: callsFor(strips),
      scratchBytes,
      pixels: SWEEPS_PER_ROUND * grid.tableLength,
    }),
  );
  return () => passes.forEach((pass) => pass());
}
