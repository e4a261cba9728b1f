import { checkMemory } from '../../../image/create';
import { unreadable } from '../../../image/notices';
import { coordinatesOf, formatShape, positionOf, sizeOf } from '../../../image/shape';
import type { StoredImage } from '../../format';
import { checkLimit } from '../../limit';
import type { ByteSource } from '../../source';
import type { StoredArray } from '../../types';
import type { Scaling } from '../scaling';
import { type Bitpix, type Unit, readCount } from '../units';
import { tileDecoder } from './decode';
import { readTileTable } from './table';

/** The most that deflate can achieve. Rice achieves less. */
const MAX_PIXELS_PER_BYTE = 1032;
/** Lets neighbouring regions share their tiles. */
const MIN_CACHED_PIXELS = 2 ** 22;

/** The pixels of all the tiles that a row-major pass has open at once. */
function bandPixels(shape: readonly number[], tile: readonly number[]): number {
  const axis = tile.findIndex((length) => length > 1);
  return axis < 0 ? 1 : tile[axis] * sizeOf(shape.slice(axis + 1));
}

/** Reads runs of a tile-compressed image, decoding only the tiles that they cross. */
export async function openTiles(
  source: ByteSource,
  unit: Unit,
  { axes, bitpix }: { axes: readonly number[]; bitpix: Bitpix },
  scaling: Scaling,
  maxBytes: number,
): Promise<StoredImage['readRun']> {
  const shape = axes.toReversed();
  const tile = axes
    .map((length, axis) =>
      Math.min(length, readCount(unit.header, `ZTILE${axis + 1}`, axis === 0 ? length : 1)),
    )
    .reverse();
  const grid = shape.map((length, axis) => Math.ceil(length / tile[axis]));
  const table = await readTileTable(source, unit);
  const decode = tileDecoder(unit.header, table, bitpix);
  if (sizeOf(grid) !== table.rows || sizeOf(shape) > MAX_PIXELS_PER_BYTE * table.heapBytes)
    throw unreadable`its table of ${table.rows} tiles in ${table.heapBytes} bytes cannot hold a ${formatShape(shape)} image in ${formatShape(tile)} tiles.`;
  const capacity = Math.max(MIN_CACHED_PIXELS, bandPixels(shape, tile));
  const cache = new Map<number, StoredArray>();
  let cached = 0;

  async function load(index: number, pixels: number): Promise<StoredArray> {
    checkLimit(tile, scaling.array.BYTES_PER_ELEMENT, maxBytes);
    checkMemory(pixels * scaling.array.BYTES_PER_ELEMENT, 'a tile');
    const stored = await decode(index, pixels).catch((cause) => {
      throw new Error(`tile ${index + 1} is damaged (${cause.message}).`, { cause });
    });
    const values = new scaling.array(pixels);
    scaling.apply(stored, values);
    if (cached + pixels > Math.min(capacity, maxBytes / scaling.array.BYTES_PER_ELEMENT)) {
      cache.clear();
      cached = 0;
    }
    cache.set(index, values);
    cached += pixels;
    return values;
  }

  return async (first, target) => {
    for (let done = 0; done < target.length;) {
      const pixel = coordinatesOf(first + done, shape);
      const cell = pixel.map((index, axis) => Math.floor(index / tile[axis]));
      const within = pixel.map((index, axis) => index % tile[axis]);
      const extent = cell.map((index, axis) => Math.min(tile[axis], shape[axis] - index * tile[axis]));
      const index = positionOf(cell, grid);
      const values = cache.get(index) ?? (await load(index, sizeOf(extent)));
      const start = positionOf(within, extent);
      const length = Math.min(target.length - done, extent.at(-1)! - within.at(-1)!);
      target.set(values.subarray(start, start + length), done);
      done += length;
    }
  };
}
