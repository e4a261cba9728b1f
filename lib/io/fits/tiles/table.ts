// A compressed image is a binary table with a row for each tile. The rows point into a heap that follows them.
import { unreadable } from '../../../image/notices';
import { describe } from '../../../image/options';
import { type ByteSource, checkComplete } from '../../source';
import { type Unit, readCount } from '../units';

const FIELD_BYTES: Record<string, number> = {
  L: 1,
  X: 1 / 8,
  B: 1,
  I: 2,
  J: 4,
  K: 8,
  A: 1,
  E: 4,
  D: 8,
  C: 8,
  M: 16,
  P: 8,
  Q: 16,
};
const NUMBER_READERS = {
  B: 'getUint8',
  I: 'getInt16',
  J: 'getInt32',
  E: 'getFloat32',
  D: 'getFloat64',
} as const;

interface Column {
  offset: number;
  type: string;
  /** The type of the items that a pointer (P or Q) leads to. */
  itemType: string;
}

export interface TileTable {
  rows: number;
  heapBytes: number;
  /** Whether there is a column or a keyword of this name. */
  has(name: string): boolean;
  /** A tile's number, from the column of this name or else the keyword. */
  number(name: string, row: number): number | undefined;
  /** A tile's bytes, unless the column is absent or this row of it is empty. */
  bytes(name: string, row: number): Promise<Uint8Array | undefined>;
}

function readColumns({ header, axes }: Unit): Map<string, Column> {
  const columns = new Map<string, Column>();
  let offset = 0;
  for (let n = 1, count = Math.min(999, readCount(header, 'TFIELDS')); n <= count; n++) {
    const form = header.get(`TFORM${n}`);
    const match = /^(\d*)([LXBIJKAEDCMPQ])([BIJKED]?)/.exec(String(form).trim());
    if (!match) throw unreadable`TFORM${n} must be a column format; the header has ${describe(form)}.`;
    const [, repeat, type, itemType] = match;
    const bytes = Math.ceil(Number(repeat || 1) * FIELD_BYTES[type]);
    if (bytes > 0) columns.set(String(header.get(`TTYPE${n}`)).toUpperCase(), { offset, type, itemType });
    offset += bytes;
  }
  if (axes.length !== 2 || offset !== axes[0])
    throw unreadable`the columns of its table of tiles take ${offset} bytes, and NAXIS1 is ${axes[0]}.`;
  if (!columns.has('COMPRESSED_DATA')) throw unreadable`its table of tiles has no COMPRESSED_DATA column.`;
  return columns;
}

export async function readTileTable(source: ByteSource, unit: Unit): Promise<TileTable> {
  const columns = readColumns(unit);
  const { header, dataOffset, dataBytes } = unit;
  const [rowBytes, rows] = unit.axes;
  checkComplete(source, dataOffset + dataBytes);
  const view = new DataView((await source.read(dataOffset, rowBytes * rows)).buffer);
  const heap = readCount(header, 'THEAP', rowBytes * rows);
  return {
    rows,
    heapBytes: dataBytes - heap,
    has: (name) => columns.has(name) || header.get(name) !== undefined,
    number(name, row) {
      const column = columns.get(name);
      const reader = column && NUMBER_READERS[column.type as keyof typeof NUMBER_READERS];
      const value = column ? reader && view[reader](row * rowBytes + column.offset) : header.get(name);
      if (typeof value === 'number' || (!column && value === undefined)) return value as number | undefined;
      throw unreadable`${name} is not a number`;
    },
    async bytes(name, row) {
      const column = columns.get(name);
      if (!column) return undefined;
      if (!/[PQ]/.test(column.type) || !column.itemType) throw unreadable`${name} is not a column of arrays`;
      const at = row * rowBytes + column.offset;
      const [count, offset] =
        column.type === 'P'
          ? [view.getUint32(at), view.getUint32(at + 4)]
          : [Number(view.getBigUint64(at)), Number(view.getBigUint64(at + 8))];
      if (count === 0) return undefined;
      const length = count * FIELD_BYTES[column.itemType];
      if (heap + offset + length > dataBytes) throw unreadable`it lies outside the table`;
      return source.read(dataOffset + heap + offset, length);
    },
  };
}
