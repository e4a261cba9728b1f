import { sizeOf } from '../../image/shape';
import { sumOf, weightedSum } from '../../image/statistics';
import { type LevelSample, emptySample } from './bins';

/** A fourth difference. Along both axes of a plane it leaves little but noise. */
export const DETAIL = Float64Array.of(1, -4, 6, -4, 1).map((tap) => tap / Math.sqrt(70));
const CURVATURE = Float64Array.of(-1, 2, -1);
const COARSE_DETAIL = Float64Array.of(0, ...CURVATURE, 0).map((tap) => tap / Math.sqrt(6));
/** Weighs the pixels as the detail weighs their variances. */
const LEVEL = DETAIL.map((tap) => tap * tap);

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
  const { levels, squares, coarseSquares } = emptySample(patches.length * sizeOf(shape));
  const [detailOf, partnerOf, coarseOf, levelOf] = [DETAIL, DETAIL, COARSE_DETAIL, LEVEL].map((taps) =>
    patchFilter(shape, taps),
  );
  let [shared, total, count] = [0, 0, 0];
  patches.forEach(({ values, weight, partner }) => {
    const [details, coarse, own] = [detailOf(values), coarseOf(values), levelOf(values)];
    const others = partner && partnerOf(partner);
    for (let i = 0; i < details.length; i++) {
      if (Number.isNaN(details[i])) continue;
      levels[count] = own[i];
      coarseSquares[count] = weight * (coarse[i] * coarse[i]);
      squares[count++] = weight * (details[i] * details[i]);
      if (!others || Number.isNaN(others[i])) continue;
      shared += details[i] * others[i];
      total += (details[i] ** 2 + others[i] ** 2) / 2;
    }
  });
  return {
    levels: levels.subarray(0, count),
    squares: squares.subarray(0, count),
    coarseSquares: coarseSquares.subarray(0, count),
    repeated: shared / total,
  };
}
