import { invalid, option } from '../../image/notices';
import { checkNumber, checkOptions } from '../../image/options';
import { type Region, checkRegion, cropPixels } from '../../image/region';
import { formatShape } from '../../image/shape';
import type { ImageLike, Pixels } from '../../image/types';
import { type Sample, readPlane, samplesAround } from './plane';
import { fitProfile } from './star-profile';
import { type Sky, findPeak, guessProfile, rimOf, skyOf } from './star-search';

/** Options of {@link measureStar}. */
export interface MeasureStarOptions {
  /** A box round the star, best six or more FWHM wide. Nothing outside it is used. Default: the whole image. */
  region?: Region;
  /** The sky level. Default: the median 4 to 6 FWHM from the star, or on the rim of a region too small for that. */
  background?: number;
}

/** The result of {@link measureStar}. Every number is NaN if no star stands out from the noise. */
export interface StarMeasurement {
  /** The full width at half maximum in pixels, at least 1. For an oval star, the geometric mean of its two axes. */
  fwhm: number;
  /** `[row, column]` of the core's centre in the whole image. Whole numbers are the centres of pixels. */
  centroid: [number, number];
  /** The height of the fitted profile above the sky. */
  peak: number;
  /** The sky level that was used. */
  background: number;
}

const MIN_SIDE = 5;
/** In FWHM. Fitting the core alone keeps rings, haloes and neighbours from setting the width. */
const CORE_RADIUS = 0.9;
const MIN_CORE_RADIUS_IN_PIXELS = 2.3;
const SKY_RADII = [4, 6];
/** The fewest samples that fix a profile or a sky level. */
const MIN_SAMPLES = 10;
/** The least signal-to-noise ratio, over the core, of a star. */
const DETECTION_LIMIT = 6;
/** The core and the sky ring depend on the width, so they are chosen again after each fit. */
const ROUNDS = 3;

function fitStar(pixels: Pixels, top: Sample, rim: Sky, background?: number): StarMeasurement | undefined {
  let sky = rim;
  let star = guessProfile(pixels, top, background ?? sky.level);
  for (let round = 0; round < ROUNDS; round++) {
    const { centroid, fwhm, peak } = star;
    const radius = Math.max(MIN_CORE_RADIUS_IN_PIXELS, CORE_RADIUS * fwhm);
    const core = samplesAround(pixels, centroid, 0, radius);
    if (!(peak > 0) || core.length < MIN_SAMPLES) return undefined;
    const ring = samplesAround(pixels, centroid, SKY_RADII[0] * fwhm, SKY_RADII[1] * fwhm);
    sky = ring.length < MIN_SAMPLES ? rim : skyOf(ring);
    const fit = fitProfile(core, background ?? sky.level, star);
    if (!(fit.fwhm < Math.max(...pixels.shape))) return undefined;
    // Below one pixel, the samples fix neither the width nor the height.
    star = fit.fwhm < 1 ? { ...fit, fwhm: 1, peak: top.value - (background ?? sky.level) } : fit;
    const moved = Math.hypot(star.centroid[0] - centroid[0], star.centroid[1] - centroid[1]);
    if (moved + Math.abs(star.fwhm - fwhm) < 0.05 * fwhm) break;
  }
  const isInside = star.centroid.every((at, axis) => at >= -0.5 && at <= pixels.shape[axis] - 0.5);
  // A Gaussian's norm is 0.75 of its peak times its FWHM.
  const isDetected = 0.75 * star.peak * star.fwhm > DETECTION_LIMIT * sky.noise;
  return isInside && isDetected ? { ...star, background: background ?? sky.level } : undefined;
}

/**
 * The width and position of the brightest star in a two-dimensional image, from a fit to its core of an elliptical
 * profile with free wings. NaN and infinite pixels are left out, so a saturated core can be masked with NaN.
 *
 * @example
 * ```ts
 * import { gaussianPsf, measureStar } from 'ndarray-deconvolve';
 *
 * const { fwhm, centroid } = measureStar(gaussianPsf({ fwhm: 4, shape: [33, 33] }));
 * console.log(fwhm, centroid); // about 4 and [16, 16]
 * ```
 */
export function measureStar(image: ImageLike, options: MeasureStarOptions = {}): StarMeasurement {
  checkOptions(options, ['region', 'background'], 'measureStar');
  const { background } = options;
  if (background !== undefined) checkNumber(background, 'background');
  const whole = readPlane(image, 'measureStar');
  const region = checkRegion(options.region, 'region', whole.shape);
  if (Math.min(...region.shape) < MIN_SIDE)
    throw invalid`${option(options.region ? 'region' : 'image')} must be at least ${MIN_SIDE}×${MIN_SIDE}; received ${formatShape(region.shape)}.`;
  const pixels = cropPixels(whole, region);
  const edge = rimOf(pixels);
  const rim = skyOf(edge.length < MIN_SAMPLES ? samplesAround(pixels, [0, 0], 0, Infinity) : edge);
  // A star that a solver has drawn into one pixel looks like a hot pixel, and is found at the second try.
  for (const skipHighest of [true, false]) {
    const star = fitStar(pixels, findPeak(pixels, background ?? rim.level, skipHighest), rim, background);
    if (star) {
      return { ...star, centroid: [star.centroid[0] + region.start[0], star.centroid[1] + region.start[1]] };
    }
  }
  return { fwhm: NaN, centroid: [NaN, NaN], peak: NaN, background: NaN };
}
