import { originOf } from '../image/boundary';
import { checkMemory, choosePrecision } from '../image/create';
import { checkFinite, readPixels } from '../image/input';
import { invalid, misplaced } from '../image/notices';
import {
  checkBoolean,
  checkChoice,
  checkNumber,
  checkOptions,
  checkPerAxis,
  describe,
} from '../image/options';
import { checkShape, formatShape, sizeOf } from '../image/shape';
import { sumOf } from '../image/statistics';
import type { FloatImage, ImageLike, PerAxis, Pixels } from '../image/types';
import { withoutBackground } from './background';
import { PSF_CENTRES, type PsfCentre, findCentre } from './centre';
import { removeNegatives } from './condition';
import { type PsfModelOptions, finishPsf } from './model';
import { type Taps, resample, tapsAt, tapsBetween } from './resample';
import { trimmedShape } from './trim';

/** Options of {@link preparePsf}. Each step is left out unless asked for. */
export interface PreparePsfOptions extends PsfModelOptions {
  /** The size of the image's pixels over that of the PSF's: any ratio above 0. Defaults to 1. */
  oversampling?: PerAxis;
  /**
   * Whether to add up the light over each of the image's pixels, as an optical model needs. Set it to false for a
   * PSF made from the same detector's pictures (a PRF, an effective or a drizzled PSF): that has the pixel's blur in
   * it already, and is only sampled. Defaults to true.
   */
  integrate?: boolean;
  /** A level to subtract first, or `'edge'` for the median of the outermost pixels. Defaults to 0. */
  background?: number | 'edge';
  /**
   * The point to move to the origin: the centre of the bright `'core'` (also `true`), the `'centroid'` of all the
   * light, or the `'middle'` of the array, `(n − 1) / 2`. By default index `floor(n / 2)` stays the origin.
   */
  recentre?: boolean | PsfCentre;
  /** Cut off the outer pixels, losing at most this part of the light, such as 0.001. Not with `shape`. */
  trim?: number;
  /** The shape of the result, cut or padded about the origin. By default it is just large enough. */
  shape?: readonly number[];
}

const OPTIONS = ['oversampling', 'integrate', 'background', 'recentre', 'trim', 'shape', 'precision'];
export const MOST_TRIM = 0.5;
const REACH = 6;

function readShape({ shape, trim }: PreparePsfOptions, axes: number): number[] | undefined {
  if (trim !== undefined) checkNumber(trim, 'trim', { min: 0, max: MOST_TRIM });
  if (shape === undefined) return undefined;
  if (trim !== undefined) throw misplaced`preparePsf takes one of {trim} and {shape}; received both.`;
  const lengths = checkShape(shape, 'shape');
  if (lengths.length === axes) return lengths;
  throw invalid`{shape} must have as many lengths as psf has dimensions, ${axes}; received ${describe(shape)}.`;
}

/** The least odd number of new pixels about `centre` that covers all the old ones. */
function coveringLength(length: number, centre: number, ratio: number): number {
  if (length === 1 || (ratio === 1 && centre === originOf(length))) return length;
  const reach = Math.max(centre + 0.5, length - 0.5 - centre) / ratio;
  return 2 * Math.max(0, Math.ceil(reach - 0.5 - 1e-6)) + 1;
}

/** A PSF on a grid of this shape, whose origin lies at `centre` and whose pixels are `ratios` of the old. */
function regrid(
  psf: Pixels,
  shape: number[],
  centre: number[],
  ratios: number[],
  integrate: boolean,
): FloatImage {
  checkMemory(8 * sizeOf(shape), `A ${formatShape(shape)} PSF`);
  const tapsFor = (axis: number, index: number): Taps => {
    // Along an axis of one pixel there is no blur to resample.
    const ratio = psf.shape[axis] === 1 ? 1 : ratios[axis];
    const at = centre[axis] + (index - originOf(shape[axis])) * ratio;
    return integrate && ratio !== 1 ? tapsBetween(at - ratio / 2, at + ratio / 2, REACH) : tapsAt(at, REACH);
  };
  return resample(
    psf,
    shape.map((length, axis) => Array.from({ length }, (_, index) => tapsFor(axis, index))),
  );
}

/**
 * Turns a PSF of one to three dimensions, as a model or an observatory gives it, into one for the solvers. In turn
 * it subtracts the background, recentres and resamples in one interpolation, and trims. The result has unit sum and
 * its origin at index `floor(n / 2)`; if it has negative values, the nearest non-negative PSF takes its place.
 *
 * @example
 * ```ts
 * import { gaussianPsf, preparePsf } from 'ndarray-deconvolve';
 *
 * const fine = gaussianPsf({ fwhm: 10, shape: [81, 81] }); // on pixels of 0.3″, for an image with 1.1″
 * console.log(preparePsf(fine, { oversampling: 1.1 / 0.3, trim: 0.001 }).shape); // [9, 9]
 * ```
 */
export function preparePsf(psf: ImageLike, options: PreparePsfOptions = {}): FloatImage {
  checkOptions(options, OPTIONS, 'preparePsf');
  const { oversampling = 1, integrate = true, background = 0, recentre = false, trim } = options;
  const given = readPixels(psf, 'psf');
  checkFinite(given, 'psf');
  const ratios = checkPerAxis(oversampling, 'oversampling', given.shape.length, { above: 0 });
  checkBoolean(integrate, 'integrate');
  if (typeof recentre !== 'boolean') checkChoice(recentre, 'recentre', PSF_CENTRES);
  const wanted = readShape(options, given.shape.length);
  const precision = choosePrecision(options.precision);

  const fine = withoutBackground(given, background);
  const centre = recentre
    ? findCentre(fine, recentre === true ? 'core' : recentre)
    : fine.shape.map(originOf);
  const shape =
    wanted ?? fine.shape.map((length, axis) => coveringLength(length, centre[axis], ratios[axis]));
  let result = regrid(fine, shape, centre, ratios, integrate);
  if (!(sumOf(result.data) > 0))
    throw invalid`{psf} must have light within ${formatShape(shape)} pixels about its origin; received one with none. Recentre it, or give a larger shape.`;
  removeNegatives(result.data);
  if (trim !== undefined) {
    const unchanged = shape.map(() => 1);
    result = regrid(result, trimmedShape(result, trim), shape.map(originOf), unchanged, false);
  }
  return finishPsf(result, { precision });
}
