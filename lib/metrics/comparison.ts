import { readPixels } from '../image/input';
import { invalid, option } from '../image/notices';
import { checkNumber } from '../image/options';
import { type Region, checkRegion, cropPixels } from '../image/region';
import { checkSameShape, coordinatesOf } from '../image/shape';
import { rangeOf } from '../image/statistics';
import type { ImageLike, Pixels } from '../image/types';

/** What every comparison of images takes. */
export interface ComparisonOptions {
  /** Compare this part alone, as if the images had been cropped to it. Default: all. */
  region?: Region;
}

/** Options of a comparison that is relative to the range of the values. */
export interface DataRangeOptions extends ComparisonOptions {
  /** The span of possible values, such as 255. Default: the truth's maximum less its minimum, in the region. */
  dataRange?: number;
}

/** Reads images of one shape, keyed by argument name, and crops them. NaN passes only if it can be left out. */
export function readCompared(
  images: Record<string, ImageLike>,
  region: Region | undefined,
  { allowNaN = true } = {},
): Pixels[] {
  const names = Object.keys(images);
  const whole = names.map((name) => readPixels(images[name], name));
  const box = checkRegion(region, 'region', whole[0].shape);
  return whole.map((pixels, which) => {
    checkSameShape(pixels.shape, names[which], whole[0].shape);
    const part = cropPixels(pixels, box);
    for (let i = 0; i < part.data.length; i++) {
      const value = part.data[i];
      if (Number.isFinite(value) || (allowNaN && Number.isNaN(value))) continue;
      const at = coordinatesOf(i, box.shape).map((index, axis) => index + box.start[axis]);
      throw invalid`${option(names[which])} must be finite${allowNaN ? ' or NaN' : ''} where it is compared; received ${value} at [${at.join(', ')}].`;
    }
    return part;
  });
}

export function chooseDataRange(dataRange: number | undefined, truth: ArrayLike<number>): number {
  if (dataRange !== undefined) return checkNumber(dataRange, 'dataRange', { above: 0 });
  const { min, max } = rangeOf(truth);
  if (max > min) return max - min;
  throw invalid`{dataRange} must be given, as a number above 0, when truth does not vary; received none.`;
}
