// The median of one tile. This module imports nothing, so that a worker can run it on shared arrays.
//
// A tile and its margins are sorted once, and the ranks are cut into bins of equal size. Huang's sliding histogram
// then finds the median's bin, and a scan of that bin for pixels inside the window finds the median. The number of
// bins and their size are both in proportion to the window's width, whatever the values are.

/** Plain data. Each task writes its own tile of `output` and its own item of `corrections`. */
export interface MedianJob {
  /** Row-major planes. */
  source: ArrayLike<number>;
  planes: number;
  /** The size of a plane of `output`. */
  rows: number;
  columns: number;
  /** For each row and column of a plane with its margins, the source's row or column; negative for zeros. */
  sourceRows: Int32Array;
  sourceColumns: Int32Array;
  /** The window: the half-width of each row, and the half-height of each column. */
  halfWidths: Int32Array;
  halfHeights: Int32Array;
  tileRows: number;
  tileColumns: number;
  threshold: number;
  /** 1 for the residual, 0 for the smoothed image. */
  residual: number;
  output: Float32Array | Float64Array;
  corrections: Uint32Array;
}

/** Arrays with an item for each pixel of a tile with its margins. */
interface Scratch {
  values: Float64Array;
  /** The values as unsigned 64-bit integers in the same order. Once sorted, each rank's row and column. */
  high: Int32Array;
  low: Int32Array;
  order: Int32Array;
  spare: Int32Array;
  /** The count of each bin, the window's rims, then each pixel's bin. V8 checks one array faster than three. */
  table: Int32Array;
}

export const SCRATCH_BYTES_PER_PIXEL = 28;

const DIGIT_BITS = 11;
const DIGIT_MASK = 2 ** DIGIT_BITS - 1;
const MOST_BINS = 2 ** 15 + 2;
const SIGN_BIT = 1 << 31;
const HIGH_WORD = new Int32Array(Float64Array.of(1).buffer)[0] === 0 ? 1 : 0;

const digitStarts = new Int32Array(DIGIT_MASK + 1);
const scratches = new WeakMap<Int32Array, Scratch>();

/** Jobs with the same window, such as the bands of a stream, share their scratch. */
function scratchFor({ halfWidths, halfHeights }: MedianJob, size: number): Scratch {
  let scratch = scratches.get(halfWidths);
  if (!scratch || scratch.values.length < size) {
    const [high, low, order, spare] = Array.from({ length: 4 }, () => new Int32Array(size));
    scratch = {
      values: new Float64Array(size),
      high,
      low,
      order,
      spare,
      table: new Int32Array(MOST_BINS + 2 * halfWidths.length + halfHeights.length + size),
    };
    scratches.set(halfWidths, scratch);
  }
  return scratch;
}

function gather(
  job: MedianJob,
  plane: number,
  rows: Int32Array,
  columns: Int32Array,
  values: Float64Array,
): void {
  const { source } = job;
  const planeStart = plane * (source.length / job.planes);
  for (let y = 0, next = 0; y < rows.length; y++) {
    const start = planeStart + rows[y] * job.columns;
    for (let x = 0; x < columns.length; x++)
      values[next++] = (rows[y] | columns[x]) < 0 ? 0 : source[start + columns[x]];
  }
}

/** A stable radix sort of `order` by one word of the keys, which looks only at the bits set in `varying`. */
function sortByWord(scratch: Scratch, keys: Int32Array, count: number, varying: number): void {
  while (varying !== 0) {
    const { order, spare } = scratch;
    const shift = 31 - Math.clz32(varying & -varying);
    varying &= ~(DIGIT_MASK << shift);
    digitStarts.fill(0);
    for (let i = 0; i < count; i++) digitStarts[(keys[order[i]] >>> shift) & DIGIT_MASK]++;
    for (let digit = 0, start = 0; digit <= DIGIT_MASK; digit++) {
      const length = digitStarts[digit];
      digitStarts[digit] = start;
      start += length;
    }
    for (let i = 0; i < count; i++) spare[digitStarts[(keys[order[i]] >>> shift) & DIGIT_MASK]++] = order[i];
    [scratch.order, scratch.spare] = [spare, order];
  }
}

