// Brings an image into a type that a format stores. Nothing is clipped or rounded unless the caller asks.
import ndarray from 'ndarray';
import { checkMemory } from '../image/create';
import { viewPixels } from '../image/input';
import { conflict, invalid, refuse, say } from '../image/notices';
import { checkChoice } from '../image/options';
import { coordinatesOf } from '../image/shape';
import { rangeOf } from '../image/statistics';
import type { Image, Pixels } from '../image/types';
import { ARRAY_TYPES, integerRange, isFloat, storedDtype } from './dtypes';
import type { Dtype, EncodeOptions, ImageFile, StoredArray, WrittenImage } from './types';

export interface FittedImage extends WrittenImage {
  /** Row-major with no gaps or offset, and of `dtype`. It may be the caller's storage, so it is only read. */
  image: ImageFile['image'];
}

const SCALED_DTYPE: Dtype = 'uint16';

/** The position of the first value that the type cannot hold, or -1. */
function findMisfit(values: ArrayLike<number>, dtype: Dtype): number {
  if (dtype === 'float64') return -1;
  const [min, max] = integerRange(dtype);
  const fits =
    dtype === 'float32'
      ? (value: number) => Number.isFinite(Math.fround(value)) || !Number.isFinite(value)
      : (value: number) => Number.isInteger(value) && value >= min && value <= max;
  for (let i = 0; i < values.length; i++) if (!fits(values[i])) return i;
  return -1;
}

function misfitError({ data, shape }: Pixels, position: number, dtype: Dtype): RangeError {
  const found = `image holds ${data[position]} at [${coordinatesOf(position, shape).join(', ')}]`;
  if (isFloat(dtype)) return invalid`${found}, which is beyond ${dtype}; use float64.`;
  const remedy = Number.isFinite(data[position]) ? say`set {scale} to true or to [min, max]` : 'replace it';
  const range = `${dtype} holds whole numbers from ${integerRange(dtype).join(' to ')}`;
  return refuse.misfit`${found}, and ${range}; ${remedy}, or write floating-point FITS, TIFF or NPY.`;
}

/** 64-bit integers pass through float64, which must not change them. */
export function checkExact(dtype: string, values: ArrayLike<number>): void {
  if (!dtype.startsWith('big')) return;
  for (let i = 0; i < values.length; i++) {
    if (!Number.isSafeInteger(values[i]))
      throw invalid`image holds ${values[i]}; 64-bit integers must be below 2^53 to be written exactly.`;
  }
}

function allocateAs(dtype: Dtype, length: number): StoredArray {
  checkMemory(length * ARRAY_TYPES[dtype].BYTES_PER_ELEMENT, `The ${dtype} image`);
  return new ARRAY_TYPES[dtype](length);
}

function scaleValues(pixels: Pixels, dtype: Dtype, range: true | readonly number[]): FittedImage {
  if (isFloat(dtype)) throw conflict`{scale} needs an integer {dtype}; received '${dtype}'.`;
  const { data, shape } = pixels;
  const found = rangeOf(data);
  const [min, max] = range === true ? [found.min, found.max] : range;
  const [lowest, highest] = integerRange(dtype);
  // Dividing first keeps the widest ranges finite.
  const step = max / (highest - lowest) - min / (highest - lowest) || 1;
  const stored = allocateAs(dtype, data.length);
  let clipped = 0;
  for (let i = 0; i < data.length; i++) {
    if (!Number.isFinite(data[i])) throw misfitError(pixels, i, dtype);
    if (data[i] < min || data[i] > max) clipped++;
    const level = Math.round((data[i] / 2 - min / 2) / (step / 2));
    stored[i] = Math.max(lowest, Math.min(highest, lowest + level));
  }
  const scaling = { min, max, step, zero: min - lowest * step, clipped };
  return { image: ndarray(stored, [...shape]), dtype, scaling };
}

/**
 * The image in one of `dtypes`, which lists what a format stores, narrowest first: the type asked for, or else
 * the image's own, or else the first that holds every value exactly.
 */
export function fitValues(
  image: Image,
  dtypes: readonly Dtype[],
  { dtype: asked, scale }: Pick<EncodeOptions, 'dtype' | 'scale'> = {},
): FittedImage {
  if (asked !== undefined) checkChoice(asked, 'dtype', dtypes);
  const pixels = viewPixels(image, 'image');
  const { data, shape } = pixels;
  if (scale)
    return scaleValues(pixels, asked ?? (dtypes.includes(SCALED_DTYPE) ? SCALED_DTYPE : dtypes[0]), scale);
  checkExact(image.dtype, data);

  const own = storedDtype(image.dtype);
  const holdsAll = (type: Dtype): boolean => type !== 'float32' && findMisfit(data, type) < 0;
  const dtype = asked ?? (dtypes.includes(own) ? own : (dtypes.find(holdsAll) ?? dtypes.at(-1)!));
  if (data instanceof ARRAY_TYPES[dtype]) return { image: ndarray(data, [...shape]), dtype };
  const misfit = findMisfit(data, dtype);
  if (misfit >= 0) throw misfitError(pixels, misfit, dtype);
  const stored = allocateAs(dtype, data.length);
  stored.set(data);
  return { image: ndarray(stored, [...shape]), dtype };
}
