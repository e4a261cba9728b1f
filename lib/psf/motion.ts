import { checkNumber, checkOptions } from '../image/options';
import type { FloatImage } from '../image/types';
import { type PsfModelOptions, finishPsf } from './model';
import { directionOf, shapeReaching, tabulate } from './plane';

/** Options of {@link motionPsf}. */
export interface MotionPsfOptions extends PsfModelOptions {
  /** The distance moved, in pixels. */
  length: number;
  /** In degrees from increasing columns towards increasing rows. Defaults to 0, along a row. */
  angle?: number;
  /** `[rows, columns]`. By default the least odd lengths that hold the path. */
  shape?: readonly number[];
}

/** How much of the path, which runs `half` either side of the origin, lies in the pixel at `offsets`. */
function pathWithin(offsets: number[], direction: number[], half: number): number {
  let [enters, leaves] = [-half, half];
  offsets.forEach((offset, axis) => {
    const crossings = [(offset - 0.5) / direction[axis], (offset + 0.5) / direction[axis]];
    enters = Math.max(enters, Math.min(...crossings));
    leaves = Math.min(leaves, Math.max(...crossings));
  });
  return Math.max(0, leaves - enters);
}

/**
 * The blur of steady motion along a straight path centred on index `floor(n / 2)`, with unit sum. Each pixel is
 * weighted by the exact length of path in it.
 *
 * @example
 * ```ts
 * import { motionPsf } from 'ndarray-deconvolve';
 *
 * console.log(motionPsf({ length: 4 }).data); // [0.125, 0.25, 0.25, 0.25, 0.125]
 * ```
 */
export function motionPsf(options: MotionPsfOptions): FloatImage {
  checkOptions(options, ['length', 'angle', 'shape', 'precision'], 'motionPsf');
  // Every path that fits in one pixel gives the same PSF.
  const half = Math.max(1, checkNumber(options.length, 'length', { min: 0 })) / 2;
  const { angle = 0 } = options;
  const direction = directionOf(checkNumber(angle, 'angle'));
  const shape = shapeReaching(
    options.shape,
    direction.map((part) => half * Math.abs(part) - 0.5),
  );
  return finishPsf(
    tabulate(shape, (y, x) => pathWithin([y, x], direction, half)),
    options,
  );
}