/** Lists the finite pixels in `order`, least first, and counts them. */
function sortFinite(scratch: Scratch, size: number): number {
  const { values, high, low, order } = scratch;
  const words = new Int32Array(values.buffer);
  let [count, varyingLow, varyingHigh] = [0, 0, 0];
  for (let i = 0; i < size; i++) {
    if (!Number.isFinite(values[i])) continue;
    const upper = words[2 * i + HIGH_WORD];
    const lower = words[2 * i + 1 - HIGH_WORD];
    // Negating, unlike inverting, keeps the trailing zeros of integers and float32 values, which need no pass.
    low[i] = upper < 0 ? -lower : lower;
    high[i] = upper < 0 ? ~upper + (lower === 0 ? 1 : 0) : upper ^ SIGN_BIT;
    order[count++] = i;
    varyingLow |= low[i] ^ low[order[0]];
    varyingHigh |= high[i] ^ high[order[0]];
  }
  sortByWord(scratch, low, count, varyingLow);
  sortByWord(scratch, high, count, varyingHigh);
  return count;
}

/** Where the window's pixels on one side lie, from its centre. */
function rimOf(halves: Int32Array, along: number, across: number): Int32Array {
  return halves.map((half, i) => (i - (halves.length >> 1)) * along + half * across);
}

/**
 * Moves the histogram by one pixel, and gives the change in the number of pixels below the bin `pivot`. All the
 * arguments but the first and last are places in `table`.
 */
function slide(
  table: Int32Array,
  rim: number,
  rimEnd: number,
  from: number,
  to: number,
  pivot: number,
): number {
  let change = 0;
  for (let i = rim; i < rimEnd; i++) {
    // The window is symmetric about its centre, so the trailing rim mirrors the leading one.
    const offset = table[i];
    const leaving = table[(from - offset) | 0];
    const entering = table[(to + offset) | 0];
    table[leaving] = (table[leaving] - 1) | 0;
    table[entering] = (table[entering] + 1) | 0;
    change = (change + ((leaving - pivot) >> 31) - ((entering - pivot) >> 31)) | 0;
  }
  return change;
}

