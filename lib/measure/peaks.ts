import { asVolume } from '../image/shape';
import type { Pixels } from '../image/types';

/**
 * The row-major positions of the local maxima above `least`, highest first. Of equal neighbours the first counts, and
 * NaN is no neighbour.
 */
export function findPeaks({ data, shape }: Pixels, least: number): number[] {
  const [depth, height, width] = asVolume(shape, 1);
  const isHighest = (at: number): boolean => {
    const [plane, row, column] = [
      Math.floor(at / width / height),
      Math.floor(at / width) % height,
      at % width,
    ];
    for (let z = Math.max(0, plane - 1); z <= Math.min(depth - 1, plane + 1); z++) {
      for (let y = Math.max(0, row - 1); y <= Math.min(height - 1, row + 1); y++) {
        for (let x = Math.max(0, column - 1); x <= Math.min(width - 1, column + 1); x++) {
          const other = (z * height + y) * width + x;
          if (other < at ? data[other] >= data[at] : data[other] > data[at]) return false;
        }
      }
    }
    return true;
  };
  const peaks: number[] = [];
  for (let i = 0; i < data.length; i++) {
    const isRising = data[i + 1] > data[i] && (i + 1) % width > 0;
    if (data[i] > least && !isRising && isHighest(i)) peaks.push(i);
  }
  return peaks.sort((a, b) => data[b] - data[a]);
}
