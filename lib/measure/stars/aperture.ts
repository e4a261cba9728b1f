import { invalid, mistyped, option } from '../../image/notices';
import { checkNumber, checkOptions, checkPerAxis, describe } from '../../image/options';
import { formatShape } from '../../image/shape';
import { quantile, sumOf } from '../../image/statistics';
import type { ImageLike, Pixels } from '../../image/types';
import { readPlane, samplesAround, sortedValues } from './plane';

/** Options of {@link apertureFlux}. Lengths are in pixels. */
export interface ApertureOptions {
  /** `[row, column]`. Whole numbers are the centres of pixels. */
  centre: readonly number[];
  radius: number;
  /** The inner and outer radius of a ring whose sky level is subtracted. Default: nothing is subtracted. */
  annulus?: readonly number[];
}

const CLIP_SIGMAS = 3;

function checkPair(value: readonly number[], name: string, form: string): number[] {
  if (Array.isArray(value) && value.length === 2) return checkPerAxis(value, name, 2);
  throw mistyped`${option(name)} must be ${form}; received ${describe(value)}.`;
}

/** The signed area that a circle about the origin shares with the rectangle from there to `(y, x)`. */
function cornerArea(y: number, x: number, radius: number): number {
  const [height, width] = [Math.min(Math.abs(y), radius), Math.min(Math.abs(x), radius)];
  const arc = (at: number): number => Math.sqrt((radius - at) * (radius + at));
  const underArc = (at: number): number => (at * arc(at) + radius ** 2 * Math.atan2(at, arc(at))) / 2;
  const flat = Math.min(width, arc(height));
  return Math.sign(y) * Math.sign(x) * (flat * height + underArc(width) - underArc(flat));
}

/** The part of the pixel at an offset from the circle's centre that lies inside it. */
function overlap(y: number, x: number, radius: number): number {
  const [down, across] = [Math.abs(y), Math.abs(x)];
  if (Math.hypot(Math.max(0, down - 0.5), Math.max(0, across - 0.5)) >= radius) return 0;
  if (Math.hypot(down + 0.5, across + 0.5) <= radius) return 1;
  const strip = (edge: number): number =>
    cornerArea(edge, x + 0.5, radius) - cornerArea(edge, x - 0.5, radius);
  return strip(y + 0.5) - strip(y - 0.5);
}

/** The mean without outliers. A median would be off by up to half a count in an image of whole numbers. */
function clippedMean(sorted: Float64Array): number {
  for (let values = sorted; ;) {
    const [mean, median] = [sumOf(values) / values.length, quantile(values, 0.5)];
    const deviation = Math.sqrt(sumOf(values.map((value) => (value - mean) ** 2)) / values.length);
    const kept = values.filter((value) => Math.abs(value - median) <= CLIP_SIGMAS * deviation);
    if (kept.length === values.length || kept.length === 0) return mean;
    values = kept;
  }
}

function skyLevel(pixels: Pixels, centre: number[], radius: number, annulus: readonly number[]): number {
  const [inner, outer] = checkPair(annulus, 'annulus', '[inner radius, outer radius]');
  checkNumber(inner, 'annulus[0]', { min: radius });
  checkNumber(outer, 'annulus[1]', { above: inner });
  const samples = samplesAround(pixels, centre, inner, outer);
  if (samples.length > 0) return clippedMean(sortedValues(samples));
  throw invalid`{annulus} must hold a finite pixel of the image; ${describe(annulus)} holds none.`;
}

/**
 * The sum of a two-dimensional image inside a circle, each pixel weighted by its exact overlap. The sky is the
 * mean of the annulus's finite pixels, clipped at three standard deviations. A NaN in the circle makes the flux NaN.
 *
 * @example
 * ```ts
 * import { apertureFlux, gaussianPsf } from 'ndarray-deconvolve';
 *
 * const star = gaussianPsf({ fwhm: 6, shape: [41, 41] });
 * console.log(apertureFlux(star, { centre: [20, 20], radius: 3, annulus: [15, 20] })); // about half
 * ```
 */
export function apertureFlux(image: ImageLike, options: ApertureOptions): number {
  checkOptions(options, ['centre', 'radius', 'annulus'], 'apertureFlux');
  const pixels = readPlane(image, 'apertureFlux');
  const { data, shape } = pixels;
  const centre = checkPair(options.centre, 'centre', '[row, column]');
  const radius = checkNumber(options.radius, 'radius', { above: 0 });
  if (centre.some((at, axis) => at - radius < -0.5 || at + radius > shape[axis] - 0.5))
    throw invalid`The aperture must lie inside the ${formatShape(shape)} image; received centre ${describe(centre)} and radius ${radius}.`;
  const sky = options.annulus === undefined ? 0 : skyLevel(pixels, centre, radius, options.annulus);
  const [top, left] = centre.map((at) => Math.round(at - radius));
  const [bottom, right] = centre.map((at, axis) => Math.min(shape[axis] - 1, Math.round(at + radius)));
  let flux = 0;
  for (let y = top; y <= bottom; y++) {
    for (let x = left; x <= right; x++) {
      const weight = overlap(y - centre[0], x - centre[1], radius);
      if (weight > 0) flux += weight * (data[y * shape[1] + x] - sky);
    }
  }
  return flux;
}
