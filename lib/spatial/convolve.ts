import { ENGINE_TABLE, type EngineOptions, checkCapacity } from '../compute/backend';
import { BOUNDARIES, type Boundary } from '../image/boundary';
import { choosePrecision } from '../image/create';
import { checkImage, readKernel, viewPixels } from '../image/input';
import { settleOptions } from '../image/option-table';
import { rangeOf } from '../image/statistics';
import type { FloatImage, ImageLike } from '../image/types';
import { ARRAYS_HELD, convolveFinite } from './convolution-plan';
import { mirrorKernel } from './kernels';
import { convolveNonFinite } from './non-finite';

/** Options of {@link convolve} and {@link correlate}. */
export interface ConvolveOptions extends EngineOptions {
  /** What lies beyond the edges. Defaults to `'zero'`. */
  boundary?: Boundary;
  /** The methods agree to rounding. `'auto'`, the default, takes the faster. */
  method?: 'auto' | 'fft' | 'direct';
}

const OPTIONS = {
  boundary: { rule: BOUNDARIES, default: 'zero' },
  method: { rule: ['auto', 'fft', 'direct'], default: 'auto' },
  ...ENGINE_TABLE,
} as const;

function filter(input: ImageLike, weights: ImageLike, options: ConvolveOptions, caller: string): FloatImage {
  const settled = settleOptions(options, OPTIONS, caller);
  const image = checkImage(input, 'image');
  const settings = { ...settled, precision: choosePrecision(options.precision, image) };
  const given = readKernel(weights, 'kernel', image.shape.length);
  const kernel = caller === 'correlate' ? mirrorKernel(given) : given;
  checkCapacity({ shape: image.shape, precision: settings.precision }, ARRAYS_HELD, settings);
  const pixels = viewPixels(image, 'image');
  if (rangeOf(pixels.data).nonFinite === 0) return convolveFinite(pixels, kernel, settings);
  return convolveNonFinite(
    pixels,
    kernel,
    (a, b) => convolveFinite(a, b, settings),
    (a, b) => convolveFinite(a, b, { ...settings, precision: 'float64' }),
  );
}

/**
 * Convolves an image with a kernel: `out[i] = Σ kernel[j] · image[i − j + floor(n / 2)]` on each axis, for a kernel
 * of length `n`. The result has the image's shape. The kernel is not normalised, and may be larger than the image.
 * NaN and infinite pixels spread only as far as the kernel's non-zero weights reach.
 *
 * @example
 * ```ts
 * import { convolve } from 'ndarray-deconvolve';
 *
 * console.log(convolve([0, 1, 0, 0], [1, 2, 3]).data); // 1, 2, 3, 0
 * ```
 */
export function convolve(image: ImageLike, kernel: ImageLike, options: ConvolveOptions = {}): FloatImage {
  return filter(image, kernel, options, 'convolve');
}

/**
 * Like {@link convolve}, with the kernel turned about its origin: `out[i] = Σ kernel[j] · image[i + j − floor(n / 2)]`.
 *
 * @example
 * ```ts
 * import { correlate } from 'ndarray-deconvolve';
 *
 * console.log(correlate([0, 1, 0, 0], [1, 2, 3]).data); // 3, 2, 1, 0
 * ```
 */
export function correlate(image: ImageLike, kernel: ImageLike, options: ConvolveOptions = {}): FloatImage {
  return filter(image, kernel, options, 'correlate');
}
