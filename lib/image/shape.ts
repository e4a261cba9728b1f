import { invalid, mistyped, option } from './notices';
import { checkNumber, describe } from './options';

export const MAX_DIMENSIONS = 3;

/** The number of pixels. */
export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}

export function formatShape(shape: readonly number[]): string {
  return shape.join('×');
}

export function sameShape(a: readonly number[], b: readonly number[]): boolean {
  return a.length === b.length && a.every((length, axis) => length === b[axis]);
}

/** Prefixes per-axis values with `missing` up to three axes, so that one triple loop serves every dimension. */
export function asVolume<T>(perAxis: readonly T[], missing: T): [T, T, T] {
  return [...new Array<T>(MAX_DIMENSIONS - perAxis.length).fill(missing), ...perAxis] as [T, T, T];
}

/** Returns a copy of `shape` if it lists one to three positive whole lengths. */
export function checkShape(shape: unknown, name: string): number[] {
  if (!Array.isArray(shape))
    throw mistyped`${option(name)} must be an array of lengths such as [64, 64]; received ${describe(shape)}.`;
  if (shape.length < 1 || shape.length > MAX_DIMENSIONS)
    throw invalid`${option(name)} must have 1 to ${MAX_DIMENSIONS} lengths; received ${describe(shape)}.`;
  return Array.from(shape, (length, axis) =>
    checkNumber(length, `${name}[${axis}]`, { integer: true, min: 1 }),
  );
}

/** Rejects an array whose shape is not the one that `owner` has. */
export function checkSameShape(
  actual: readonly number[],
  name: string,
  expected: readonly number[],
  owner = 'the image',
): void {
  if (!sameShape(actual, expected))
    throw invalid`${option(name)} must have the shape of ${owner}, ${formatShape(expected)}; received ${formatShape(actual)}.`;
}

/** The index along each axis of the pixel at a row-major position. */
export function coordinatesOf(position: number, shape: readonly number[]): number[] {
  const coordinates = shape.slice();
  for (let axis = shape.length - 1, stride = 1; axis >= 0; stride *= shape[axis--])
    coordinates[axis] = Math.floor(position / stride) % shape[axis];
  return coordinates;
}

/** The row-major position of the pixel with these indices. */
export function positionOf(coordinates: readonly number[], shape: readonly number[]): number {
  return coordinates.reduce((position, index, axis) => position * shape[axis] + index, 0);
}
