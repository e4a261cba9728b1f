import { remapKernel } from '../../compute/placement';
import { sizeOf } from '../../image/shape';
import { quantile, rangeOf, sortedSample, sumOf, weightedSum } from '../../image/statistics';
import type { Pixels } from '../../image/types';
import { type LevelSample, emptySample } from './bins';

/** A fourth difference. Along both axes of a plane it leaves little but noise. */
export const DETAIL = Float64Array.of(1, -4, 6, -4, 1).map((tap) => tap / Math.sqrt(70));
const CURVATURE = Float64Array.of(-1, 2, -1);
const MEAN = DETAIL.map(() => 1 / DETAIL.length);
/** Weighs the pixels as the detail weighs their variances. */
const LEVEL = DETAIL.map((tap) => tap * tap);
/** The sky is the mean of the patch at this rank. */
const SKY_RANK = 0.1;
/** Round a star, the third moment's cube root is at least this share of the height above the sky. On a bright body it is less, and counts as 0. */
const LEAST_STANDING = 0.2;

export interface Patch {
  /** NaN where a pixel is not used. */
  values: Float64Array;
  weight: number;
  /** The same place in another plane of a volume. */
  partner?: Float64Array;
}

/** Filters `lines` of `count` pixels, whose starts are `pitch` apart and whose taps are `step` apart, into `sums`. */
function correlate(
  values: Float64Array,
  taps: Float64Array,
  step: number,
  [lines, count, pitch]: number[],
  sums: Float64Array,
): Float64Array {
  for (let line = 0, next = 0; line < lines; line++)
    for (let i = 0; i < count; i++) sums[next++] = weightedSum(taps, values, line * pitch + i, step);
  return sums;
}

/** Filters along each axis that is long enough, and keeps the part that has all its taps. Each result overwrites the last. */
function patchFilter(
  [rows, columns]: readonly number[],
  taps: Float64Array,
): (values: Float64Array) => Float64Array {
  const [down, along] = [rows, columns].map((length) => (length < taps.length ? Float64Array.of(1) : taps));
  const [height, width] = [rows + 1 - down.length, columns + 1 - along.length];
  const [half, whole] = [new Float64Array(rows * width), new Float64Array(height * width)];
  return (values) =>
    correlate(
      correlate(values, along, 1, [rows, width, columns], half),
      down,
      width,
      [1, whole.length, 0],
      whole,
    );
}

/** Like `patchFilter`, but gives the third central moment of the pixels that the detail takes in. */
function thirdMomentFilter(shape: readonly number[]): (values: Float64Array) => Float64Array {
  const [filters, power] = [[1, 2, 3].map(() => patchFilter(shape, MEAN)), new Float64Array(sizeOf(shape))];
  return (values) => {
    // A high pedestal would cost the cubes their digits.
    const { min } = rangeOf(values);
    power.fill(1);
    const [first, second, third] = filters.map((meanOf) => {
      for (let i = 0; i < power.length; i++) power[i] *= values[i] - min;
      return meanOf(power);
    });
    for (let i = 0; i < third.length; i++) third[i] -= first[i] * (3 * second[i] - 2 * first[i] * first[i]);
    return third;
  };
}

function skewOf(values: Float64Array): number {
  const mean = sumOf(values) / values.length;
  let [squares, cubes] = [0, 0];
  for (const value of values) {
    squares += (value - mean) * (value - mean);
    cubes += (value - mean) * (value - mean) * (value - mean);
  }
  return cubes / values.length / (squares / values.length) ** 1.5;
}

/** The skewness of each patch's curvature. */
export function skewsOf(patches: Pick<Patch, 'values'>[], shape: readonly number[]): number[] {
  const curvatureOf = patchFilter(shape, CURVATURE);
  return patches.map(({ values }) => skewOf(curvatureOf(values)));
}

/** The patches' usable pixels, and the share of their finest detail's power that their partners have too. */
export function sampleDetail(patches: Patch[], shape: readonly number[]): LevelSample & { repeated: number } {
  const { levels, squares, cubes } = emptySample(patches.length * sizeOf(shape));
  const [detailOf, partnerOf, levelOf] = [DETAIL, DETAIL, LEVEL].map((taps) => patchFilter(shape, taps));
  const cubesOf = thirdMomentFilter(shape);
  const means = patches.map(({ values }) => sumOf(values) / values.length);
  const sky = quantile(sortedSample(means), SKY_RANK);
  let [shared, total, count] = [0, 0, 0];
  patches.forEach(({ values, weight, partner }) => {
    const [details, moments, own] = [detailOf(values), cubesOf(values), levelOf(values)];
    const cubeWeight = weight ** 1.5;
    const others = partner && partnerOf(partner);
    for (let i = 0; i < details.length; i++) {
      if (Number.isNaN(details[i])) continue;
      levels[count] = own[i];
      const least = LEAST_STANDING * (own[i] - sky);
      cubes[count] = moments[i] < least * least * least ? 0 : cubeWeight * moments[i];
      squares[count++] = weight * (details[i] * details[i]);
      if (!others || Number.isNaN(others[i])) continue;
      shared += details[i] * others[i];
      total += (details[i] ** 2 + others[i] ** 2) / 2;
    }
  });
  return {
    levels: levels.subarray(0, count),
    squares: squares.subarray(0, count),
    cubes: cubes.subarray(0, count),
    repeated: shared / total,
  };
}

/** The power of a star's finest detail, over its third moment to the power 2/3. Only a narrow PSF makes it count. */
export function starDetailOf(psf: Pixels, shape: readonly [number, number]): number {
  const lengths = [1, ...shape].slice(-psf.shape.length);
  const core = remapKernel(psf, lengths, (offset, axis) =>
    2 * Math.abs(offset) < lengths[axis] ? offset : undefined,
  );
  const { squares, cubes } = sampleDetail([{ values: Float64Array.from(core.data), weight: 1 }], shape);
  const lopsided = sumOf(cubes.map((cube) => Math.max(0, cube) ** (2 / 3)));
  return lopsided > 0 ? sumOf(squares) / lopsided : 0;
}
