import { asVolume } from '../image/shape';
import { MEDIAN_DEVIATION, medianOf, sumOf } from '../image/statistics';
import type { Pixels } from '../image/types';

/** A line is summed in cells of this many pixels, and judged in runs of this many cells: short deep scars, and long faint ones. */
const [CELL, RUNS] = [4, [3, 24]];
/** In standard deviations: what a run must reach, and the most that one pixel can add to it. */
const [SIGNIFICANCE, MOST_PER_PIXEL] = [6, 3];
/** A lone line gives each neighbour half its sharpness, reversed. One seen through the PSF gives less, and a bad line's neighbour more. */
const ECHO = { least: 0.33, most: 0.9 };

/** The lines of one plane, which are its rows or its columns. */
interface Lines {
  first: number;
  count: number;
  length: number;
  /** The strides from one line to the next, and from one of its pixels to the next. */
  across: number;
  along: number;
}

/** The sharpness across the line for `count` pixels that are `step` apart, capped so that a star counts for little. */
function sumCell(
  data: Pixels['data'],
  first: number,
  count: number,
  step: number,
  across: number,
  most: number,
): number {
  let total = 0;
  for (let i = first, end = first + count * step; i < end; i += step) {
    const sharpness = data[i] - 0.5 * (data[i - across] + data[i + across]);
    if (Math.abs(sharpness) <= most) total += sharpness;
    else if (!Number.isNaN(sharpness)) total += Math.sign(sharpness) * most;
  }
  return total;
}

/** That sum for each cell of each line, with the lines `pitch` apart. */
function sumCells(
  data: Pixels['data'],
  { first, count, length, across, along }: Lines,
  pitch: number,
  most: number,
): Float32Array {
  const [cells, sums] = [Math.ceil(length / CELL), new Float32Array(count * pitch)];
  // Rows go one by one and columns all together, so that memory is read in order.
  const together = along === 1 ? 1 : count;
  for (let top = 1; top < count - 1; top += together) {
    const end = Math.min(top + together, count - 1);
    for (let cell = 0; cell < cells; cell++) {
      const start = first + cell * CELL * along;
      const pixels = Math.min(CELL, length - cell * CELL);
      for (let line = top; line < end; line++)
        sums[line * pitch + cell] = sumCell(data, start + line * across, pixels, along, across, most);
    }
  }
  return sums;
}

/** The first cells of the runs of `size` whose sum is beyond `least`. */
function strongRuns(sums: Float32Array, size: number, least: number): number[] {
  const starts: number[] = [];
  for (let cell = 0, total = 0; cell < sums.length; cell++) {
    total += sums[cell] - (cell < size ? 0 : sums[cell - size]);
    // Long runs overlap so much that a few of them are enough.
    if (
      Math.abs(total) > least &&
      cell >= size - 1 &&
      (cell % Math.ceil(size / 4) === 0 || cell === sums.length - 1)
    )
      starts.push(cell + 1 - size);
  }
  return starts;
}

/** Whether a run of pixels stands out from the lines on both sides, and from the noise of that place. */
function isScar(data: Pixels['data'], run: number[], across: number, deviation: number): boolean {
  const lines = [0, -across, across].map((shift) =>
    run
      .map((i) => data[i + shift] - 0.5 * (data[i + shift - across] + data[i + shift + across]))
      .filter(Number.isFinite),
  );
  const levels = lines.map((values) => medianOf(values));
  const [level, ...echoes] = levels;
  if (!echoes.every((echo) => -echo / level > ECHO.least && -echo / level < ECHO.most)) return false;
  const misses = lines.flatMap((values, line) => values.map((value) => Math.abs(value - levels[line])));
  const scatter = Math.max(medianOf(misses) / MEDIAN_DEVIATION, deviation);
  // A star on the run raises even its median, so only the pixels near that level count.
  const steady = lines[0].filter((value) => Math.abs(value - level) <= MOST_PER_PIXEL * scatter);
  return Math.abs(sumOf(steady)) > SIGNIFICANCE * scatter * Math.sqrt(steady.length);
}

/**
 * The positions of the stretches of rows (`axis` 1) or columns (2) that are too high or too low all along, even if by
 * less than the noise of a pixel.
 *
 * @param deviation - The usual scatter of a pixel about the mean of its two neighbours along that axis.
 */
export function findBadLines({ data, shape }: Pixels, axis: 1 | 2, deviation: number): number[] {
  const [depth, height, width] = asVolume(shape, 1);
  const [count, length, across, along] = axis === 1 ? [height, width, width, 1] : [width, height, 1, width];
  const cells = Math.ceil(length / CELL);
  // An odd pitch keeps the lines out of each other's cache sets.
  const pitch = cells | 1;
  const found: number[] = [];
  for (let first = 0; first < depth * height * width; first += height * width) {
    const sums = sumCells(data, { first, count, length, across, along }, pitch, MOST_PER_PIXEL * deviation);
    for (const size of RUNS.map((size) => Math.min(size, cells))) {
      const least = SIGNIFICANCE * deviation * Math.sqrt(size * CELL);
      for (let line = 2; line < count - 2; line++) {
        for (const cell of strongRuns(sums.subarray(line * pitch, line * pitch + cells), size, least)) {
          const start = cell * CELL;
          const run = Array.from(
            { length: Math.min(size * CELL, length - start) },
            (_, i) => first + line * across + (start + i) * along,
          );
          if (isScar(data, run, across, deviation))
            found.push(...run.filter((i) => Number.isFinite(data[i])));
        }
      }
    }
  }
  return found;
}
