import ndarray from 'ndarray';
import { tooLarge } from './notices';
import { checkChoice } from './options';
import { formatShape, sizeOf } from './shape';
import type { FloatArray, FloatImage, Image, Precision } from './types';

export const PRECISIONS: readonly Precision[] = ['float32', 'float64'];
export const FLOAT_ARRAYS = { float32: Float32Array, float64: Float64Array } as const;

/** The distance from 1 to the next number. */
export const EPSILON: Record<Precision, number> = { float32: 2 ** -23, float64: 2 ** -52 };

/** The most memory that one array may take, or a whole computation without the addon: all that WebAssembly can address. */
export const MEMORY_LIMIT = 2 ** 32;

export function formatBytes(bytes: number): string {
  return bytes >= 2 ** 30 ? `${(bytes / 2 ** 30).toFixed(1)} GiB` : `${(bytes / 2 ** 20).toFixed(1)} MiB`;
}

/** Refuses work that cannot fit, before any of it is allocated. */
export function checkMemory(bytes: number, subject: string, limit = MEMORY_LIMIT): void {
  if (bytes > limit)
    throw tooLarge`${subject} needs ${formatBytes(bytes)} of memory; the limit is ${formatBytes(limit)}.`;
}

/** Zeroed storage for an image of this shape. */
export function allocate(shape: readonly number[], precision: Precision): FloatArray {
  const type = FLOAT_ARRAYS[precision];
  checkMemory(sizeOf(shape) * type.BYTES_PER_ELEMENT, `A ${formatShape(shape)} ${precision} image`);
  return new type(sizeOf(shape));
}

/** A fresh row-major image of zeros. */
export function createImage(shape: readonly number[], precision: Precision): FloatImage {
  return ndarray(allocate(shape, precision), [...shape]);
}

/** The precision that the caller asked for, or else the one that suits the image's dtype. */
export function choosePrecision(requested: Precision | undefined, image?: Pick<Image, 'dtype'>): Precision {
  if (requested !== undefined) return checkChoice(requested, 'precision', PRECISIONS);
  return !image || ['float64', 'array', 'generic'].includes(image.dtype) ? 'float64' : 'float32';
}
