import { levelAndNoise, quantile } from '../../image/statistics';
import type { Pixels } from '../../image/types';
import { type Sample, samplesAround, sortedValues } from './plane';
import type { StarProfile } from './star-profile';

/** A robust level, and the standard deviation about it. */
export interface Sky {
  level: number;
  noise: number;
}

export function skyOf(samples: readonly Sample[]): Sky {
  return levelAndNoise(sortedValues(samples));
}

/** The finite pixels of the outermost rows and columns. */
export function rimOf({ data, shape: [rows, columns] }: Pixels): Sample[] {
  const samples: Sample[] = [];
  for (let y = 0; y < rows; y++) {
    const step = y === 0 || y === rows - 1 ? 1 : Math.max(1, columns - 1);
    for (let x = 0; x < columns; x += step) samples.push({ y, x, value: data[y * columns + x] });
  }
  return samples.filter(({ value }) => Number.isFinite(value));
}

/** The highest pixel of the 3×3 block with the most light. `skipHighest` keeps a hot pixel from deciding that. */
export function findPeak(
  { data, shape: [rows, columns] }: Pixels,
  sky: number,
  skipHighest: boolean,
): Sample {
  let [most, position] = [-Infinity, 0];
  for (let y = 1; y < rows - 1; y++) {
    for (let x = 1; x < columns - 1; x++) {
      let light = 0;
      let highest = -Infinity;
      let at = 0;
      for (let first = (y - 1) * columns + x - 1, line = 0; line < 3; line++, first += columns) {
        for (let i = first; i < first + 3; i++) {
          const height = data[i] - sky;
          if (!Number.isFinite(height)) continue;
          light += height;
          if (height > highest) {
            highest = height;
            at = i;
          }
        }
      }
      if (highest === -Infinity) continue;
      if (skipHighest) light -= highest;
      if (light > most) [most, position] = [light, at];
    }
  }
  return { y: Math.floor(position / columns), x: position % columns, value: data[position] };
}

/** A first guess: the width is that of the first ring about the peak whose median is below half of it. */
export function guessProfile(pixels: Pixels, { y, x, value }: Sample, sky: number): StarProfile {
  const peak = value - sky;
  const isBright = (radius: number): boolean =>
    quantile(sortedValues(samplesAround(pixels, [y, x], radius - 0.5, radius + 0.5)), 0.5) - sky > peak / 2;
  let radius = 1;
  while (peak > 0 && isBright(radius)) radius += Math.ceil(radius / 8);
  return { centroid: [y, x], fwhm: Math.max(1.5, 2 * radius - 1), peak };
}