/** Writes the median of each window of a tile, row-major, to `medians`. */
function findMedians(
  job: MedianJob,
  scratch: Scratch,
  rows: number,
  columns: number,
  medians: Float64Array,
): void {
  const { halfWidths, halfHeights } = job;
  const [reachY, reachX] = [halfWidths.length >> 1, halfHeights.length >> 1];
  const [height, width] = [rows + 2 * reachY, columns + 2 * reachX];
  const finite = sortFinite(scratch, height * width);
  const { values, order, table, high: rowOfRank, low: columnOfRank } = scratch;

  // The last term keeps within MOST_BINS.
  const rankBits = Math.ceil(Math.log2(height * width));
  const binShift = Math.max(2, ((rankBits - 1) >> 1) - 3, rankBits - 15);
  const ignoredBin = (finite >> binShift) + 1;
  const right = MOST_BINS;
  const left = right + halfWidths.length;
  const down = left + halfWidths.length;
  const firstPixel = down + halfHeights.length;
  table.set(rimOf(halfWidths, width, 1), right);
  table.set(rimOf(halfWidths, width, -1), left);
  table.set(rimOf(halfHeights, 1, width), down);
  const counts = table.subarray(0, ignoredBin + 1).fill(0);
  const bins = table.subarray(firstPixel, firstPixel + height * width).fill(ignoredBin);
  for (let rank = 0; rank < finite; rank++) {
    bins[order[rank]] = rank >> binShift;
    rowOfRank[rank] = (order[rank] / width) | 0;
    columnOfRank[rank] = order[rank] - rowOfRank[rank] * width;
  }
  // One more than the window's half-width at each distance in rows, and 0 beyond its reach.
  const limits = new Int32Array(2 * height);
  let area = 0;
  for (let y = 0; y < halfWidths.length; y++) {
    limits[height + y - reachY] = halfWidths[y] + 1;
    for (let x = -halfWidths[y]; x <= halfWidths[y]; x++, area++) counts[bins[y * width + reachX + x]]++;
  }

  let [bin, below, x, centre] = [0, 0, 0, firstPixel + reachY * width + reachX];
  // The window snakes down the tile, so that it is filled only once.
  for (let y = 0; y < rows; y++) {
    const step = y % 2 === 0 ? 1 : -1;
    const firstLimit = height - y - reachY;
    const rim = step > 0 ? right : left;
    if (y > 0) below += slide(table, down, firstPixel, centre, (centre += width), bin);
    for (let done = 0; done < columns; done++) {
      if (done > 0) {
        below += slide(table, rim, rim + halfWidths.length, centre, (centre += step), bin);
        x += step;
      }
      const middle = (area - counts[ignoredBin] - 1) >> 1;
      if (middle < 0) {
        medians[y * columns + x] = NaN;
        continue;
      }
      while (below > middle) below -= counts[--bin];
      while (below + counts[bin] <= middle) below += counts[bin++];
      // The bin is scanned from the end that is nearer to the median.
      const before = middle - below;
      const after = counts[bin] - 1 - before;
      const direction = before <= after ? 1 : -1;
      let rank = before <= after ? (bin << binShift) - 1 : Math.min(finite, (bin + 1) << binShift);
      for (let toPass = Math.min(before, after); toPass >= 0;) {
        rank = (rank + direction) | 0;
        const across = (columnOfRank[rank] - x - reachX) | 0;
        const distance = ((across ^ (across >> 31)) - (across >> 31)) | 0;
        toPass = (toPass + ((distance - limits[(rowOfRank[rank] + firstLimit) | 0]) >> 31)) | 0;
      }
      medians[y * columns + x] = values[order[rank]];
    }
  }
}

/** Does task number `task`, from 0 to `job.corrections.length − 1`. Tasks may run in any order, or at once. */
export function runMedianTask(job: MedianJob, task: number): void {
  const { halfWidths, halfHeights, tileRows, tileColumns, threshold, residual, output } = job;
  const [across, down] = [Math.ceil(job.columns / tileColumns), Math.ceil(job.rows / tileRows)];
  const plane = Math.floor(task / (across * down));
  const [top, left] = [(Math.floor(task / across) % down) * tileRows, (task % across) * tileColumns];
  const [rows, columns] = [Math.min(tileRows, job.rows - top), Math.min(tileColumns, job.columns - left)];
  const [height, width] = [rows + halfWidths.length - 1, columns + halfHeights.length - 1];

  const scratch = scratchFor(job, height * width);
  const { values } = scratch;
  gather(
    job,
    plane,
    job.sourceRows.subarray(top, top + height),
    job.sourceColumns.subarray(left, left + width),
    values,
  );
  const medians = new Float64Array(rows * columns);
  findMedians(job, scratch, rows, columns, medians);

  let corrections = 0;
  for (let y = 0; y < rows; y++) {
    const from = (y + (halfWidths.length >> 1)) * width + (halfHeights.length >> 1);
    const to = (plane * job.rows + top + y) * job.columns + left;
    for (let x = 0; x < columns; x++) {
      const median = medians[y * columns + x];
      const difference = values[from + x] - median;
      const corrected = Math.abs(difference) > threshold;
      if (corrected) corrections++;
      if (residual) output[to + x] = Math.abs(difference) <= threshold ? 0 : difference;
      else output[to + x] = corrected || threshold === 0 ? median : values[from + x];
    }
  }
  job.corrections[task] = corrections;
}

/** In a bundle the file is the user's whole program, which a worker must not run again. */
const isOwnFile = typeof __filename === 'string' && /[\\/]spatial[\\/]median[\\/]tile\.js$/.test(__filename);

export const MEDIAN_TASK = {
  run: runMedianTask,
  name: 'runMedianTask',
  path: isOwnFile ? __filename : undefined,
};
