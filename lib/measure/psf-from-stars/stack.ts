import { originOf } from '../../image/boundary';
import { coordinatesOf, positionOf, sizeOf } from '../../image/shape';
import type { FloatArray, Pixels } from '../../image/types';
import { resample, tapsAt } from '../../psf/resample';
import { type Star, scatterOf, skyAt } from './fit';
import type { Profile } from './profile';

/** What the stars have beyond the profile, and its standard error, which is infinite where no star was seen. */
export interface Residuals {
  values: Float64Array;
  errors: Float64Array;
}

/** Short, since a hole or a cosmic ray spoils every pixel within reach. */
const REACH = 3;
const CLIP = 3;
/** No star outweighs the one of this rank, so that the rest can outvote its neighbours. */
const BEST_RANK = 5;

/**
 * A star less its sky and the profile, over its peak, moved onto the PSF's grid; NaN where it was not seen. Only
 * this small remainder is interpolated, so even an undersampled core keeps its width.
 */
function alignedResidual(pixels: Pixels, star: Star, profile: Profile, shape: number[]): FloatArray {
  const box = shape.map((length) => length + 2 * REACH);
  const corner = star.centre.map((at, axis) => Math.round(at) - originOf(box[axis]));
  const data = new Float64Array(sizeOf(box));
  const point = [...corner];
  for (let i = 0; i < data.length; i++) {
    const isInside = point.every((at, axis) => at >= 0 && at < pixels.shape[axis]);
    const value = isInside ? pixels.data[positionOf(point, pixels.shape)] : NaN;
    data[i] = (value - skyAt(star, point)) / star.peak - profile.at(point, star.centre);
    for (let axis = box.length - 1; axis >= 0 && ++point[axis] === corner[axis] + box[axis]; axis--)
      point[axis] = corner[axis];
  }
  const taps = shape.map((length, axis) =>
    Array.from({ length }, (_, i) => tapsAt(star.centre[axis] - corner[axis] + i - originOf(length), REACH)),
  );
  return resample({ data, shape: box }, taps).data;
}

/** The weighted mean of the values near the weighted median, and its standard error. */
function combine(votes: { value: number; scatter: number }[]): [number, number] {
  if (votes.length === 0) return [0, Infinity];
  votes.sort((a, b) => a.value - b.value);
  let half = votes.reduce((sum, { scatter }) => sum + 0.5 / scatter, 0) * (1 - 1e-9);
  // Of two equal votes the lower wins, since neighbours only add light.
  const median = votes.find(({ scatter }) => (half -= 1 / scatter) <= 0)!.value;
  let [sum, weight] = [0, 0];
  for (const { value, scatter } of votes) {
    if (Math.abs(value - median) > CLIP * scatter) continue;
    sum += value / scatter ** 2;
    weight += 1 / scatter ** 2;
  }
  return [sum / weight, weight ** -0.5];
}

/** Combines the stars, pixel by pixel, on a grid of this shape. */
export function stackResiduals(pixels: Pixels, stars: Star[], profile: Profile, shape: number[]): Residuals {
  const stamps = stars.map((star) => alignedResidual(pixels, star, profile, shape));
  const least = stars.map(({ noise }) => noise).sort((a, b) => a - b)[Math.min(BEST_RANK, stars.length) - 1];
  const voters = stars.map((star) => ({ ...star, noise: Math.max(least, star.noise) }));
  const origin = shape.map(originOf);
  const [values, errors] = [new Float64Array(sizeOf(shape)), new Float64Array(sizeOf(shape))];
  for (let at = 0; at < values.length; at++) {
    const height = profile.at(coordinatesOf(at, shape), origin);
    const votes = voters.map((star, i) => ({ value: stamps[i][at], scatter: scatterOf(star, height) }));
    [values[at], errors[at]] = combine(votes.filter(({ value }) => Number.isFinite(value)));
  }
  return { values, errors };
}
