import { PRECISIONS } from '../../image/create';
import { BlockGrid, LONGEST_SIDE } from '../blocks';
import { Vectors } from '../vector/code/vectors';
import { averageCells } from '../vector/kernels/average-cells';
import { bandRows } from '../vector/kernels/band-rows';
import { measureStrip, multiplySections, scatterStrip, shrinkStrip } from '../vector/kernels/blocks';
import { CLEAR, type KernelSource } from '../vector/kernels/kernel';
import { EVERY_ABILITY, transformLines } from '../vector/kernels/line';
import { fusedPointwise } from '../vector/kernels/pointwise';
import { exchangeRows } from '../vector/kernels/rows';
import { foldTile, gatherTile, storeBand, sumTaps } from '../vector/kernels/stencil';
import type { Pointwise } from '../vector/machine';
import { interpreter } from './interpreter';

function everyGrid(): BlockGrid[] {
  return [[2], [2, 2], [2, 2, 2]].flatMap((shape) => {
    const longest = shape.length === 3 ? LONGEST_SIDE.cube : LONGEST_SIDE.plane;
    return Array.from({ length: Math.log2(longest) - 1 }, (_, i) => new BlockGrid(shape, 4 << i));
  });
}

const both = <T>(make: (choice: boolean) => T): T[] => [false, true].map(make);

function kernelsOf(vectors: Vectors, sweeps: readonly Pointwise[]): KernelSource[] {
  return [
    transformLines(vectors, EVERY_ABILITY),
    ...both((isForward) => exchangeRows(vectors, isForward ? 1 : -1)),
    interpreter(vectors),
    ...sweeps.map((job) => fusedPointwise(vectors, job)),
    ...both((isOut) => bandRows(vectors, isOut ? 'toRows' : 'toBand')),
    ...[gatherTile, foldTile, storeBand, averageCells, scatterStrip].map((kernel) => kernel(vectors)),
    ...both((isFirst) => sumTaps(vectors, isFirst)),
    ...everyGrid().flatMap((grid) => [
      measureStrip(vectors, grid),
      ...both((isInScratch) => multiplySections(vectors, grid, isInScratch)),
      ...both((isGuided) => shrinkStrip(vectors, grid, isGuided)),
    ]),
  ];
}

/** Every kernel that the addon is built with. The given sweeps get one each. */
export function catalogue(vectorBytes: number, sweeps: readonly Pointwise[]): KernelSource[] {
  const kernels = [
    CLEAR,
    ...PRECISIONS.flatMap((precision) => kernelsOf(new Vectors(precision, vectorBytes), sweeps)),
  ];
  return [...new Map(kernels.map((kernel) => [kernel.key, kernel])).values()];
}
