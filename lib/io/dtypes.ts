import ndarray from 'ndarray';
import type { Dtype, StoredArray } from './types';

export interface StoredArrayType {
  new (length: number): StoredArray;
  new (buffer: ArrayBuffer): StoredArray;
  readonly BYTES_PER_ELEMENT: number;
}

export const ARRAY_TYPES: Readonly<Record<Dtype, StoredArrayType>> = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
  float64: Float64Array,
};

/** Narrowest first. */
export const DTYPES = Object.keys(ARRAY_TYPES) as readonly Dtype[];

export const isFloat = (dtype: Dtype): boolean => dtype.startsWith('float');

export const dtypeOfArray = (array: new (length: number) => StoredArray): Dtype =>
  ndarray(new array(0)).dtype as Dtype;

/** The type that holds the values of an ndarray with this dtype. */
export function storedDtype(dtype: string): Dtype {
  if (dtype === 'uint8_clamped' || dtype === 'buffer') return 'uint8';
  return DTYPES.find((name) => name === dtype) ?? 'float64';
}

/** The least and greatest values of an integer type. */
export function integerRange(dtype: Dtype): [number, number] {
  const levels = 256 ** ARRAY_TYPES[dtype].BYTES_PER_ELEMENT;
  return dtype.startsWith('u') ? [0, levels - 1] : [-levels / 2, levels / 2 - 1];
}
