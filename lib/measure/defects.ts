import { asVolume } from '../image/shape';
import { MEDIAN_DEVIATION, medianAndScatter, quantile, rangeOf, sortedSample } from '../image/statistics';
import type { Pixels } from '../image/types';
import { findBadLines } from './bad-lines';

/** A defect is sharper than the PSF allows by this many times the scatter round it. */
const SIGNIFICANCE = 8;
/** Its neighbours also hold less than this share of the light that the PSF would give them. */
const NEIGHBOUR_SHARE = 0.25;
/** Along an axis where the PSF gives its neighbours less than this, a star cannot be told from a defect. */
export const LEAST_SPREAD = 0.3;
const [LEAST_SPREAD_FOR_ECHO, LEAST_ECHO] = [0.5, 0.4];
/** The surroundings of a pixel are the square ring this far from it. */
const RING = 3;
const STEPS = Array.from({ length: 2 * RING + 1 }, (_, i) => i - RING);
const RING_OFFSETS = STEPS.flatMap((y) =>
  STEPS.filter((x) => Math.max(Math.abs(x), Math.abs(y)) === RING).map((x) => ({ y, x })),
);

/** The least that the mean of a bright PSF pixel's two neighbours is, as a share of that pixel. */
export function spreadOf({ data, shape }: Pixels, axis: 1 | 2): number {
  const [, height, width] = asVolume(shape, 1);
  const [stride, length] = axis === 1 ? [width, height] : [1, width];
  const bright = 0.3 * rangeOf(data).max;
  let least = 1;
  for (let i = 0; i < data.length; i++) {
    if (data[i] < bright) continue;
    const index = Math.floor(i / stride) % length;
    least = Math.min(
      least,
      ((index > 0 ? data[i - stride] : 0) + (index < length - 1 ? data[i + stride] : 0)) / 2 / data[i],
    );
  }
  return least;
}

const ring = new Float64Array(RING_OFFSETS.length);

/** The median of the ring round a pixel, as far as it is finite and inside the plane, and its scatter. */
export function surroundings(
  shape: readonly number[],
  position: number,
  valueAt: (position: number) => number,
): [number, number] {
  const [, height, width] = asVolume(shape, 1);
  const [row, column] = [Math.floor(position / width) % height, position % width];
  let count = 0;
  for (const { y, x } of RING_OFFSETS) {
    if (row + y < 0 || row + y >= height || column + x < 0 || column + x >= width) continue;
    ring[count] = valueAt(position + y * width + x);
    if (Number.isFinite(ring[count])) count++;
  }
  return medianAndScatter(ring, count);
}

/** The positions from `from` to before `to` that differ from the mean of their neighbours by more than `least`. */
function sharpIn(data: Pixels['data'], from: number, to: number, stride: number, least: number): number[] {
  const positions: number[] = [];
  for (let i = from; i < to; i++)
    if (Math.abs(data[i] - 0.5 * (data[i - stride] + data[i + stride])) > least) positions.push(i);
  return positions;
}

/**
 * The positions of hot and dead pixels, cosmic rays and bad rows: whatever stands out, up or down, far more sharply
 * than anything seen through the PSF can.
 */
export function findDefects(pixels: Pixels, psf: Pixels): number[] {
  const { data, shape } = pixels;
  const [depth, height, width] = asVolume(shape, 1);
  const defects = new Set<number>();
  if (Math.min(height, width) <= 2 * RING) return [];
  for (const [axis, stride] of [
    [1, width],
    [2, 1],
  ] as const) {
    const spread = spreadOf(psf, axis);
    if (spread < LEAST_SPREAD) continue;
    const sharpness = (i: number): number => data[i] - (data[i - stride] + data[i + stride]) / 2;
    const sampled = new Float64Array(4096).map((_, i) =>
      Math.abs(sharpness(Math.floor(((i * 0.6180339887) % 1) * data.length))),
    );
    // The typical noise rules out most pixels cheaply, and keeps sparse counts from passing for defects.
    const sorted = sortedSample(sampled);
    const least =
      SIGNIFICANCE * Math.max(quantile(sorted, 0.5) / MEDIAN_DEVIATION, quantile(sorted, 0.9) / 1.645);
    if (!(least > 0)) continue;
    if (spread > LEAST_SPREAD_FOR_ECHO)
      for (const i of findBadLines(pixels, axis, least / SIGNIFICANCE)) defects.add(i);
    const isDefect = (i: number, neighbour: number): boolean => {
      const [level, scatter] = surroundings(shape, i, (at) => data[at]);
      const excess = data[i] - level;
      const share = (neighbour - level) / excess;
      return (
        share < NEIGHBOUR_SHARE * spread &&
        (spread - Math.max(share, 0)) * Math.abs(excess) > Math.max(least, SIGNIFICANCE * scatter)
      );
    };
    // A pixel at an edge has one neighbour along that axis, so it is judged by that only if the other axis cannot do it.
    const [length, across, acrossStride] = axis === 1 ? [height, width, 1] : [width, height, width];
    const step = spreadOf(psf, axis === 1 ? 2 : 1) < LEAST_SPREAD ? 1 : across - 1;
    for (let plane = 0; plane < depth; plane++) {
      for (let line = 0; line < across; line += step) {
        const first = plane * height * width + line * acrossStride;
        for (const [i, inward] of [
          [first, stride],
          [first + (length - 1) * stride, -stride],
        ])
          if (Number.isFinite(data[i]) && isDefect(i, data[i + inward])) defects.add(i);
      }
    }
    for (let row = 0; row < depth * height; row++) {
      if (axis === 1 && (row % height === 0 || row % height === height - 1)) continue;
      for (const i of sharpIn(data, row * width + axis - 1, (row + 1) * width - (axis - 1), stride, least)) {
        // In a star, which is the usual case, the neighbours curve the same way or little.
        const [before, after] = [i - stride, i + stride].map((at) => sharpness(at) / sharpness(i));
        if (!Number.isFinite(data[i]) || Math.min(before, after) > -LEAST_ECHO / 2) continue;
        if (isDefect(i, (data[i - stride] + data[i + stride]) / 2)) defects.add(i);
        // On a slope the ring has no one level, but a lone pixel still gives both neighbours half its sharpness, reversed.
        const echo = Math.max(before, after);
        if (
          spread > LEAST_SPREAD_FOR_ECHO &&
          echo < -LEAST_ECHO &&
          Math.abs(sharpness(i)) > 2 * Math.max(least, SIGNIFICANCE * surroundings(shape, i, sharpness)[1])
        )
          defects.add(i);
      }
    }
  }
  return [...defects];
}
