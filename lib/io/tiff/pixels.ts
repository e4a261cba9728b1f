import type { ByteSource } from '../source';
import type { StoredArray } from '../types';
import { UNCOMPRESSED } from './decompress';
import type { Block, Page } from './page';
import { arrayTypeOf, samplesOf, swapOrder } from './samples';

const [HORIZONTAL, FLOATING_POINT] = [2, 3];

/** Undoes the differences along each row. They wrap round, as unsigned integers do. */
function accumulate(bytes: Uint8Array, bits: number, rowBytes: number, step: number): void {
  const [buffer, rowLength] = [bytes.buffer as ArrayBuffer, (rowBytes * 8) / bits];
  const Type =
    bits === 8 ? Uint8Array : bits === 16 ? Uint16Array : bits === 32 ? Uint32Array : BigUint64Array;
  // Addition is written the same for numbers and bigints.
  const values = new Type(buffer, bytes.byteOffset, (bytes.length * 8) / bits) as Uint32Array;
  for (let start = 0; start < values.length; start += rowLength)
    for (let i = start + step; i < start + rowLength; i++) values[i] += values[i - step];
}

/** The floating-point predictor stores a row's high bytes first, then its next bytes, and so on. */
function gatherBytes(bytes: Uint8Array, size: number, rowBytes: number): Uint8Array {
  const gathered = new Uint8Array(bytes.length);
  for (let start = 0, from = 0; start < bytes.length; start += rowBytes)
    for (let byte = 0; byte < size; byte++)
      for (let to = start + byte; to < start + rowBytes; to += size) gathered[to] = bytes[from++];
  return gathered;
}

async function readBlock(source: ByteSource, page: Page, block: Block, step: number): Promise<StoredArray> {
  const { bits, rowBytes, predictor } = page;
  const size = block.rows * rowBytes;
  // No compression doubles its input, so whatever lies beyond that is not needed.
  const stored = await source.read(block.offset, Math.min(block.length, 2 * size + 2 ** 16));
  let bytes = await page.compression.decode(stored, size);
  if (predictor === FLOATING_POINT) {
    accumulate(bytes, 8, rowBytes, step);
    bytes = swapOrder(gatherBytes(bytes, bits / 8, rowBytes), bits, false);
  } else {
    swapOrder(bytes, bits, page.littleEndian);
    if (predictor === HORIZONTAL) accumulate(bytes, bits, rowBytes, step);
  }
  return samplesOf(bytes, page, block.rows, page.blockColumns * step);
}

/** An uncompressed block is read about this many bytes at a time. */
const BAND_BYTES = 2 ** 20;

/** Whole rows of one plane of a page, from `top` to before `bottom`. */
export interface Band {
  top: number;
  bottom: number;
  values: StoredArray;
}

/** The rows that are stored together with `row`. They have every sample that the plane has, or one `sample` of each pixel. */
export async function readBand(
  source: ByteSource,
  page: Page,
  plane: number,
  row: number,
  sample?: number,
): Promise<Band> {
  const { columns, blockRows, blockColumns, rowBytes } = page;
  const blockTop = row - (row % blockRows);
  const most = page.compression === UNCOMPRESSED ? Math.ceil(BAND_BYTES / rowBytes) : blockRows;
  const top = row - ((row - blockTop) % most);
  const rows = Math.min(top + most, blockTop + blockRows, page.rows) - top;
  const step = page.planar ? 1 : page.samples;
  const kept = sample === undefined ? step : 1;
  const values = new (arrayTypeOf(page))(rows * columns * kept);
  for (const block of page.blocks.get(plane * page.rows + blockTop) ?? []) {
    const skipped = (top - blockTop) * rowBytes;
    const part = { ...block, rows, offset: block.offset + page.shift + skipped };
    if (page.compression === UNCOMPRESSED) part.length = rows * rowBytes;
    const stored = await readBlock(source, page, part, step);
    const width = Math.min(blockColumns, columns - block.left);
    for (let y = 0; y < rows; y++) {
      const [from, to] = [y * blockColumns * step, y * columns + block.left];
      if (kept === step) values.set(stored.subarray(from, from + width * step), to * step);
      else for (let i = 0; i < width; i++) values[to + i] = stored[from + i * step + sample!];
    }
  }
  return { top, bottom: top + rows, values };
}
