// The values that instruments and pipelines write where they have no data.
import { sizeOf } from '../image/shape';
import { medianOf, rangeOf } from '../image/statistics';
import type { Pixels } from '../image/types';
import { coreWidths } from './psf-width';

const LARGEST = { float32: 3.4028234663852886e38, float64: Number.MAX_VALUE };
/** Zeros count as a region from this many in a row. */
const LEAST_RUN = 8;
/**
 * Beside a region of true zeros, light comes in through the PSF, or as single photons among more zeros. So at the rim of
 * a blank one the data have at least this `share` of their size further in, where at most this share are `zeros`.
 */
const RIM = { share: 0.5, zeros: 0.05, leastCount: 3, leastSamples: 8, mostSamples: 2 ** 16 };

/** Whether a value is the largest of its type, of either sign, to the digits that a text file keeps. */
export function isNoDataValue(value: number): boolean {
  const size = Math.abs(value);
  return (
    size > 3.4e38 && size < Infinity && (size < 1.00001 * LARGEST.float32 || size > 0.99999 * LARGEST.float64)
  );
}

/** Calls `visit` with the first position, the stride and the length of each long run of zeros, and the pixels before and after it. */
function forEachRun(
  { data, shape }: Pixels,
  visit: (first: number, stride: number, length: number, room: number[], axis: number) => void,
): void {
  const strides = shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
  for (let i = 0; i < data.length; i++) {
    if (data[i] !== 0) continue;
    for (let axis = 0; axis < shape.length; axis++) {
      const stride = strides[axis];
      const before = Math.floor(i / stride) % shape[axis];
      if (before > 0 && data[i - stride] === 0) continue;
      let length = 1;
      while (before + length < shape[axis] && data[i + length * stride] === 0) length++;
      // A border may be thin, so any run from the edge counts.
      const after = shape[axis] - before - length;
      if (length >= LEAST_RUN || before === 0 || after === 0) visit(i, stride, length, [before, after], axis);
    }
  }
}

/** Judges whether an image's regions of zeros stand for no data. */
export class ZeroSurvey {
  private readonly depths: number[];
  private readonly rim: number[] = [];
  private readonly inner: number[] = [];
  private hasRegion = false;

  constructor(psf: Pixels) {
    this.depths = coreWidths(psf).map((width) => Math.max(3, width + 1));
  }

  /** Takes in part of the image. */
  add(pixels: Pixels): void {
    forEachRun(pixels, (first, stride, length, [before, after], axis) => {
      this.hasRegion ||= length >= LEAST_RUN;
      const depth = this.depths[axis];
      const sample = (at: number, step: number): void => {
        const [rim, inner] = [Math.abs(pixels.data[at]), Math.abs(pixels.data[at + depth * step])];
        if (!Number.isFinite(rim + inner) || this.rim.length >= RIM.mostSamples) return;
        this.rim.push(rim);
        this.inner.push(inner);
      };
      if (before > depth) sample(first - stride, -stride);
      if (after > depth) sample(first + length * stride, stride);
    });
  }

  areBlank(): boolean {
    const { rim, inner } = this;
    if (!this.hasRegion || rim.length < RIM.leastSamples) return false;
    const [level, zeros] = [medianOf(rim), inner.filter((value) => value === 0).length];
    const areFewCounts = level < RIM.leastCount && rim.every(Number.isInteger);
    return !areFewCounts && zeros <= RIM.zeros * inner.length && level >= RIM.share * medianOf(inner);
  }
}

export const BLANK = { notFinite: 1, zero: 2 } as const;

/** The kind of `BLANK` at each pixel, or 0; or nothing if there is no blank pixel. */
export function findBlanks(pixels: Pixels, zerosAreBlank: boolean): Uint8Array | undefined {
  const { data } = pixels;
  const { min, max, nonFinite } = rangeOf(data);
  if (nonFinite === 0 && !zerosAreBlank && !isNoDataValue(min) && !isNoDataValue(max)) return undefined;
  const blanks = new Uint8Array(data.length);
  for (let i = 0; i < data.length; i++)
    if (!Number.isFinite(data[i]) || isNoDataValue(data[i])) blanks[i] = BLANK.notFinite;
  if (zerosAreBlank)
    forEachRun(pixels, (first, stride, length) => {
      for (let i = 0; i < length; i++) blanks[first + i * stride] = BLANK.zero;
    });
  return blanks;
}

/** Whether some blank pixel has no data within these distances of it along any axis, so that the PSF tells nothing of it. */
export function hasWideBlank(
  blanks: Uint8Array,
  shape: readonly number[],
  reaches: readonly number[],
): boolean {
  const strides = shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
  const isDeep = (i: number): boolean =>
    strides.every((stride, axis) => {
      const at = Math.floor(i / stride) % shape[axis];
      for (let step = -Math.min(at, reaches[axis]); step <= reaches[axis] && at + step < shape[axis]; step++)
        if (!blanks[i + step * stride]) return false;
      return true;
    });
  return blanks.some((blank, i) => blank > 0 && isDeep(i));
}
