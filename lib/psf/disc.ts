import { checkNumber, checkOptions } from '../image/options';
import type { FloatImage } from '../image/types';
import { type PsfModelOptions, finishPsf } from './model';
import { shapeReaching, tabulate } from './plane';

/** Options of {@link discPsf}. */
export interface DiscPsfOptions extends PsfModelOptions {
  /** In pixels. */
  diameter: number;
  /** `[rows, columns]`. By default the least odd square that holds the disc. */
  shape?: readonly number[];
}

/** The signed area of the disc within the rectangle from its centre to the corner `(y, x)`. */
function areaTo(y: number, x: number, radius: number): number {
  const height = Math.min(Math.abs(y), radius);
  const width = Math.min(Math.abs(x), radius);
  const rim = (at: number): number => Math.sqrt(radius * radius - at * at);
  const underRim = (to: number): number => (to * rim(to) + radius * radius * Math.atan2(to, rim(to))) / 2;
  const flat = Math.min(width, rim(height));
  return Math.sign(y * x) * (height * flat + underRim(width) - underRim(flat));
}

function pixelArea(y: number, x: number, radius: number): number {
  if (Math.hypot(y + 0.5, x + 0.5) <= radius) return 1;
  if (Math.hypot(Math.max(0, y - 0.5), Math.max(0, x - 0.5)) >= radius) return 0;
  const strip = (to: number): number => areaTo(to, x + 0.5, radius) - areaTo(to, x - 0.5, radius);
  return strip(y + 0.5) - strip(y - 0.5);
}

/**
 * A uniform disc about index `floor(n / 2)`, with unit sum: the blur of a lens far out of focus, or of a round focal
 * spot. Each pixel is weighted by the exact area that the disc covers.
 *
 * @example
 * ```ts
 * import { discPsf } from 'ndarray-deconvolve';
 *
 * console.log(discPsf({ diameter: 6.5 }).shape); // [7, 7]
 * ```
 */
export function discPsf(options: DiscPsfOptions): FloatImage {
  checkOptions(options, ['diameter', 'shape', 'precision'], 'discPsf');
  // Every disc that fits in one pixel gives the same PSF.
  const radius = Math.max(1, checkNumber(options.diameter, 'diameter', { above: 0 })) / 2;
  const shape = shapeReaching(options.shape, [radius - 0.5, radius - 0.5]);
  return finishPsf(
    tabulate(shape, (y, x) => pixelArea(Math.abs(y), Math.abs(x), radius)),
    options,
  );
}
