import type { Region } from '../image/region';
import type { Pixels } from '../image/types';
import { resample } from '../psf/resample';

/** A region of a coarse map that is stretched to `lengths`, linearly between the centres of its cells. */
export function resizeLinearly(
  map: Pixels,
  lengths: readonly number[],
  { start, shape }: Region,
): Pixels & { data: Float64Array } {
  const taps = map.shape.map((cells, axis) =>
    Array.from({ length: shape[axis] }, (_, i) => {
      const position = Math.max(
        0,
        Math.min(((start[axis] + i + 0.5) * cells) / lengths[axis] - 0.5, cells - 1),
      );
      return { first: Math.floor(position), weights: [1 - (position % 1), position % 1] };
    }),
  );
  return { data: resample(map, taps).data as Float64Array, shape };
}
