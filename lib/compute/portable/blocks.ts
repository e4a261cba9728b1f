import { NOWHERE } from '../../image/boundary';
import type { FloatArray } from '../../image/types';
import { type Averaging, type BlockWalk, cosineMatrix, LEAST_VARIANCE, type Strip } from '../blocks';
import type { Field } from '../expression';
import type { BlockMeasure, BlockShrink } from '../statements';

/** `target[k][j] += factor · Σᵢ matrix[i][k] · source[i][j]`, for runs of `length` values. */
function mixRuns(
  matrix: number[][],
  source: Float64Array,
  target: Float64Array,
  length: number,
  factor = 1,
): Float64Array {
  for (let i = 0; i < matrix.length; i++) {
    for (let k = 0; k < matrix.length; k++) {
      const weight = factor * matrix[i][k];
      for (let j = 0; j < length; j++) target[k * length + j] += weight * source[i * length + j];
    }
  }
  return target;
}

function average(table: FloatArray, { count, stride, factor }: Averaging): void {
  table.slice().forEach((value, i, old) => {
    const index = Math.floor(i / stride) % count;
    table[i] = (old[index > 0 ? i - stride : i] + value + old[index < count - 1 ? i + stride : i]) * factor;
  });
}

/** A statement over blocks, in plain JavaScript. Strips hold a transformed cross-section for each column. */
export function runBlocks(
  statement: BlockMeasure | BlockShrink,
  { rounds, columns, blocks }: BlockWalk,
  table: FloatArray,
  dataOf: (field: Field) => FloatArray,
): void {
  const { side, section, cellSize, sectionMatrix, taper, sectionTaper, width } = statement.grid;
  const forward = cosineMatrix(side);
  const inverse = forward.map((_, k) => forward.map((row, x) => row[k] * taper[x]));
  const [coefficients, guides] = [new Float64Array(cellSize), new Float64Array(cellSize)];

  function gather({ rows }: Strip, field: Field): Float64Array {
    const [data, strip] = [dataOf(field), new Float64Array(columns.length * section)];
    sectionMatrix.forEach((weights, row) => {
      for (let x = 0; x < columns.length; x++)
        for (let k = 0; k < weights.length; k++)
          strip[x * section + k] += weights[k] * data[rows[row] + columns[x]];
    });
    return strip;
  }

  function measure(strip: Strip): void {
    const source = gather(strip, statement.source);
    for (const { start, cell } of blocks) {
      mixRuns(forward, source.subarray(start * section), coefficients.fill(0), section);
      for (let i = 0; i < cellSize; i++) table[strip.cells + cell + i] += coefficients[i] ** 2;
    }
  }

  function shrink(strip: Strip, { factor, emphasis, ...fields }: BlockShrink): void {
    const [source, guide] = [gather(strip, fields.source), fields.guide && gather(strip, fields.guide)];
    const [sums, shares] = [new Float64Array(source.length), new Float64Array(columns.length)];
    for (const { start, cell } of blocks) {
      mixRuns(forward, source.subarray(start * section), coefficients.fill(0), section);
      if (guide) mixRuns(forward, guide.subarray(start * section), guides.fill(0), section);
      let passed = LEAST_VARIANCE;
      for (let i = 0; i < cellSize; i++) {
        const variance = table[strip.cells + cell + i];
        const [power, limit] = [
          (guide ? guides : coefficients)[i] ** 2 + LEAST_VARIANCE,
          i > 0 ? factor * variance : 0,
        ];
        const gain = guide ? power / (power + limit) : Number(power > limit);
        coefficients[i] *= gain;
        passed += gain * gain * variance;
      }
      mixRuns(inverse, coefficients, sums.subarray(start * section), section, emphasis / passed);
      for (let x = 0; x < side; x++) shares[start + x] += (taper[x] * emphasis) / passed;
    }
    const [total, weights] = [dataOf(fields.total), dataOf(fields.weights)];
    strip.ownRows.forEach((offset, row) => {
      for (let x = side; x < side + width && offset !== NOWHERE; x++) {
        let value = 0;
        for (let k = 0; k < sectionMatrix.length; k++) value += sectionMatrix[row][k] * sums[x * section + k];
        total[offset + columns[x]] += sectionTaper[row] * value;
        weights[offset + columns[x]] += sectionTaper[row] * shares[x];
      }
    });
  }

  if (statement.kind === 'shrinkBlocks') return rounds.flat().forEach((strip) => shrink(strip, statement));
  table.fill(0);
  rounds.flat().forEach(measure);
  for (const averaging of statement.grid.averagings(statement.smoothing)) average(table, averaging);
}
