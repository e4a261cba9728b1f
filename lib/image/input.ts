import ndarray from 'ndarray';
import { allocate, createImage } from './create';
import { invalid, mistyped, option } from './notices';
import { describe } from './options';
import { MAX_DIMENSIONS, asVolume, coordinatesOf, formatShape, sizeOf } from './shape';
import type { FloatArray, FloatImage, Image, ImageLike, Level, Pixels, Precision } from './types';

/** ndarray's storage for data that is not indexed with brackets. */
interface GenericStore {
  get(index: number): unknown;
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

export function isNdarray(value: unknown): value is Image {
  const { data, shape, stride, offset } = (value ?? {}) as Partial<Image>;
  return (
    typeof data === 'object' &&
    data !== null &&
    Array.isArray(shape) &&
    Array.isArray(stride) &&
    Number.isInteger(offset)
  );
}

function fromNestedLists(lists: ArrayLike<unknown>, name: string): Image {
  if (ArrayBuffer.isView(lists)) return ndarray(lists as unknown as FloatArray);
  const shape: number[] = [];
  for (let level: unknown = lists; isList(level) && shape.length <= MAX_DIMENSIONS; level = level[0])
    shape.push(level.length);
  const values: unknown[] = [];
  const collect = (level: unknown, axis: number, path: string): void => {
    if (!isList(level) || level.length !== shape[axis])
      throw invalid`${option(name)} must be rectangular: ${path} should hold ${shape[axis]} items; received ${describe(level)}.`;
    for (let i = 0; i < level.length; i++) {
      if (axis === shape.length - 1) values.push(level[i]);
      else collect(level[i], axis + 1, `${path}[${i}]`);
    }
  };
  collect(lists, 0, name);
  return ndarray(values as number[], shape);
}

function checkInsideStorage({ data, shape, stride, offset }: Image, name: string): void {
  if (!isList(data)) return;
  const reaches = shape.map((length, axis) => (length - 1) * stride[axis]);
  const first = reaches.reduce((index, reach) => index + Math.min(reach, 0), offset);
  const last = reaches.reduce((index, reach) => index + Math.max(reach, 0), offset);
  if (!(first >= 0 && last < data.length))
    throw invalid`${option(name)} has shape ${formatShape(shape)} and spans items ${first} to ${last}, but its data holds ${data.length}.`;
}

/** Checks the structure of an image argument, without reading or copying an ndarray's values. */
export function checkImage(value: ImageLike, name: string): Image {
  const image = isList(value) ? fromNestedLists(value, name) : value;
  if (!isNdarray(image))
    throw mistyped`${option(name)} must be an ndarray or nested arrays of numbers; received ${describe(value)}.`;
  const { shape } = image;
  if (shape.length < 1 || shape.length > MAX_DIMENSIONS)
    throw invalid`${option(name)} must have 1 to ${MAX_DIMENSIONS} dimensions; received ${shape.length}.`;
  if (!shape.every((length) => Number.isInteger(length) && length > 0))
    throw invalid`${option(name)} must not be empty, and its lengths must be whole; received shape ${formatShape(shape)}.`;
  if (image.stride.length !== shape.length || !image.stride.every(Number.isInteger))
    throw invalid`${option(name)} must have a whole stride for each axis; received ${describe(image.stride)}.`;
  checkInsideStorage(image, name);
  return image;
}

export function isRowMajor({ shape, stride }: Image): boolean {
  return shape.every((length, axis) => length === 1 || stride[axis] === sizeOf(shape.slice(axis + 1)));
}

function holdsNumbers(data: unknown): data is FloatArray {
  return ArrayBuffer.isView(data) && typeof (data as FloatArray)[0] === 'number';
}

function valueReader({ data }: Image, name: string): (index: number) => number {
  if (holdsNumbers(data)) return (index) => data[index];
  return (index) => {
    const value = isList(data) ? data[index] : (data as GenericStore).get(index);
    if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean')
      return Number(value);
    throw mistyped`${option(name)} must hold numbers; item ${index} of its data is ${describe(value)}.`;
  };
}

/** Copies the values, in row-major order, into an array of any numeric type. */
export function copyValues(image: Image, name: string, target: { [index: number]: number }): void {
  const [planes, rows, columns] = asVolume(image.shape, 1);
  const [planeStride, rowStride, columnStride] = asVolume(image.stride, 0);
  const read = valueReader(image, name);
  for (let z = 0, next = 0; z < planes; z++) {
    for (let y = 0; y < rows; y++) {
      const start = image.offset + z * planeStride + y * rowStride;
      for (let x = 0; x < columns; x++) target[next++] = read(start + x * columnStride);
    }
  }
}

/** The exact values in row-major order, for reading only: the caller's storage where it already has that form. */
export function viewPixels(image: Image, name: string): Pixels {
  const { data, offset, shape } = image;
  if (holdsNumbers(data) && isRowMajor(image))
    return { data: data.subarray(offset, offset + sizeOf(shape)), shape };
  const copy = allocate(
    shape,
    holdsNumbers(data) && (data instanceof Float32Array || data.BYTES_PER_ELEMENT < 4)
      ? 'float32'
      : 'float64',
  );
  copyValues(image, name, copy);
  return { data: copy, shape };
}

export function levelAt(level: Level, position: number): number {
  return typeof level === 'number' ? level : level.data[position];
}

/** The same values in new storage, which the caller can no longer change. */
export function snapshot(image: Image, name: string): Image {
  const { data, shape, stride, offset, dtype } = image;
  const owned = { shape: [...shape], stride: [...stride], offset, dtype };
  if (ArrayBuffer.isView(data) && (data as FloatArray).length <= sizeOf(shape))
    return { ...owned, data: Uint8Array.prototype.slice.call(data) };
  const copy = holdsNumbers(data)
    ? new (data.constructor as Float64ArrayConstructor)(sizeOf(shape))
    : allocate(shape, 'float64');
  copyValues(image, name, copy);
  return { ...owned, data: copy, stride: ndarray(copy, owned.shape).stride, offset: 0 };
}

/** Checks an image argument and gives its values for reading. */
export function readPixels(value: ImageLike, name: string): Pixels {
  return viewPixels(checkImage(value, name), name);
}

/** A fresh image with the same values. */
export function copyPixels({ data, shape }: Pixels, precision: Precision): FloatImage {
  const copy = createImage(shape, precision);
  copy.data.set(data);
  return copy;
}

/** Rejects NaN and infinite values, naming the first. */
export function checkFinite({ data, shape }: Pixels, name: string): void {
  for (let i = 0; i < data.length; i++) {
    if (!Number.isFinite(data[i]))
      throw invalid`${option(name)} must be finite everywhere; received ${data[i]} at [${coordinatesOf(i, shape).join(', ')}].`;
  }
}

/** Reads a finite kernel for an image of the given number of dimensions. */
export function readKernel(value: ImageLike, name: string, dimensions: number): Pixels {
  const kernel = readPixels(value, name);
  if (kernel.shape.length !== dimensions)
    throw invalid`${option(name)} must have as many dimensions as the image, ${dimensions}; received ${kernel.shape.length} (shape ${formatShape(kernel.shape)}).`;
  checkFinite(kernel, name);
  return kernel;
}
