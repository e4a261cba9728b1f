import { invalid } from '../image/notices';
import { checkOptions } from '../image/options';
import type { Region } from '../image/region';
import { normalisingScale, peakOf } from '../image/statistics';
import type { ImageLike } from '../image/types';
import { type ComparisonOptions, type DataRangeOptions, chooseDataRange, readCompared } from './comparison';

/** Options of {@link snrImprovement}. */
export interface SnrImprovementOptions extends ComparisonOptions {
  /** The image before restoration, in the truth's units. */
  observed: ImageLike;
}

/** The values of each image at the pixels that none of them lacks. */
function sharedValues(images: Record<string, ImageLike>, region: Region | undefined): ArrayLike<number>[] {
  const lists = readCompared(images, region).map(({ data }) => data);
  const missing = new Uint8Array(lists[0].length);
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) if (Number.isNaN(list[i])) missing[i] = 1;
  }
  if (!missing.includes(1)) return lists;
  if (!missing.includes(0))
    throw invalid`${Object.keys(images).join(' and ')} must share a pixel that is not NaN; received none.`;
  return lists.map((list) => Float64Array.from(list).filter((_, i) => !missing[i]));
}

/** The root mean square of `values − reference`, scaled on the way so that no square overflows. */
function rms(values: ArrayLike<number>, reference?: ArrayLike<number>): number {
  const scale = normalisingScale(Math.max(peakOf(values), peakOf(reference ?? [])));
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    const difference = scale * values[i] - (reference ? scale * reference[i] : 0);
    squares += difference * difference;
  }
  return Math.sqrt(squares / values.length) / scale;
}

/**
 * The root mean square of `image − truth`, in their units. A pixel that is NaN in either is left out.
 *
 * @example
 * ```ts
 * import { rmse } from 'ndarray-deconvolve';
 *
 * console.log(rmse([1, 2, 3, 8], [1, 2, 3, 4])); // 2
 * ```
 */
export function rmse(image: ImageLike, truth: ImageLike, options: ComparisonOptions = {}): number {
  checkOptions(options, ['region'], 'rmse');
  const [values, expected] = sharedValues({ image, truth }, options.region);
  return rms(values, expected);
}

/**
 * `‖image − truth‖ / ‖truth‖`, the `error` of a solver's history. A pixel that is NaN in either is left out.
 *
 * @example
 * ```ts
 * import { relativeError } from 'ndarray-deconvolve';
 *
 * console.log(relativeError([3, 5], [3, 4])); // 0.2
 * ```
 */
export function relativeError(image: ImageLike, truth: ImageLike, options: ComparisonOptions = {}): number {
  checkOptions(options, ['region'], 'relativeError');
  const [values, expected] = sharedValues({ image, truth }, options.region);
  const norm = rms(expected);
  if (norm === 0) throw invalid`{truth} must not be all zero where it is compared; rmse accepts that.`;
  return rms(values, expected) / norm;
}

/**
 * The peak signal-to-noise ratio in decibels, `20 log₁₀(dataRange / rmse)`: infinite for equal images.
 * A pixel that is NaN in either is left out.
 *
 * @example
 * ```ts
 * import { psnr } from 'ndarray-deconvolve';
 *
 * console.log(psnr([1, 99], [0, 100])); // 40
 * ```
 */
export function psnr(image: ImageLike, truth: ImageLike, options: DataRangeOptions = {}): number {
  checkOptions(options, ['region', 'dataRange'], 'psnr');
  const [values, expected] = sharedValues({ image, truth }, options.region);
  return 20 * Math.log10(chooseDataRange(options.dataRange, expected) / rms(values, expected));
}

/**
 * The improvement in signal-to-noise ratio (ISNR) in decibels, `20 log₁₀(‖observed − truth‖ / ‖image − truth‖)`:
 * positive if the restoration helped. A pixel that is NaN in any of the three is left out.
 *
 * @example
 * ```ts
 * import { snrImprovement } from 'ndarray-deconvolve';
 *
 * console.log(snrImprovement([1, 19], [0, 20], { observed: [10, 10] })); // 20
 * ```
 */
export function snrImprovement(image: ImageLike, truth: ImageLike, options: SnrImprovementOptions): number {
  checkOptions(options, ['observed', 'region'], 'snrImprovement');
  const { observed, region } = options;
  const [restored, expected, original] = sharedValues({ image, truth, observed }, region);
  const [before, after] = [rms(original, expected), rms(restored, expected)];
  return before === after ? 0 : 20 * Math.log10(before / after);
}
