import { unzipSync } from 'node:zlib';
import { unreadable } from '../../../image/notices';
import { checkChoice, describe } from '../../../image/options';
import type { Header } from '../../header';
import { rawValues } from '../pixels';
import type { RawArray } from '../scaling';
import { type Bitpix, readCount } from '../units';
import { QUANTISATIONS, dequantise } from './quantisation';
import { type RiceWidth, decodeRice } from './rice';
import type { TileTable } from './table';

const ALGORITHMS = ['RICE_1', 'RICE_ONE', 'GZIP_1', 'GZIP_2', 'NOCOMPRESS'];

/** Gives the values of a tile as an uncompressed file would store them. */
export type TileDecoder = (tile: number, pixels: number) => Promise<RawArray>;

function readParameter(header: Header, name: string, fallback: number): number {
  const card = header.cards.find(({ keyword, value }) => /^ZNAME\d+$/.test(keyword) && value === name);
  return card ? readCount(header, card.keyword.replace('NAME', 'VAL')) : fallback;
}

/** GZIP_2 stores the first bytes of all the values, then the second bytes, and so on. */
function unshuffle(bytes: Uint8Array, pixels: number): Uint8Array {
  const width = bytes.length / pixels;
  const values = new Uint8Array(bytes.length);
  for (let byte = 0; byte < width; byte++) {
    for (let i = 0; i < pixels; i++) values[i * width + byte] = bytes[byte * pixels + i];
  }
  return values;
}

const inflate = (bytes: Uint8Array, pixels: number): Uint8Array =>
  unzipSync(bytes, { maxOutputLength: 8 * pixels });

/** Writers differ in the width that they store a type in, so the length decides. */
function valuesOf(bytes: Uint8Array, pixels: number, floats: boolean, shuffled = false): RawArray {
  const width = bytes.length / pixels;
  if (!(floats ? [4, 8] : [1, 2, 4, 8]).includes(width))
    throw unreadable`it has ${bytes.length} bytes for ${pixels} pixels`;
  return rawValues(
    shuffled ? unshuffle(bytes, pixels) : new Uint8Array(bytes),
    ((floats ? -8 : 8) * width) as Bitpix,
  );
}

export function tileDecoder(header: Header, table: TileTable, bitpix: Bitpix): TileDecoder {
  const algorithm = String(header.get('ZCMPTYPE'));
  const unsupported = (what: string): Error => unreadable`${what}; unpack the file with funpack first.`;
  if (!ALGORITHMS.includes(algorithm)) {
    throw unsupported(`its tiles use ${describe(algorithm)}, and only Rice and gzip are read`);
  }
  const method = checkChoice(header.get('ZQUANTIZ') ?? 'NO_DITHER', 'ZQUANTIZ', QUANTISATIONS);
  const quantised = table.has('ZSCALE') && method !== 'NONE';
  const blankVaries = table.has('ZBLANK') && header.get('ZBLANK') === undefined;
  if (bitpix > 0 && (quantised || blankVaries))
    throw unsupported('its integer tiles have their own scaling or blanks');
  if (table.has('NULL_PIXEL_MASK')) throw unsupported('its tiles have a mask of null pixels');
  const floats = bitpix < 0 && !quantised;
  const rice = algorithm.startsWith('RICE');
  const [width, blockSize] = [readParameter(header, 'BYTEPIX', 4), readParameter(header, 'BLOCKSIZE', 32)];
  if (rice && (floats || ![1, 2, 4].includes(width) || blockSize < 1))
    throw unreadable`Rice needs integers of 1, 2 or 4 bytes in blocks; the header has ZBITPIX ${bitpix}, BYTEPIX ${width}, BLOCKSIZE ${blockSize}.`;
  const firstSeed = Math.max(0, readCount(header, 'ZDITHER0', 1) - 1);

  return async (tile, pixels) => {
    const bytes = await table.bytes('COMPRESSED_DATA', tile);
    if (!bytes) {
      // A tile that could not be quantised, such as a constant one, is kept exactly in another column.
      const packed = await table.bytes('GZIP_COMPRESSED_DATA', tile);
      const exact = packed ? inflate(packed, pixels) : await table.bytes('UNCOMPRESSED_DATA', tile);
      if (!exact) throw unreadable`it is empty`;
      return valuesOf(exact, pixels, bitpix < 0);
    }
    const stored = rice
      ? decodeRice(bytes, pixels, width as RiceWidth, blockSize)
      : valuesOf(
          algorithm === 'NOCOMPRESS' ? bytes : inflate(bytes, pixels),
          pixels,
          floats,
          algorithm === 'GZIP_2',
        );
    if (!quantised) return stored;
    if (stored instanceof BigInt64Array) throw unreadable`its quantised values have 64 bits`;
    const values = new (bitpix === -32 ? Float32Array : Float64Array)(pixels);
    const [scale = 1, zero = 0, blank] = ['ZSCALE', 'ZZERO', 'ZBLANK'].map((name) =>
      table.number(name, tile),
    );
    dequantise(stored, { method, scale, zero, blank, seed: firstSeed + tile }, values);
    return values;
  };
}
