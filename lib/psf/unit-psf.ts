import { checkFinite, copyPixels, readPixels } from '../image/input';
import { invalid, option } from '../image/notices';
import { normalisingScale, peakOf, sumOf } from '../image/statistics';
import type { FloatImage, ImageLike } from '../image/types';

/** A float64 copy with unit sum. Negative values stay, since clipping noise would bias a measurement. */
export function readUnitPsf(value: ImageLike, name: string): FloatImage {
  const given = readPixels(value, name);
  checkFinite(given, name);
  const psf = copyPixels(given, 'float64');
  const { data } = psf;
  const scale = normalisingScale(peakOf(data));
  for (let i = 0; i < data.length; i++) data[i] *= scale;
  const total = sumOf(data);
  if (!(total > 0))
    throw invalid`${option(name)} must have a positive sum; received a sum of ${total / scale}.`;
  for (let i = 0; i < data.length; i++) data[i] /= total;
  return psf;
}
