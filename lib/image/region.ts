import { invalid, mistyped, option } from './notices';
import { checkNumber, checkOptions, describe } from './options';
import { asVolume, checkShape, formatShape, sizeOf } from './shape';
import type { FloatArray, Image, Pixels } from './types';

/** A box of pixels inside an image, with one number for each axis in the order of the image's shape. */
export interface Region {
  /** The indices of its first pixel. */
  readonly start: readonly number[];
  /** Its lengths. */
  readonly shape: readonly number[];
}

/** Returns a copy of a region that lies inside an image of shape `bounds`; without one, the whole image. */
export function checkRegion(region: Region | undefined, name: string, bounds: readonly number[]): Region {
  if (region === undefined) return { start: bounds.map(() => 0), shape: [...bounds] };
  if (!Array.isArray(region?.start) || !Array.isArray(region.shape))
    throw mistyped`${option(name)} must hold the arrays start and shape, as in { start: [8, 8], shape: [16, 16] }; received ${describe(region)}.`;
  checkOptions(region, ['start', 'shape'], name);
  const start = Array.from(region.start, (index, axis) =>
    checkNumber(index, `${name}.start[${axis}]`, { integer: true, min: 0 }),
  );
  const shape = checkShape(region.shape, `${name}.shape`);
  const received = `received start ${describe(start)} and shape ${describe(shape)}`;
  if (start.length !== bounds.length || shape.length !== bounds.length)
    throw invalid`${option(name)} must have as many axes as the image, ${bounds.length}; ${received}.`;
  if (bounds.some((length, axis) => start[axis] + shape[axis] > length))
    throw invalid`${option(name)} must lie inside the ${formatShape(bounds)} image; ${received}.`;
  return { start, shape };
}

/** Whether a position, which may lie between pixels, is nearest to a pixel of a region. */
export function contains({ start, shape }: Region, position: readonly number[]): boolean {
  return position.every((at, axis) => at >= start[axis] - 0.5 && at < start[axis] + shape[axis] - 0.5);
}

/** The pixels of a checked region, for reading only: the same storage if the region is the whole image. */
export function cropPixels(pixels: Pixels, { start, shape }: Region): Pixels {
  if (sizeOf(shape) === pixels.data.length) return pixels;
  const [, rows, columns] = asVolume(pixels.shape, 1);
  const [front, top, left] = asVolume(start, 0);
  const [depth, height, width] = asVolume(shape, 1);
  const data = new Float64Array(sizeOf(shape));
  for (let z = 0, next = 0; z < depth; z++) {
    for (let y = 0; y < height; y++) {
      const first = ((front + z) * rows + top + y) * columns + left;
      for (let x = 0; x < width; x++) data[next++] = pixels.data[first + x];
    }
  }
  return { data, shape };
}

/** A checked region of an image, on the same storage. */
export function viewOf({ data, stride, offset, dtype }: Image, { start, shape }: Region): Image {
  return {
    data,
    shape,
    stride,
    dtype,
    offset: start.reduce((total, index, axis) => total + index * stride[axis], offset),
  };
}

/** A part of an image that is restored by itself. Only its `core`, in its own coordinates, is kept. */
export interface Tile {
  region: Region;
  core: Region;
}

/** A tile's core in the coordinates of the whole image. */
export function placeOfCore({ region, core }: Tile): Region {
  return { start: core.start.map((index, axis) => index + region.start[axis]), shape: core.shape };
}

/** The one tile of an image that is not split. */
export function wholeTile(shape: readonly number[]): Tile {
  const region = { start: shape.map(() => 0), shape };
  return { region, core: region };
}

/** Writes row-major values into a view of a computed image. */
export function paste(values: ArrayLike<number>, { data, shape, stride, offset }: Image): void {
  const [[depth, height, width], [dz, dy, dx]] = [asVolume(shape, 1), asVolume(stride, 0)];
  for (let row = 0, next = 0; row < depth * height; row++) {
    const first = offset + Math.floor(row / height) * dz + (row % height) * dy;
    for (let x = 0; x < width; x++) (data as FloatArray)[first + x * dx] = values[next++];
  }
}
