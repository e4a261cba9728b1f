// Rows of packed samples. TIFF is the general case, of which PNG and Netpbm use a part.
import { unreadable } from '../../image/notices';
import { halfToNumber } from '../half-float';
import { swapBytes } from '../packed';
import type { StoredArray } from '../types';

export interface SampleType {
  readonly kind: 'uint' | 'int' | 'float';
  readonly bits: number;
}

export interface StoredArrayType {
  new (length: number): StoredArray;
  new (buffer: ArrayBuffer, offset: number, length: number): StoredArray;
  readonly BYTES_PER_ELEMENT: number;
}

const ARRAY_TYPES: Record<string, StoredArrayType | undefined> = {
  uint32: Uint32Array,
  uint64: Float64Array,
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  int64: Float64Array,
  float16: Float32Array,
  float32: Float32Array,
  float64: Float64Array,
};

/** The array that holds samples of this type once they are read. */
export function arrayTypeOf({ kind, bits }: SampleType): StoredArrayType {
  if (kind === 'uint' && bits >= 1 && bits <= 16) return bits <= 8 ? Uint8Array : Uint16Array;
  const type = ARRAY_TYPES[kind + bits];
  if (!type) throw unreadable`its ${bits}-bit ${kind} samples are not supported.`;
  return type;
}

/** Converts, in place, between the given byte order and this machine's. */
export function swapOrder(bytes: Uint8Array, bits: number, littleEndian: boolean): Uint8Array {
  if (bits % 8 === 0) swapBytes(bytes, bits / 8, littleEndian ? 'little' : 'big');
  return bytes;
}

/** The high bit comes first, and each row starts on a byte. */
function unpackBits(bytes: Uint8Array, bits: number, rowLength: number, target: StoredArray): StoredArray {
  for (let i = 0, at = 0; i < target.length;) {
    for (let end = i + rowLength, held = 0, count = 0; i < end; i++) {
      for (; count < bits; count += 8) held = (held << 8) | bytes[at++];
      target[i] = (held >>> (count -= bits)) & ((1 << bits) - 1);
    }
  }
  return target;
}

/** The values in aligned bytes of this machine's order. They may share the bytes' memory. */
export function samplesOf(bytes: Uint8Array, type: SampleType, rows: number, rowLength: number): StoredArray {
  const { kind, bits } = type;
  const Type = arrayTypeOf(type);
  const place = [bytes.buffer as ArrayBuffer, bytes.byteOffset, rows * rowLength] as const;
  if (bits % 8) return unpackBits(bytes, bits, rowLength, new Type(rows * rowLength));
  if (kind === 'float' && bits === 16) return Float32Array.from(new Uint16Array(...place), halfToNumber);
  if (kind === 'float' || bits < 64) return new Type(...place);
  const integers = kind === 'int' ? new BigInt64Array(...place) : new BigUint64Array(...place);
  return new Float64Array(integers.length).map((_, i) => Number(integers[i]));
}
