// fast-png inflates without limit and misreads interlaced pictures of under 8 bits. So the stream is inflated
// here, up to the size that the header implies, and it is given each pass as a plain picture of its own.
import { deflateSync } from 'node:zlib';
import { unreadable } from '../../image/notices';
import { DEFLATE, checkEnough } from '../tiff/decompress';
import { arrayTypeOf, samplesOf } from '../tiff/samples';
import type { StoredArray } from '../types';
import { joinChunks } from './chunks';

export interface PngLayout {
  readonly rows: number;
  readonly columns: number;
  readonly channels: number;
  readonly bits: number;
  readonly interlaced: boolean;
}

/** The first row and column of each pass, and the steps between its rows and its columns. */
const ADAM7 = [
  [0, 0, 8, 8],
  [0, 4, 8, 8],
  [4, 0, 8, 4],
  [0, 2, 4, 4],
  [2, 0, 4, 2],
  [0, 1, 2, 2],
  [1, 0, 2, 1],
];
const LAST_FILTER = 4;
const COLOUR_TYPE_OF_CHANNELS = [NaN, 0, 4, 2, 6];

async function unfilter(
  filtered: Uint8Array,
  { rows, columns, channels, bits }: PngLayout,
): Promise<StoredArray> {
  for (let at = 0; at < filtered.length; at += filtered.length / rows)
    if (filtered[at] > LAST_FILTER) throw unreadable`a row is damaged: PNG has no filter ${filtered[at]}.`;
  const { decode } = await import('fast-png');
  const header = Buffer.alloc(13);
  // Filters treat samples of under 8 bits as the bytes that they are packed in.
  header.writeUInt32BE(bits < 8 ? Math.ceil((columns * bits) / 8) : columns);
  header.writeUInt32BE(rows, 4);
  header.set([Math.max(bits, 8), COLOUR_TYPE_OF_CHANNELS[channels]], 8);
  const { data } = decode(
    joinChunks([
      { type: 'IHDR', data: header },
      { type: 'IDAT', data: deflateSync(filtered, { level: 0 }) },
    ]),
  );
  return bits < 8
    ? samplesOf(data as Uint8Array, { kind: 'uint', bits }, rows, columns)
    : (data as StoredArray);
}

/** The stored samples, row-major with the channels last. */
export async function decodePixels(compressed: Uint8Array, layout: PngLayout): Promise<StoredArray> {
  const { channels, bits, interlaced } = layout;
  const passes = (interlaced ? ADAM7 : [[0, 0, 1, 1]])
    .map(([top, left, down, across]) => {
      const [rows, columns] = [
        Math.ceil((layout.rows - top) / down),
        Math.ceil((layout.columns - left) / across),
      ];
      return {
        top,
        left,
        down,
        across,
        rows,
        columns,
        size: rows * (1 + Math.ceil((columns * channels * bits) / 8)),
      };
    })
    .filter(({ rows, columns }) => rows > 0 && columns > 0);
  const total = passes.reduce((sum, { size }) => sum + size, 0);
  checkEnough(compressed.length * DEFLATE.maxRatio, total);
  const filtered = await DEFLATE.decode(compressed, total);
  if (!interlaced) return unfilter(filtered, layout);

  const data = new (arrayTypeOf({ kind: 'uint', bits }))(layout.rows * layout.columns * channels);
  let offset = 0;
  for (const { top, left, down, across, rows, columns, size } of passes) {
    const values = await unfilter(filtered.subarray(offset, (offset += size)), { ...layout, rows, columns });
    for (let row = 0, from = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        const to = ((top + row * down) * layout.columns + left + column * across) * channels;
        for (let channel = 0; channel < channels; channel++) data[to + channel] = values[from++];
      }
    }
  }
  return data;
}
