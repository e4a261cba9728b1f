import { coordinatesOf, sizeOf } from '../../image/shape';
import { sortedSample } from '../../image/statistics';
import type { FloatImage } from '../../image/types';

/** How far below the low tail, in widths of that tail, a suspect lies. For Gaussian noise that is 7.6 σ. */
const TAIL_WIDTHS = 5;
/** A clump of bad pixels is peeled from the outside, one layer a round. */
const ROUNDS = 8;

function medianOfNeighbours({ data, shape }: FloatImage, position: number, missing: number): number {
  const neighbours = coordinatesOf(position, shape).flatMap((index, axis) => {
    const stride = sizeOf(shape.slice(axis + 1));
    return [-1, 1]
      .filter((step) => index + step >= 0 && index + step < shape[axis])
      .map((step) => data[position + step * stride]);
  });
  return neighbours.map((value) => (Number.isNaN(value) ? missing : value)).sort((a, b) => a - b)[
    neighbours.length >> 1
  ];
}

/**
 * Sets to NaN the negative pixels that lie far below both the image's noise and their neighbours, and counts them.
 * One of them would otherwise set the offset of the whole image. Real negative features are blurred, and so stay.
 */
export function dropWildNegatives(image: FloatImage): number {
  const { data } = image;
  const sample = sortedSample(data);
  const lowRank = Math.max(1, Math.floor(0.01 * sample.length));
  const low = sample[lowRank];
  const bound = Math.min(
    0,
    low - TAIL_WIDTHS * (sample[Math.max(lowRank + 1, Math.floor(0.1 * sample.length))] - low),
  );
  let suspects: number[] = [];
  for (let i = 0; i < data.length; i++) if (data[i] < bound) suspects.push(i);
  const count = suspects.length;
  for (let round = 0; round < ROUNDS; round++) {
    const wild = suspects.filter((i) => low - medianOfNeighbours(image, i, low) < (low - data[i]) / 4);
    if (wild.length === 0) break;
    for (const i of wild) data[i] = NaN;
    suspects = suspects.filter((i) => !Number.isNaN(data[i]));
  }
  return count - suspects.length;
}
