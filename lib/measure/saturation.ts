// Finding the level at which a detector has clipped an image.
import { type Region, cropPixels } from '../image/region';
import { medianOf, rangeOf, sortedSample, sumOf } from '../image/statistics';
import type { Pixels } from '../image/types';
import { isNoDataValue } from './blanks';
import { findPeaks } from './peaks';

/** A pile at the greatest value counts from this many pixels, and without noise to show that it is no plateau, up to this share. */
const PILE = { least: 8, mostShare: 0.02 };
/** The chance below which a few equal values are no accident. */
const LEAST_CHANCE = 1e-3;
/** The shares of a peak's height at which its area is taken. */
const CONTOURS = [0.9, 0.85, 0.5, 0.15];
/** A peak that is cut off is broad near its top, and yet has a star's flanks, which widen faster than those of a blurred disc. */
const CUT_OFF = { breadth: 0.5, flare: 1.9, leastArea: 5, offset: 0.7 };
/** One such peak is proof if its top is this flat. An emulsion rounds them off, so then it takes this many. */
const PROOF = { flatness: 0.85, count: 3 };
/** Their tops reach this share of the image's height. */
const LEAST_HEIGHT = 0.6;

interface Top {
  /** From where its values are not to be trusted. */
  level: number;
  isFlat: boolean;
}

/** The tops of a plane's peaks that have been cut off, but at no one value. */
function cutOffTops({ data, shape }: Pixels): Top[] {
  const [width, sky] = [shape[1], medianOf(sortedSample(data, 4096))];
  const seen = new Uint8Array(data.length);
  return findPeaks({ data, shape }, sky + LEAST_HEIGHT * (rangeOf(data).max - sky)).flatMap((peak) => {
    if (seen[peak]++) return [];
    const [height, region] = [data[peak] - sky, [peak]];
    let [rim, farthest] = [[] as number[], 0];
    const centroidOf = (count: number): number[] =>
      [0, 1].map(
        (axis) =>
          sumOf(region.slice(0, count).map((at) => (axis ? at % width : Math.floor(at / width)))) / count,
      );
    const areas = CONTOURS.map((share) => {
      const queue = rim.length > 0 ? rim : [peak - 1, peak + 1, peak - width, peak + width];
      rim = [];
      for (const at of queue) {
        if (seen[at] !== 0) continue;
        if (!(data[at] > sky + share * height)) rim.push(at);
        else {
          seen[at] = 1;
          region.push(at);
          queue.push(at - 1, at + 1, at - width, at + width);
          farthest = Math.max(
            farthest,
            (Math.floor(at / width) - Math.floor(peak / width)) ** 2 + ((at % width) - (peak % width)) ** 2,
          );
        }
      }
      return region.length;
    });
    const [top, high, half, foot] = areas;
    const isCutOff =
      high >= CUT_OFF.leastArea &&
      high > CUT_OFF.breadth * half &&
      foot - half > CUT_OFF.flare * (half - high);
    // Nothing in a disc is farther than its diameter from anything else.
    if (!isCutOff || farthest > (4 * foot) / Math.PI) return [];
    const [inner, outer] = [centroidOf(high), centroidOf(foot)];
    const isConcentric = Math.hypot(inner[0] - outer[0], inner[1] - outer[1]) < CUT_OFF.offset;
    return isConcentric ? { level: sky + CONTOURS[1] * height, isFlat: top > PROOF.flatness * high } : [];
  });
}

/** Finds the level from which an image is clipped, a tile at a time. */
export class SaturationFinder {
  private greatest = { value: -Infinity, count: 0 };
  private next = { value: -Infinity, count: 0 };
  private pixels = 0;
  /** How many lie above or below both their neighbours, as most do in noise. */
  private turns = 0;
  private least = Infinity;
  private areIntegers = true;
  private readonly tops: Top[] = [];

  /** @param isThorough - Whether to find clipping in any amount, and at a level that varies. */
  constructor(private readonly isThorough: boolean) {}

  add(pixels: Pixels, core?: Region): void {
    const own = core ? cropPixels(pixels, core) : pixels;
    const values = own.data;
    this.pixels += values.length;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (i > 1 && (value - values[i - 1]) * (values[i - 1] - values[i - 2]) < 0) this.turns++;
      if (value < this.least) this.least = value;
      if (!(value >= this.next.value) || !Number.isFinite(value) || isNoDataValue(value)) continue;
      this.areIntegers &&= Number.isInteger(value);
      if (value > this.greatest.value) [this.greatest, this.next] = [{ value, count: 1 }, this.greatest];
      else if (value === this.greatest.value) this.greatest.count++;
      else if (value > this.next.value) this.next = { value, count: 1 };
      else this.next.count++;
    }
    if (this.isThorough && own.shape.length === 2) for (const top of cutOffTops(own)) this.tops.push(top);
  }

  level(): number | undefined {
    const {
      greatest: { value, count },
      next,
      pixels,
    } = this;
    const isNoisy = this.isThorough && this.turns > (pixels - count) / 10;
    const isPile =
      count >= PILE.least && count > 4 * next.count && (isNoisy || count <= PILE.mostShare * pixels);
    const quantum = this.areIntegers ? 1 : 2 ** -23 * Math.abs(value);
    const isTie =
      isNoisy && next.count === 1 && (quantum / (value - next.value)) ** (count - 1) < LEAST_CHANCE;
    if (isPile || isTie) return value;
    const tops = this.tops.filter(
      ({ level }) => level - this.least > CONTOURS[1] * LEAST_HEIGHT * (value - this.least),
    );
    const isProved = tops.length >= PROOF.count || tops.some(({ isFlat }) => isFlat);
    return isNoisy && isProved ? rangeOf(tops.map(({ level }) => level)).min : undefined;
  }
}

/** A trail of bled charge is at most this many pixels wide, and has less than this share of its height beside it. */
const TRAIL = { width: 3, beside: 0.1 };

/** Those of an image's clipped pixels that light can have filled. Unlike a trail, a blurred thing has flanks. */
export function withoutTrails({ data, shape }: Pixels, clipped: readonly number[], sky: number): number[] {
  const isClipped = new Set(clipped);
  const endsAbruptly = (position: number, step: number): boolean => {
    let next = position + step;
    for (let i = 1; i < TRAIL.width && isClipped.has(next); i++) next += step;
    return data[next] - sky < TRAIL.beside * (data[position] - sky);
  };
  return clipped.filter(
    (position) =>
      ![1, shape.at(-1)!].some((step) => endsAbruptly(position, step) && endsAbruptly(position, -step)),
  );
}
