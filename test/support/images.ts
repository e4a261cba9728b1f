import ndarray, { type NdArray } from 'ndarray';

export type TestImage = NdArray<Float64Array>;

export const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
export const countOf = (shape: readonly number[]) => shape.reduce((count, length) => count * length, 1);

/** Every position in a shape, in row-major order. */
export function positionsOf(shape: readonly number[]): number[][] {
  const positions: number[][] = [];
  const position = shape.map(() => 0);
  for (let left = countOf(shape); left > 0; left--) {
    positions.push(position.slice());
    for (let axis = shape.length - 1; axis >= 0 && ++position[axis] === shape[axis]; axis--)
      position[axis] = 0;
  }
  return positions;
}

export function imageOf(shape: readonly number[], valueAt: (position: number[], index: number) => number) {
  return ndarray(new Float64Array(positionsOf(shape).map(valueAt)), [...shape]);
}

/** An ndarray's values in row-major order, whatever its strides. */
export function valuesOf({ data, shape, stride, offset }: NdArray): number[] {
  const values: number[] = [];
  const walk = (axis: number, start: number) => {
    if (axis === shape.length) values.push((data as number[])[start]);
    else for (let at = 0; at < shape[axis]; at++) walk(axis + 1, start + at * stride[axis]);
  };
  walk(0, offset);
  return values;
}

export function mapImage(image: NdArray, change: (value: number, index: number) => number): TestImage {
  return ndarray(new Float64Array(valuesOf(image).map(change)), [...image.shape]);
}

/** Seeded uniform noise that float32 holds exactly, so that both precisions get the same input. */
export function randomImage(shape: readonly number[], seed: number, low = -1, high = 1): TestImage {
  let state = 1 + (Math.imul(seed + 1, 0x9e3779b1) >>> 2);
  const data = new Float64Array(countOf(shape)).map(() => {
    state = (state * 48271) % 2147483647;
    return Math.fround(low + ((high - low) * state) / 2147483647);
  });
  return ndarray(data, [...shape]);
}

/** Zeros, with `value` at one position. */
export function pointImage(shape: readonly number[], at: readonly number[], value = 1): TestImage {
  const image = ndarray(new Float64Array(countOf(shape)), [...shape]);
  image.set(...at, value);
  return image;
}

/** A copy with the given pixels replaced; each change is a position followed by the value. */
export function withPixels(image: NdArray, ...changes: number[][]): TestImage {
  const copy = mapImage(image, (value) => value);
  for (const change of changes) copy.set(...change);
  return copy;
}

export function peakOf(image: NdArray): number[] {
  const values = valuesOf(image);
  return positionsOf(image.shape)[values.indexOf(values.reduce((a, b) => Math.max(a, b)))];
}

/** The same picture in every form that a caller may bring. Its values must be whole, from 0 to 127. */
export function disguisesOf(image: NdArray) {
  const shape = [...image.shape];
  const values = valuesOf(image);
  const filled = (view: NdArray) => {
    positionsOf(shape).forEach((position, i) => view.set(...position, values[i]));
    return view;
  };
  const blank = (lengths: number[]) => ndarray(new Float64Array(countOf(lengths)).fill(NaN), lengths);
  const each = (value: number) => shape.map(() => value);
  const nest = (view: NdArray): unknown =>
    view.dimension === 1
      ? valuesOf(view)
      : Array.from({ length: view.shape[0] }, (_, i) => nest(view.pick(i)));
  const types = [Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array];
  return {
    transposed: filled(blank([...shape].reverse()).transpose(...[...shape.keys()].reverse())),
    flipped: filled(blank(shape).step(...each(-1))),
    sliced: filled(
      blank(shape.map((n) => 2 * n + 3))
        .lo(...each(1))
        .step(...each(2))
        .hi(...shape),
    ),
    offset: filled(blank([3, ...shape]).pick(1)),
    plainArray: ndarray(values, shape),
    nestedArrays: nest(image) as number[][],
    ...Object.fromEntries(
      [...types, Float32Array].map((type) => [type.name, ndarray(new type(values), shape)]),
    ),
  };
}

/** An image far too large to process that itself takes no memory: every stride is zero. */
export function hugeImage(shape: number[]) {
  return ndarray(Float32Array.of(1), shape, new Array(shape.length).fill(0), 0);
}
