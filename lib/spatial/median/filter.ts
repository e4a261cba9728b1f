import { createImage } from '../../image/create';
import { checkImage, viewPixels } from '../../image/input';
import { settleOptions } from '../../image/option-table';
import { asVolume } from '../../image/shape';
import type { FloatImage, ImageLike } from '../../image/types';
import { MEDIAN_OPTIONS, type MedianFilterOptions, exactPrecision } from './options';
import { planMedian, runMedian, sourceIndices } from './plan';

/** What `medianFilter` returns. */
export interface MedianFilterResult {
  /** The smoothed image or the residual. */
  image: FloatImage;
  /** How many pixels lie further than `threshold` from their median. */
  corrections: number;
}

/**
 * Georgiev's MEDFIL: the exact median in a circular window, at a cost a pixel in proportion to the diameter. A stack
 * is filtered plane by plane. NaN and infinite pixels are left out of every window; of an even count the lower middle
 * is taken, and NaN if none is left.
 *
 * @example
 * ```ts
 * import { medianFilter } from 'ndarray-deconvolve';
 *
 * const frame = [
 *   [10, 11, 10],
 *   [12, 900, 11],
 *   [10, 12, 11],
 * ];
 * const { image, corrections } = medianFilter(frame, { diameter: 3, threshold: 50 });
 * console.log(image.get(1, 1), corrections); // 11 1
 * ```
 */
export function medianFilter(image: ImageLike, options: MedianFilterOptions): MedianFilterResult {
  const input = checkImage(image, 'image');
  const settings = settleOptions(options, MEDIAN_OPTIONS, 'medianFilter');
  const [planes, rows] = asVolume(input.shape, 1);
  const result = createImage(input.shape, settings.precision ?? exactPrecision(input.dtype));
  const plan = planMedian(input.shape, settings);
  const corrections = runMedian(plan, {
    source: viewPixels(input, 'image').data,
    planes,
    rows,
    sourceRows: sourceIndices(0, rows, plan.halfWidths.length, rows, settings.boundary),
    output: result.data,
  });
  return { image: result, corrections };
}
