import { originOf } from '../image/boundary';
import { EPSILON } from '../image/create';
import { copyPixels } from '../image/input';
import { type Notice, invalid, notice } from '../image/notices';
import { coordinatesOf, positionOf } from '../image/shape';
import { normalisingScale, rangeOf, sumOf } from '../image/statistics';
import type { FloatArray, FloatImage, Pixels } from '../image/types';

/**
 * Lowers all values by the one amount that keeps their sum once the negative ones are set to zero. That is the
 * nearest non-negative array of the same sum; clipping alone would turn noisy wings into a halo.
 */
export function removeNegatives(values: FloatArray): void {
  const total = sumOf(values);
  let level = 0;
  for (let previous = -1; level > previous;) {
    let kept = 0;
    let count = 0;
    for (const value of values) {
      if (value > level) {
        kept += value;
        count++;
      }
    }
    [previous, level] = [level, Math.max(level, (kept - total) / count)];
  }
  for (let i = 0; i < values.length; i++) values[i] = Math.max(values[i] - level, 0);
}

function peaksInCorner({ data, shape }: FloatImage, peak: number): boolean {
  const inCorner = coordinatesOf(data.indexOf(peak), shape).every(
    (index, axis) => index === 0 || index === shape[axis] - 1,
  );
  return (
    inCorner && shape.some((length) => length > 2) && data[positionOf(shape.map(originOf), shape)] < peak
  );
}

/** A finite PSF as solvers need it: non-negative, with unit sum. Repairs and doubts go into `notices`. */
export function conditionPsf(given: Pixels, notices: Notice[]): FloatImage {
  const psf = copyPixels(given, 'float64');
  const { data, shape } = psf;
  const { min, max } = rangeOf(data);
  const scale = normalisingScale(Math.max(max, -min));
  data.forEach((value, i) => (data[i] = value * scale));
  const total = sumOf(data);
  if (!(total > max * scale * EPSILON.float32))
    throw invalid`{psf} must have a positive sum; received one that sums to ${total / scale}.`;
  if (peaksInCorner(psf, max * scale)) {
    notices.push(
      notice.psfInCorner`The PSF peaks in a corner, but its origin is taken to be index [${shape.map(originOf).join(', ')}], so the result is shifted. If it came from an inverse FFT, roll it by half its size first.`,
    );
  }
  if (min < -max * EPSILON.float32) {
    const share = -sumOf(data.filter((value) => value < 0)) / total;
    notices.push(
      notice.psfNegative`The PSF has negative values (${(100 * share).toPrecision(2)}% of its sum). It was replaced by the nearest non-negative PSF of the same sum.`,
    );
  }
  if (min < 0) removeNegatives(data);
  data.forEach((value, i) => (data[i] = value / total));
  return psf;
}
