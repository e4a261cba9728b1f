import { modulo, NOWHERE } from '../image/boundary';
import { asVolume } from '../image/shape';
import type { FloatArray, FloatImage, Pixels } from '../image/types';
import { type Offsets, tabulate } from './offsets';
import type { Placement } from './statements';
import type { ReadOptions, Rescaling, WriteOptions } from './workspace';

/** Position `(z, y, x)` of a field is `data[offsets[0][z] + offsets[1][y] + offsets[2][x]]`. */
export interface FieldView {
  data: FloatArray;
  offsets: Offsets;
}

const SINGLE_POSITION = Int32Array.of(0);

/** For each position along each axis of a frame, the index there of an array that begins at `start`, or `NOWHERE`. */
export function indicesOf(
  frame: Offsets,
  shape: readonly number[],
  { placement, start }: WriteOptions & ReadOptions,
): Offsets {
  const [lengths, starts] = [asVolume(shape, 1), asVolume(start ?? [], 0)];
  const [planes, rows, columns] = placement
    ? asVolume(placement, SINGLE_POSITION)
    : frame.map(({ length }, axis) =>
        tabulate(length, (position) => {
          const index = modulo(position - starts[axis], length);
          return index < lengths[axis] ? index : NOWHERE;
        }),
      );
  return [planes, rows, columns];
}

export function writeView(
  { data, offsets: [planes, rows, columns] }: FieldView,
  source: Pixels,
  options: WriteOptions,
): void {
  const { scale = 1, shift = 0, fill = 0 } = options;
  const lengths = asVolume(source.shape, 1);
  const [fromPlane, fromRow, fromColumn] = indicesOf([planes, rows, columns], source.shape, options);
  const values = source.data;
  if ([fromPlane, fromRow, fromColumn].some((table) => table.includes(NOWHERE))) data.fill(fill);
  // Sources come in every dtype. Passing rows through one type keeps the inner loop fast for all of them.
  const line = new Float64Array(lengths[2]);
  const used = fromColumn.findLastIndex((column) => column !== NOWHERE) + 1;
  for (let z = 0; z < planes.length; z++) {
    for (let y = 0; y < rows.length; y++) {
      if (fromPlane[z] === NOWHERE || fromRow[y] === NOWHERE) continue;
      const from = (fromPlane[z] * lengths[1] + fromRow[y]) * line.length;
      line.set(
        ArrayBuffer.isView(values)
          ? (values as FloatArray).subarray(from, from + line.length)
          : Array.prototype.slice.call(values, from, from + line.length),
      );
      scatter(data, planes[z] + rows[y], columns, line, fromColumn, used, scale, shift);
    }
  }
}

function scatter(
  data: FloatArray,
  start: number,
  columns: Int32Array,
  line: Float64Array,
  from: Int32Array,
  count: number,
  scale: number,
  shift: number,
): void {
  for (let x = 0; x < count; x++) if (from[x] >= 0) data[start + columns[x]] = line[from[x]] * scale + shift;
}

export function readView(
  { data, offsets: [planes, rows, columns] }: FieldView,
  target: FloatImage,
  { scale = 1, shift = 0 }: Rescaling,
): void {
  const [depth, height, width] = asVolume(target.shape, 1);
  for (let z = 0; z < depth; z++) {
    for (let y = 0; y < height; y++) {
      gather(target.data, (z * height + y) * width, data, planes[z] + rows[y], columns, width, scale, shift);
    }
  }
}

function gather(
  target: FloatArray,
  to: number,
  data: FloatArray,
  from: number,
  columns: Int32Array,
  count: number,
  scale: number,
  shift: number,
): void {
  for (let x = 0; x < count; x++) target[to + x] = data[from + columns[x]] * scale + shift;
}

/** The indices, into a view's data, of each margin position and of its source, in turn. */
export function marginPairs([planes, rows, columns]: Offsets, placement: Placement): Int32Array {
  const [fromPlane, fromRow, fromColumn] = asVolume(placement, SINGLE_POSITION);
  const allColumns = [...fromColumn.keys()].filter((x) => fromColumn[x] !== NOWHERE);
  const marginColumns = allColumns.filter((x) => fromColumn[x] !== x);
  const pairs: number[] = [];
  for (let z = 0; z < planes.length; z++) {
    for (let y = 0; y < rows.length; y++) {
      if (fromPlane[z] === NOWHERE || fromRow[y] === NOWHERE) continue;
      const source = planes[fromPlane[z]] + rows[fromRow[y]];
      for (const x of fromPlane[z] === z && fromRow[y] === y ? marginColumns : allColumns) {
        pairs.push(planes[z] + rows[y] + columns[x], source + columns[fromColumn[x]]);
      }
    }
  }
  return Int32Array.from(pairs);
}

export const MARGIN_UPDATES = {
  fillMargin(data: FloatArray, pairs: Int32Array): void {
    for (let i = 0; i < pairs.length; i += 2) data[pairs[i]] = data[pairs[i + 1]];
  },
  foldMargin(data: FloatArray, pairs: Int32Array): void {
    for (let i = 0; i < pairs.length; i += 2) {
      data[pairs[i + 1]] += data[pairs[i]];
      data[pairs[i]] = 0;
    }
  },
};
