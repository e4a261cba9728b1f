const CHUNK = new Float64Array(2048);

/** Hands a long typed array over in pieces of one type. A loop that has met many types of array is several times slower. */
function eachChunk(values: ArrayLike<number>, visit: (chunk: Float64Array, length: number) => void): void {
  const isTyped = values.length >= CHUNK.length && ArrayBuffer.isView(values);
  for (let start = 0; start < values.length; start += CHUNK.length) {
    const length = Math.min(CHUNK.length, values.length - start);
    if (isTyped) CHUNK.set((values as Float64Array).subarray(start, start + length));
    else for (let i = 0; i < length; i++) CHUNK[i] = values[start + i];
    visit(CHUNK, length);
  }
}

export function sumOf(values: ArrayLike<number>): number {
  let total = 0;
  eachChunk(values, (chunk, length) => {
    let running = total;
    for (let i = 0; i < length; i++) running += chunk[i];
    total = running;
  });
  return total;
}

export interface Scan {
  /** Of the finite values. */
  min: number;
  max: number;
  nonFinite: number;
  total: number;
}

/** The range and the sum in one reading, which costs no more than either. */
export function scanOf(values: ArrayLike<number>): Scan {
  const scan = { min: Infinity, max: -Infinity, nonFinite: 0, total: 0 };
  eachChunk(values, (chunk, length) => {
    let { min, max, total } = scan;
    for (let i = 0; i < length; i++) {
      const value = chunk[i];
      total += value;
      if (value >= min && value <= max) continue;
      if (value - value !== 0) scan.nonFinite++;
      else {
        if (value < min) min = value;
        if (value > max) max = value;
      }
    }
    scan.min = min;
    scan.max = max;
    scan.total = total;
  });
  return scan;
}

/** The least and greatest finite values, and how many are not finite. */
export function rangeOf(values: ArrayLike<number>): Omit<Scan, 'total'> {
  const { min, max, nonFinite } = scanOf(values);
  return { min, max, nonFinite };
}

/** The greatest magnitude among the finite values, or 0 if there are none. */
export function peakOf(values: ArrayLike<number>): number {
  const { min, max } = rangeOf(values);
  return Math.max(0, -min, max);
}

/** The power of two that brings `peak` close to 1. It changes no digit, and keeps sums and squares in range. */
export function normalisingScale(peak: number): number {
  return peak > 0 ? 2 ** -Math.max(-1000, Math.min(1000, Math.round(Math.log2(peak)))) : 1;
}

/** Up to `limit` positions, spread evenly over `length`. */
export function samplePositions(length: number, limit: number): Float64Array {
  const count = Math.min(limit, length);
  // The golden-ratio jitter keeps a regular step from landing on the same few columns.
  const positions = new Float64Array(count);
  for (
    let i = 0, jitter = 0;
    i < count;
    i++, jitter += jitter < 0.3819660113 ? 0.6180339887 : -0.3819660113
  ) {
    positions[i] = count === length ? i : Math.floor(((i + jitter) * length) / count);
  }
  return positions;
}

/** An evenly spread, sorted sample of the finite values: all of them, unless there are more than `limit`. */
export function sortedSample(values: ArrayLike<number>, limit = 65536): Float64Array {
  const sample = samplePositions(values.length, limit);
  let kept = 0;
  for (let i = 0; i < sample.length; i++) {
    const value = values[sample[i]];
    if (Number.isFinite(value)) sample[kept++] = value;
  }
  return sample.subarray(0, kept).sort();
}

/** The value that `fraction` of a sorted list lies below, interpolated linearly. */
export function quantile(sorted: ArrayLike<number>, fraction: number): number {
  const rank = fraction * (sorted.length - 1);
  const below = sorted[Math.floor(rank)];
  return below + (rank % 1) * (sorted[Math.ceil(rank)] - below);
}

/** The sum of products of `weights` with as many values, which are `step` apart from `first`. */
export function weightedSum(
  weights: Float64Array,
  values: Float64Array,
  first: number,
  step: number,
): number {
  let total = 0;
  for (let i = 0, at = first | 0, stride = step | 0; i < weights.length; i++, at += stride)
    total += weights[i] * values[at];
  return total;
}

/** Hoare's selection: gives the value of this rank, and leaves none smaller after it. There must be no NaN. */
function select(values: Float64Array, count: number, rank: number): number {
  for (let low = 0, high = count - 1; low < high;) {
    const pivot = values[rank];
    let up = low;
    let down = high;
    while (up <= down) {
      while (values[up] < pivot) up++;
      while (values[down] > pivot) down--;
      if (up > down) break;
      const value = values[up];
      values[up++] = values[down];
      values[down--] = value;
    }
    if (down < rank) low = up;
    if (rank < up) high = down;
  }
  return values[rank];
}

const SHORT_LIST = new Float64Array(256);

/** The median of the first `count` values. A survey takes thousands of short ones, so those are not sorted. */
export function medianOf(values: ArrayLike<number>, count = values.length): number {
  let isPlain = count > 0 && count <= SHORT_LIST.length;
  for (let i = 0; isPlain && i < count; i++) isPlain = !Number.isNaN((SHORT_LIST[i] = values[i]));
  if (!isPlain) return quantile(new Float64Array(values).subarray(0, count).sort(), 0.5);
  const below = select(SHORT_LIST, count, (count - 1) >> 1);
  if (count % 2 === 1) return below;
  let above = Infinity;
  for (let i = count >> 1; i < count; i++) if (SHORT_LIST[i] < above) above = SHORT_LIST[i];
  return below + 0.5 * (above - below);
}

/** The median of the first `count` values, and their median distance from it as a standard deviation. It overwrites them. */
export function medianAndScatter(values: Float64Array, count = values.length): [number, number] {
  const median = medianOf(values, count);
  for (let i = 0; i < count; i++) values[i] = Math.abs(values[i] - median);
  return [median, medianOf(values, count) / MEDIAN_DEVIATION];
}

/** The median magnitude of unit normal noise. */
export const MEDIAN_DEVIATION = 0.6745;
/** Its reciprocal. Each is rounded by itself, so swapping one for the other changes results in the fifth digit. */
export const SIGMA_PER_MEDIAN = 1.4826;

/** The median of sorted values, and their noise judged from the lower half, which stars do not disturb. */
export function levelAndNoise(sorted: ArrayLike<number>): { level: number; noise: number } {
  const level = quantile(sorted, 0.5);
  return { level, noise: SIGMA_PER_MEDIAN * (level - quantile(sorted, 0.25)) };
}
