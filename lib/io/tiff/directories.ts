import { unreadable } from '../../image/notices';
import type { ByteSource } from '../source';
import { decodeEightBit } from '../text/encoding';
import { FIELD, FIELD_BYTES, TAGS, type Tag } from './tags';

/** The tags of one page. A value is read from the file when it is asked for. */
export interface Directory {
  readonly littleEndian: boolean;
  /** Where in the file it lies. */
  readonly offset: number;
  has(tag: Tag): boolean;
  /** The first `limit` values, or none if the tag is absent. */
  numbers(tag: Tag, limit: number): Promise<number[]>;
  /** The first value, a whole number. Without a fallback the tag is required. */
  integer(tag: Tag, fallback?: number): Promise<number>;
  bytes(tag: Tag): Promise<Uint8Array>;
  text(tag: Tag): Promise<string>;
}

const MAX_TEXT_BYTES = 2 ** 26;

/** How the file stores numbers. An offset takes `word` bytes: 4, or 8 in BigTIFF. */
interface Encoding {
  littleEndian: boolean;
  word: number;
}

function unsigned(bytes: Uint8Array, at: number, size: number, { littleEndian }: Encoding): number {
  let value = 0;
  for (let i = 0; i < size; i++) value = value * 256 + bytes[at + (littleEndian ? size - 1 - i : i)];
  return value;
}

function directoryOf(source: ByteSource, offset: number, table: Uint8Array, encoding: Encoding): Directory {
  const { word, littleEndian } = encoding;
  const entries = new Map<number, number>();
  // Of a repeated tag the first counts, as in libtiff.
  for (let at = table.length - 3 * word - 4; at >= 0; at -= 4 + 2 * word)
    entries.set(unsigned(table, at, 2, encoding), at);

  async function field(tag: Tag, limit: number): Promise<{ type: number; size: number; bytes: Uint8Array }> {
    const at = entries.get(TAGS[tag]);
    if (at === undefined) return { type: FIELD.byte, size: 1, bytes: new Uint8Array() };
    const type = unsigned(table, at + 2, 2, encoding);
    const size = FIELD_BYTES[type] ?? 0;
    const count = unsigned(table, at + 4, word, encoding);
    const [place, length] = [at + 4 + word, Math.min(count, limit) * size];
    if (count * size <= word) return { type, size, bytes: table.subarray(place, place + length) };
    return { type, size, bytes: await source.read(unsigned(table, place, word, encoding), length) };
  }

  async function numbers(tag: Tag, limit: number): Promise<number[]> {
    const { type, size, bytes } = await field(tag, limit);
    return Array.from({ length: size && bytes.length / size }, (_, i) =>
      type === FIELD.rational
        ? unsigned(bytes, 8 * i, 4, encoding) / unsigned(bytes, 8 * i + 4, 4, encoding)
        : unsigned(bytes, size * i, size, encoding),
    );
  }

  const bytes = async (tag: Tag): Promise<Uint8Array> => (await field(tag, MAX_TEXT_BYTES)).bytes;
  const has = (tag: Tag): boolean => entries.has(TAGS[tag]);
  return {
    littleEndian,
    offset,
    has,
    numbers,
    async integer(tag, fallback) {
      const [value] = has(tag) ? await numbers(tag, 1) : [fallback];
      if (value !== undefined && Number.isInteger(value)) return value;
      throw unreadable`its ${tag} tag is missing or damaged.`;
    },
    bytes,
    text: async (tag) => decodeEightBit(await bytes(tag)).split('\0', 1)[0],
  };
}

/** The chain of directories, one a page: the main one, or that which starts at `first`. */
export async function* directoriesOf(source: ByteSource, first?: number): AsyncGenerator<Directory> {
  const start = await source.read(0, 4);
  const encoding = { littleEndian: start[0] === 0x49, word: start.includes(43) ? 8 : 4 };
  const { word } = encoding;
  const countBytes = word === 8 ? 8 : 2;
  const visited = new Set<number>();
  let total = 0;
  for (let offset = first ?? unsigned(await source.read(word, word), 0, word, encoding); offset !== 0;) {
    const count = unsigned(await source.read(offset, countBytes), 0, countBytes, encoding);
    if (count > 0xffff) throw unreadable`a directory is damaged: it claims ${count} tags.`;
    const table = await source.read(offset + countBytes, count * (4 + 2 * word) + word);
    total += table.length;
    if (visited.has(offset) || total > source.size) throw unreadable`its directories overlap or form a loop.`;
    visited.add(offset);
    yield directoryOf(source, offset, table, encoding);
    offset = unsigned(table, table.length - word, word, encoding);
  }
}
