import { unreadable } from '../../image/notices';
import { describe } from '../../image/options';
import { ARRAY_TYPES, type StoredArrayType } from '../dtypes';
import type { Header } from '../header';
import { ROUNDED_INTEGERS } from '../packed';
import type { StoredArray } from '../types';
import { SAMPLE_TYPES } from './sample-types';
import type { Bitpix } from './units';

export type RawArray = StoredArray | BigInt64Array;

/** Turns stored values into physical ones: BZERO + BSCALE × stored, and NaN where stored = BLANK. */
export interface Scaling {
  /** The narrowest type that holds the physical values. */
  array: StoredArrayType;
  apply(raw: RawArray, physical: StoredArray): void;
  /** Grows as values are converted. */
  warnings: Set<string>;
}

function readNumber(header: Header, keyword: string, fallback: number): number {
  const value = header.get(keyword) ?? fallback;
  const number = typeof value === 'boolean' || value === '' ? NaN : Number(value);
  if (Number.isFinite(number)) return number;
  throw unreadable`${keyword} must be a number; the header has ${describe(value)}.`;
}

/** BLANK has no default, and no meaning for floating-point data. */
function readBlank(header: Header, bitpix: Bitpix): bigint | undefined {
  const text = String(header.get('BLANK'));
  return bitpix > 0 && /^[+-]?\d+$/.test(text) ? BigInt(text) : undefined;
}

function physicalType(bitpix: Bitpix, scale: number, zero: number, hasBlank: boolean): StoredArrayType {
  const exact = SAMPLE_TYPES.find((type) => type.bitpix === bitpix && type.zero === zero);
  if (exact && scale === 1 && !hasBlank) return ARRAY_TYPES[exact.dtype];
  if (bitpix === -32) return Float32Array;
  // Beside a large BZERO, neighbouring levels would merge in float32.
  return Math.abs(bitpix) <= 16 && Math.abs(zero / scale) < 2 ** 22 ? Float32Array : Float64Array;
}

export function scalingOf(header: Header, bitpix: Bitpix): Scaling {
  const scale = readNumber(header, 'BSCALE', 1);
  const zero = readNumber(header, 'BZERO', 0);
  const blank = readBlank(header, bitpix);
  const array = physicalType(bitpix, scale, zero, blank !== undefined);
  const warnings = new Set<string>();

  function applyToLongs(raw: BigInt64Array, physical: StoredArray): void {
    // The offset of unsigned data, 2⁶³, must be added before rounding or small values would vanish.
    const offset = scale === 1 && Number.isInteger(zero) ? BigInt(zero) : undefined;
    for (let i = 0; i < raw.length; i++) {
      if (raw[i] === blank) physical[i] = NaN;
      else if (offset === undefined) physical[i] = Number(raw[i]) * scale + zero;
      else {
        physical[i] = Number(raw[i] + offset);
        if (Math.abs(physical[i]) > Number.MAX_SAFE_INTEGER && BigInt(physical[i]) !== raw[i] + offset) {
          warnings.add(ROUNDED_INTEGERS);
        }
      }
    }
  }

  function apply(raw: RawArray, physical: StoredArray): void {
    if (raw instanceof BigInt64Array) return applyToLongs(raw, physical);
    if (scale === 1 && zero === 0 && blank === undefined) return physical.set(raw);
    // Rounding every step to the result's precision gives astropy's values to the last bit.
    const round = array === Float32Array ? Math.fround : Number;
    const [factor, offset, missing] = [round(scale), round(zero), Number(blank)];
    for (let i = 0; i < raw.length; i++)
      physical[i] = raw[i] === missing ? NaN : round(raw[i] * factor) + offset;
  }

  return { array, apply, warnings };
}
