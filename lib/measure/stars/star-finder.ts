import type { EngineOptions } from '../../compute/backend';
import { coordinatesOf } from '../../image/shape';
import { medianOf, rangeOf } from '../../image/statistics';
import type { Pixels } from '../../image/types';
import { findPeaks } from '../peaks';
import { Smoother, pixelNoise } from '../smoothing';
import { type Source, fitSource, positionsAround } from './source-fit';

/** What {@link findStars} accepts. The caller checks the values. */
export interface StarCriteria extends EngineOptions {
  /** The most stars to return. */
  count?: number;
  /** The level from which pixels are not linear. By default, a clipped top is recognised by its equal pixels. */
  saturation?: number;
  /** The distance, in FWHM, within which a star must have no neighbour of a tenth of its height. */
  isolation?: number;
}

const DEFAULTS = { count: 50, saturation: Infinity, isolation: 3 };
/** Peaks are sought in the difference of two smoothings, which takes off a galaxy or an uneven sky. */
const SMOOTHINGS = [1, 4];
const FITS_PER_STAR = 20;
/** In standard deviations of one pixel's noise: the least peak of that difference, and the least height of a star. */
const [LEAST_PEAK, LEAST_HEIGHT] = [1.5, 10];
const ROUNDOFF = 1e-6;
/** Anything narrower along an axis is a hot pixel or a cosmic ray. */
const LEAST_FWHM = 1.15;
const MOST_MISFIT = 0.08;
const FAINTEST_NEIGHBOUR = 0.1;
/** The factor by which a star's width may differ from the usual one. Galaxies and blends differ by more. */
const WIDTH_TOLERANCE = 1.25;

/** The heights of the local maxima that stand out from the noise, by position, highest first. */
function peaksOf(pixels: Pixels, noise: number, engine: EngineOptions): Map<number, number> {
  const smoother = new Smoother(pixels, engine);
  const [detail, sky] = SMOOTHINGS.map((sigma) => smoother.smooth(sigma, 0.2));
  for (let i = 0; i < detail.length; i++) detail[i] -= sky[i];
  const peaks = findPeaks(
    { data: detail, shape: pixels.shape },
    LEAST_PEAK * noise * smoother.scale + ROUNDOFF,
  );
  return new Map(peaks.map((at) => [at, detail[at]]));
}

/** Tells whether a source's top is clipped. */
function clippingTest({ data, shape }: Pixels, noise: number, saturation: number): (star: Source) => boolean {
  const { max } = rangeOf(data);
  let atMax = 0;
  for (let i = 0; i < data.length; i++) if (data[i] === max) atMax++;
  // Two whole counts do tie now and then, which says nothing unless they are at a converter's limit.
  const mostByChance =
    Number.isInteger(max) && !Number.isInteger(Math.log2(max + 1)) && max % 100 !== 0 ? 2 : 1;
  return ({ centre, fwhm, peak }) => {
    const core = positionsAround(shape, centre, fwhm, [0, 1]).map((at) => data[at]);
    const top = rangeOf(core).max;
    // Symmetry can make the pixels round a corner equal. With noise, several at the image's maximum are no accident.
    const isFlat = core.filter((value) => value === top).length > 2 ** shape.length;
    return top >= saturation || isFlat || (top === max && atMax > mostByChance && noise > ROUNDOFF * peak);
  };
}

/** Those near the width that most of them share; of equally common widths, the narrowest. */
function ofUsualWidth(stars: Source[]): Source[] {
  const near = (widths: number[], factor: number): Source[] =>
    stars.filter(({ fwhm }) =>
      fwhm.every((width, axis) => Math.abs(Math.log(width / widths[axis])) <= Math.log(factor)),
    );
  const [commonest] = stars
    .map(({ fwhm }) => ({ group: near(fwhm, Math.sqrt(WIDTH_TOLERANCE)), size: Math.hypot(...fwhm) }))
    .sort((a, b) => b.group.length - a.group.length || a.size - b.size);
  if (!commonest) return [];
  const { group } = commonest;
  return near(
    group[0].fwhm.map((_, axis) => medianOf(group.map(({ fwhm }) => fwhm[axis]))),
    WIDTH_TOLERANCE,
  );
}

/**
 * The stars, or beads, that show the PSF of an image of any number of dimensions, brightest first. It leaves out
 * those that are faint, clipped, crowded, cut by the edge or by NaN, and whatever has not the shape of the rest.
 */
export function findStars(pixels: Pixels, criteria: StarCriteria = {}): Source[] {
  const {
    count = DEFAULTS.count,
    saturation = DEFAULTS.saturation,
    isolation = DEFAULTS.isolation,
  } = criteria;
  const { shape } = pixels;
  const noise = pixelNoise(pixels);
  const peaks = peaksOf(pixels, noise, criteria);
  const places = [...peaks].map(([at, height]) => ({ place: coordinatesOf(at, shape), height }));
  const isClipped = clippingTest(pixels, noise, saturation);

  const isStarlike = ({ centre, fwhm, peak, misfit, noise: skyNoise }: Source): boolean =>
    peak > LEAST_HEIGHT * Math.max(noise, skyNoise) &&
    misfit < MOST_MISFIT &&
    fwhm.every(
      (width, axis) =>
        width >= LEAST_FWHM && centre[axis] >= width && centre[axis] + width <= shape[axis] - 1,
    );
  const isAlone = ({ centre, fwhm }: Source, own: number): boolean => {
    for (const { place, height } of places) {
      if (height < FAINTEST_NEIGHBOUR * own) break;
      let square = 0;
      for (let axis = 0; axis < shape.length; axis++)
        square += ((place[axis] - centre[axis]) / fwhm[axis]) ** 2;
      // Noise can split the top of a wide star into several peaks.
      if (square > 0.5 ** 2 && square < isolation ** 2) return false;
    }
    return true;
  };
  const isNew = ({ centre, fwhm }: Source): boolean =>
    stars.every((other) => centre.some((at, axis) => Math.abs(at - other.centre[axis]) > fwhm[axis] / 2));

  const stars: Source[] = [];
  // Even for a single star, many are needed to tell the usual width.
  const wanted = Math.max(count, DEFAULTS.count);
  for (const [at, height] of [...peaks].slice(0, FITS_PER_STAR * wanted)) {
    const source = fitSource(pixels, at);
    if (source && isStarlike(source) && !isClipped(source) && isAlone(source, height) && isNew(source))
      stars.push(source);
    if (stars.length === 2 * wanted) break;
  }
  return ofUsualWidth(stars)
    .sort((a, b) => b.peak - a.peak)
    .slice(0, count);
}
