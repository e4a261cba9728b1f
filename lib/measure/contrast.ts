import { readPixels } from '../image/input';
import { invalid } from '../image/notices';
import { normalisingScale, rangeOf } from '../image/statistics';
import type { ImageLike } from '../image/types';

/** The global contrast of the finite values, counted from `zero`. NaN if the darker ones sum to less than that. */
export function contrastOf(values: ArrayLike<number>, zero = 0): number {
  const { min, max, nonFinite } = rangeOf(values);
  // Rounding could put the mean of a constant just below it.
  if (min === max) return min < zero ? NaN : 0;
  const scale = normalisingScale(Math.max(-min, max));
  let [total, bright, dark] = [0, 0, 0];
  for (let i = 0; i < values.length; i++) if (Number.isFinite(values[i])) total += scale * (values[i] - zero);
  const mean = total / (values.length - nonFinite);
  for (let i = 0; i < values.length; i++) {
    const value = scale * (values[i] - zero);
    if (!Number.isFinite(value)) continue;
    if (value > mean) bright += value;
    else dark += value;
  }
  return dark < 0 ? NaN : bright / dark;
}

/**
 * Splits the pixels at their mean, and divides the brighter ones' total by the others'
 * (Almeida and others 2019): 0 for a constant image, and infinite if the others are all zero.
 * NaN and infinite pixels are left out. It depends on the zero point.
 *
 * @example
 * ```ts
 * import { globalContrast } from 'ndarray-deconvolve';
 *
 * console.log(globalContrast([1, 2, 3, 18])); // 3
 * ```
 */
export function globalContrast(image: ImageLike): number {
  const { data } = readPixels(image, 'image');
  const { min, nonFinite } = rangeOf(data);
  if (nonFinite === data.length) throw invalid`{image} must have a finite pixel; received none.`;
  const contrast = contrastOf(data);
  if (!Number.isNaN(contrast)) return contrast;
  throw invalid`{image} must not have a negative sum at and below its mean; received pixels down to ${min}. Add its sky back.`;
}
