import { choosePrecision, createImage } from '../image/create';
import { invalid, mistyped } from '../image/notices';
import { checkNumber, checkOptions, describe } from '../image/options';
import type { Region } from '../image/region';
import { checkShape, formatShape } from '../image/shape';
import type { FloatImage, Precision } from '../image/types';
import { BRIGHTNESS } from './star';

/** Options of {@link barTarget}. */
export interface BarTargetOptions {
  /** The bars' widths in whole pixels, from left to right. Defaults to `[8, 6, 4, 3, 2, 1]`. */
  widths?: readonly number[];
  /** The rows and columns of a frame to centre the target in. Defaults to the smallest that holds it and a border. */
  shape?: readonly number[];
  /** The value on the bars. Defaults to 1000. */
  bar?: number;
  /** The value everywhere else, which may be the greater. Defaults to 0. */
  ground?: number;
  /** Defaults to `'float64'`. */
  precision?: Precision;
}

/** Three bars and the two spaces between them, all of one width: a square. */
export interface BarGroup {
  /** The width of a bar in pixels. The pattern has `1 / (2 · width)` cycles a pixel. */
  width: number;
  /** The axis along which the brightness alternates: 1 for upright bars, 0 for level ones. */
  axis: 0 | 1;
  region: Region;
}

/** A bar target and its groups. */
export interface BarTarget {
  image: FloatImage;
  /** For each width, the upright bars and then the level ones. */
  groups: BarGroup[];
}

const WIDTHS_A_GROUP = 5;

function checkWidths(widths: unknown): number[] {
  if (!Array.isArray(widths) || widths.length === 0)
    throw mistyped`{widths} must be a list of widths such as [4, 2, 1]; received ${describe(widths)}.`;
  return Array.from(widths, (width, i) => checkNumber(width, `widths[${i}]`, { integer: true, min: 1 }));
}

function drawGroup(image: FloatImage, { width, axis, region }: BarGroup, bar: number): void {
  const [top, left] = region.start;
  for (let y = 0; y < region.shape[0]; y++) {
    for (let x = 0; x < region.shape[1]; x++) {
      if (Math.floor((axis === 0 ? y : x) / width) % 2 === 0) image.set(top + y, left + x, bar);
    }
  }
}

/**
 * A resolution target: for each width, three upright bars above three level ones.
 *
 * @example
 * ```ts
 * import { barTarget } from 'ndarray-deconvolve';
 *
 * const { image, groups } = barTarget({ widths: [4, 2, 1], ground: 100 });
 * console.log(image.shape, groups[0].region); // [64, 67], and a 20×20 box at [8, 8]
 * ```
 */
export function barTarget(options: BarTargetOptions = {}): BarTarget {
  checkOptions(options, ['widths', 'shape', 'bar', 'ground', 'precision'], 'barTarget');
  const { widths: listed = [8, 6, 4, 3, 2, 1], bar = 1000, ground = 0 } = options;
  const widths = checkWidths(listed);
  checkNumber(bar, 'bar', { ...BRIGHTNESS, min: 0 });
  checkNumber(ground, 'ground', { ...BRIGHTNESS, min: 0 });
  const widest = widths.reduce((most, width) => Math.max(most, width));
  const gap = 2 * widest;
  const least = [
    2 * WIDTHS_A_GROUP * widest + 3 * gap,
    widths.reduce((total, width) => total + WIDTHS_A_GROUP * width + gap, gap),
  ];
  const shape = options.shape === undefined ? least : checkShape(options.shape, 'shape');
  if (shape.length !== 2 || shape.some((length, axis) => length < least[axis]))
    throw invalid`{shape} must be two lengths of at least ${formatShape(least)} to hold these widths; received ${formatShape(shape)}.`;
  const image = createImage(shape, choosePrecision(options.precision));
  image.data.fill(ground);

  const lowerTop = Math.floor((shape[0] + gap) / 2);
  let left = Math.floor((shape[1] - least[1]) / 2) + gap;
  const groups: BarGroup[] = [];
  for (const width of widths) {
    const side = WIDTHS_A_GROUP * width;
    groups.push(
      { width, axis: 1, region: { start: [lowerTop - gap - side, left], shape: [side, side] } },
      { width, axis: 0, region: { start: [lowerTop, left], shape: [side, side] } },
    );
    left += side + gap;
  }
  for (const group of groups) drawGroup(image, group, bar);
  return { image, groups };
}
