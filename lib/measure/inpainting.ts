import { asVolume, sizeOf } from '../image/shape';
import type { Pixels } from '../image/types';
import { resizeLinearly } from './resize';

/**
 * Draws each pixel towards the mean of its surroundings, as far as its `trust` is below 1. It works down and up a
 * pyramid, so a hole of any size is filled smoothly, with values within the range of the trusted ones.
 */
export function inpaint({ data, shape }: Pixels, trust: ArrayLike<number>): Pixels & { data: Float64Array } {
  const [depth, height, width] = asVolume(shape, 1);
  const halves = shape.map((length) => Math.ceil(length / 2));
  const [, rows, columns] = asVolume(halves, 1);
  const [means, weights] = [new Float64Array(sizeOf(halves)), new Float64Array(sizeOf(halves))];
  for (let row = 0, i = 0; row < depth * height; row++) {
    const first = ((Math.floor(row / height) >> 1) * rows + ((row % height) >> 1)) * columns;
    for (let x = 0; x < width; x++, i++) {
      if (!(trust[i] > 0)) continue;
      means[first + (x >> 1)] += trust[i] * data[i];
      weights[first + (x >> 1)] += trust[i];
    }
  }
  for (let i = 0; i < means.length; i++) means[i] /= weights[i] || 1;
  const coarse = { data: means, shape: halves };
  const isFilled = means.length === 1 || weights.every((weight) => weight >= 1);
  const filled = resizeLinearly(
    isFilled ? coarse : inpaint(coarse, weights),
    halves.map((length) => 2 * length),
    { start: shape.map(() => 0), shape },
  );
  for (let i = 0; i < data.length; i++)
    if (trust[i] > 0) filled.data[i] = data[i] + Math.max(0, 1 - trust[i]) * (filled.data[i] - data[i]);
  return filled;
}
