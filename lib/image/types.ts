import type { NdArray } from 'ndarray';

/** The floating-point type that a computation runs in and returns. */
export type Precision = 'float32' | 'float64';

/** The storage of a computed image. */
export type FloatArray = Float32Array | Float64Array;

/** A signal, picture or volume as a scijs ndarray. Its dtype, strides and offset are free. */
export interface Image {
  readonly data: unknown;
  readonly shape: readonly number[];
  readonly stride: readonly number[];
  readonly offset: number;
  readonly dtype: string;
}

/** What the library takes as an image: an ndarray, or plain numbers nested up to three deep. */
export type ImageLike =
  Image | ArrayLike<number> | readonly ArrayLike<number>[] | readonly (readonly ArrayLike<number>[])[];

/** What the library returns: a fresh row-major ndarray that the caller owns. */
export type FloatImage = NdArray<FloatArray>;

/** Row-major values with no gaps. They may be the caller's own storage, so they are only read. */
export interface Pixels {
  readonly data: ArrayLike<number>;
  readonly shape: readonly number[];
}

/** One number for every axis, or one for each in the order of the shape. */
export type PerAxis = number | readonly number[];

/** One number for all pixels, or one for each. */
export type Level = number | Pixels;

/** A complex array, as its real and imaginary parts. */
export interface ComplexImage {
  re: FloatImage;
  im: FloatImage;
}
