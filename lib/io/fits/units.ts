import { unreadable } from '../../image/notices';
import { describe } from '../../image/options';
import { sizeOf } from '../../image/shape';
import { Header } from '../header';
import { type ByteSource, checkComplete } from '../source';
import { BLOCK_BYTES, RECORD_BYTES, paddedLength } from './layout';
import { parseCards } from './parse-cards';

const BITPIX_VALUES = [8, 16, 32, 64, -32, -64] as const;
export type Bitpix = (typeof BITPIX_VALUES)[number];

/** Far beyond any real header. It bounds the search for a missing END. */
const MAX_HEADER_RECORDS = 200_000;
/** The standard's limit. */
export const MAX_AXES = 999;

/** One header and the place of its data. */
export interface Unit {
  index: number;
  header: Header;
  bitpix: Bitpix;
  /** NAXIS1 first. */
  axes: number[];
  /** Where the header starts. */
  offset: number;
  dataOffset: number;
  dataBytes: number;
}

async function readText(source: ByteSource, offset: number, atMost: number): Promise<string> {
  return Buffer.from(await source.read(offset, Math.min(atMost, source.size - offset))).toString('latin1');
}

async function readRecords(source: ByteSource, offset: number): Promise<string[]> {
  const records: string[] = [];
  for (let next = offset; records.length < MAX_HEADER_RECORDS; next += BLOCK_BYTES) {
    if (next >= source.size)
      throw unreadable`the file is truncated: it ends in a header, before the END card.`;
    const block = await readText(source, next, BLOCK_BYTES);
    for (let start = 0; start < block.length; start += RECORD_BYTES) {
      const record = block.slice(start, start + RECORD_BYTES);
      if (record.slice(0, 8).replaceAll('\0', ' ').trimEnd() === 'END') return records;
      records.push(record);
    }
  }
  throw unreadable`a header has no END card among its first ${MAX_HEADER_RECORDS}.`;
}

export function readCount(header: Header, keyword: string, fallback?: number): number {
  const value = header.get(keyword) ?? fallback;
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= 0) return value;
  if (value === undefined) throw unreadable`the header lacks ${keyword}.`;
  throw unreadable`${keyword} must be a whole number of at least 0; the header has ${describe(value)}.`;
}

export function readBitpix(header: Header, keyword: string): Bitpix {
  const bitpix = header.get(keyword) as Bitpix;
  if (BITPIX_VALUES.includes(bitpix)) return bitpix;
  throw unreadable`${keyword} must be one of ${BITPIX_VALUES.join(', ')}; the header has ${describe(bitpix)}.`;
}

export function readAxes(header: Header, keyword: string): number[] {
  const length = readCount(header, keyword);
  if (length > MAX_AXES) throw unreadable`${keyword} must be at most ${MAX_AXES}; the header has ${length}.`;
  return Array.from({ length }, (_, axis) => readCount(header, `${keyword}${axis + 1}`));
}

async function readUnit(source: ByteSource, offset: number, index: number): Promise<Unit> {
  const records = await readRecords(source, offset);
  const header = new Header(parseCards(records));
  const bitpix = readBitpix(header, 'BITPIX');
  const axes = readAxes(header, 'NAXIS');

  // Random groups, the old layout of radio visibilities, mark themselves with NAXIS1 = 0.
  const groups = header.get('GROUPS') === true && axes[0] === 0;
  let values = axes.length === 0 ? 0 : sizeOf(groups ? axes.slice(1) : axes);
  if (index > 0 || groups)
    values = readCount(header, 'GCOUNT', 1) * (readCount(header, 'PCOUNT', 0) + values);
  const dataOffset = offset + paddedLength((records.length + 1) * RECORD_BYTES);
  return { index, header, bitpix, axes, offset, dataOffset, dataBytes: (values * Math.abs(bitpix)) / 8 };
}

/** The units of a file in order. Only their headers are read, and only as far as the caller goes. */
export async function* readUnits(source: ByteSource): AsyncGenerator<Unit> {
  for (let offset = 0, index = 0; offset < source.size; index++) {
    // The standard lets anything else follow the last unit.
    if (index > 0 && !'XTENSION'.startsWith(await readText(source, offset, 8))) return;
    const unit = await readUnit(source, offset, index);
    yield unit;
    if (unit.dataBytes > 0) checkComplete(source, unit.dataOffset + unit.dataBytes);
    offset = unit.dataOffset + paddedLength(unit.dataBytes);
  }
}

/** The units that are whole, and the `damage`, if any, that kept the rest from being read. */
export async function listUnits(source: ByteSource): Promise<{ units: Unit[]; damage?: unknown }> {
  const units: Unit[] = [];
  try {
    for await (const unit of readUnits(source))
      if (unit.dataBytes === 0 || unit.dataOffset + unit.dataBytes <= source.size) units.push(unit);
    return { units };
  } catch (damage) {
    return { units, damage };
  }
}

export const nameOf = ({ header }: Pick<Unit, 'header'>): string =>
  String(header.get('EXTNAME') ?? '').toUpperCase();

const COPIED_BYTES = 2 ** 20;

/** The bytes of a unit from `from` on, with any padding that the file lacks. */
export async function* bytesOfUnit(
  source: ByteSource,
  unit: Unit,
  from = unit.offset,
): AsyncGenerator<Uint8Array> {
  const end = unit.dataOffset + paddedLength(unit.dataBytes);
  const last = Math.min(end, source.size);
  for (let at = from; at < last; at += COPIED_BYTES) yield source.read(at, Math.min(COPIED_BYTES, last - at));
  const isText = unit.dataBytes === 0 || unit.header.get('XTENSION') === 'TABLE';
  if (end > last) yield new Uint8Array(end - Math.max(last, from)).fill(isText ? 0x20 : 0);
}
