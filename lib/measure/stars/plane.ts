import { readPixels } from '../../image/input';
import { invalid } from '../../image/notices';
import { formatShape } from '../../image/shape';
import type { ImageLike, Pixels } from '../../image/types';

/** A pixel, by its row and column. */
export interface Sample {
  y: number;
  x: number;
  value: number;
}

export function readPlane(image: ImageLike, owner: string): Pixels {
  const pixels = readPixels(image, 'image');
  if (pixels.shape.length === 2) return pixels;
  throw invalid`{image} must have 2 dimensions for ${owner}; received shape ${formatShape(pixels.shape)}.`;
}

/** The finite pixels whose centres lie from `inner` to `outer` away from a point. */
export function samplesAround(
  { data, shape: [rows, columns] }: Pixels,
  [row, column]: readonly number[],
  inner: number,
  outer: number,
): Sample[] {
  const samples: Sample[] = [];
  const [bottom, right] = [Math.min(rows - 1, row + outer), Math.min(columns - 1, column + outer)];
  for (let y = Math.max(0, Math.ceil(row - outer)); y <= bottom; y++) {
    for (let x = Math.max(0, Math.ceil(column - outer)); x <= right; x++) {
      const square = (y - row) ** 2 + (x - column) ** 2;
      const value = data[y * columns + x];
      if (square >= inner ** 2 && square <= outer ** 2 && Number.isFinite(value))
        samples.push({ y, x, value });
    }
  }
  return samples;
}

export function sortedValues(samples: readonly Sample[]): Float64Array {
  return new Float64Array(samples.map(({ value }) => value)).sort();
}
