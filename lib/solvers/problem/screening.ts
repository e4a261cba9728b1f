import { copyPixels } from '../../image/input';
import { type Notice, notice, type Wording } from '../../image/notices';
import { rangeOf, type Scan, scanOf } from '../../image/statistics';
import type { FloatImage, Level, Pixels } from '../../image/types';
import { isNoDataValue } from '../../measure/blanks';
import { lessLevel } from './companions';
import { dropWildNegatives } from './wild-pixels';

/** A round source between four pixels has its lowest value four times. */
const LEAST_BLANKS = 5;

/** What decides, besides its value, whether a pixel is used. */
export interface Screen {
  mask?: Pixels;
  weights?: Pixels;
  flat?: Pixels;
  saturation?: number;
  /** A level to take off, once the pixels have been compared with `saturation`. */
  less?: Level;
}

export interface Screened {
  /** Finite, and 0 where a pixel is not used. */
  pixels: Pixels;
  /** 1 where a pixel is used. Absent if all are. */
  usable?: Pixels;
  usableCount: number;
  /** The positions of the saturated pixels. */
  saturated: number[];
  /** Of the pixels, if screening left them as they were given. */
  scan?: Scan;
}

export class NoUsablePixels extends RangeError {
  readonly code = 'noUsablePixels';

  constructor() {
    super(
      'image must have a usable pixel; every one is NaN, infinite, at or above saturation, or 0 in mask, weights or flat.',
    );
  }
}

export function masking(count: number, kind: string): string {
  return `${count} ${kind} ${count === 1 ? 'pixel was' : 'pixels were'} masked and filled from the model.`;
}

/** Sets the pixels that cannot be used to NaN, and gives the positions of the saturated ones. */
function dropUnusable(
  { data }: FloatImage,
  given: Pixels,
  { mask, weights, flat, saturation = Infinity }: Screen,
  notices: Notice[],
): number[] {
  const saturated: number[] = [];
  let [nonFinite, largest, dead] = [0, 0, 0];
  for (let i = 0; i < data.length; i++) {
    if ((!mask || mask.data[i]) && (!weights || weights.data[i])) {
      if (!Number.isFinite(data[i])) nonFinite++;
      else if (isNoDataValue(given.data[i])) largest++;
      else if (flat && !(flat.data[i] > 0 && flat.data[i] < Infinity)) dead++;
      else if (given.data[i] >= saturation) saturated.push(i);
      else continue;
    }
    data[i] = NaN;
  }
  if (nonFinite > 0) notices.push(notice.nonFinitePixels`${masking(nonFinite, 'NaN or infinite')}`);
  if (largest > 0)
    notices.push(
      notice.noDataValue`The largest floating-point number was taken to mean no data: ${masking(largest, 'such')}`,
    );
  if (dead > 0)
    notices.push(notice.deadFlat`The flat field is not positive everywhere: ${masking(dead, 'dead')}`);
  return saturated;
}

/** A lowest value that occurs again and again stands for "no data". Sets it to NaN, and gives its count. */
function dropBlanks({ data }: FloatImage): number {
  const { min } = rangeOf(data);
  let count = 0;
  for (const value of data) if (value === min) count++;
  if (count < LEAST_BLANKS || count > data.length / 2) return 0;
  for (let i = 0; i < data.length; i++) if (data[i] === min) data[i] = NaN;
  return count;
}

/** Leaves out the pixels that are masked, not finite, saturated or wildly negative. */
export function screenPixels(
  given: Pixels,
  screen: Screen,
  notices: Notice[],
  hasNegativeSources = false,
): Screened {
  const scan = scanOf(given.data);
  const { min, max, nonFinite } = scan;
  if (
    nonFinite === 0 &&
    min >= 0 &&
    !isNoDataValue(max) &&
    Object.values(screen).every((test) => test === undefined)
  ) {
    return { pixels: given, usableCount: given.data.length, saturated: [], scan };
  }
  const pixels = screen.less
    ? lessLevel(given, screen.less)
    : copyPixels(given, given.data instanceof Float32Array ? 'float32' : 'float64');
  const { data, shape } = pixels;
  const saturated = dropUnusable(pixels, given, screen, notices);
  const wild = min < 0 || screen.less ? (hasNegativeSources ? dropBlanks : dropWildNegatives)(pixels) : 0;
  if (wild > 0) notices.push(notice.wildPixels`${masking(wild, 'isolated negative')}`);

  const usable = new Uint8Array(data.length);
  let usableCount = 0;
  for (let i = 0; i < data.length; i++) {
    if (Number.isNaN(data[i])) data[i] = 0;
    else usableCount += usable[i] = 1;
  }
  if (usableCount === 0) throw new NoUsablePixels();
  return {
    pixels,
    usable: usableCount < data.length ? { data: usable, shape } : undefined,
    usableCount,
    saturated,
  };
}

/** A mask that leaves less than this share is suspect: any mask, and one that holds flags of several values. */
const LEAST_LEFT = { any: 0.1, flags: 0.5 };

/** Warns of a mask that seems to mark the bad pixels, and not the good. */
export function checkMask({ data }: Pixels, remedy: Wording): Notice[] {
  let [used, first, hasFlags] = [0, 0, false];
  for (let i = 0; i < data.length; i++) {
    if (!data[i]) continue;
    used++;
    hasFlags ||= data[i] !== (first ||= data[i]);
  }
  if (used >= data.length * (hasFlags ? LEAST_LEFT.flags : LEAST_LEFT.any)) return [];
  const share = (100 * (1 - used / data.length)).toFixed(1);
  return [
    notice.maskInverted`{mask} leaves out ${share}% of the pixels, since it is 0 there. If 0 means good, as in a DQ array, ${remedy}.`,
  ];
}
