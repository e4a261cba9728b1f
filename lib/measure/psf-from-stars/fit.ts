import { coordinatesOf } from '../../image/shape';
import { levelAndNoise, medianOf } from '../../image/statistics';
import type { Pixels } from '../../image/types';
import { leastSquares } from '../stars/least-squares';
import { type Source, positionsAround } from '../stars/source-fit';
import { Profile } from './profile';

/** A star as the shared profile fits it, on a tilted sky. */
export interface Star {
  centre: number[];
  peak: number;
  sky: number;
  slopes: number[];
  /** The scatter of the sky, faint neighbours included, over `peak`. */
  noise: number;
}

interface Sample {
  point: number[];
  value: number;
}

/** In FWHM. */
const CORE = [0, 1];
const BODY = [0, 2.5];
const SKY_WIDTH = 1.5;
/** Keeps enough pixels in the core of a narrow star. */
const LEAST_UNIT = 2;
const LEAST_SKY_SAMPLES = 12;
const MOST_BODY_SAMPLES = 12000;
const ROUNDS = 3;
/** Real stars differ from the profile, and from each other, by about this part of their light and of their peak. */
const [RELATIVE_SCATTER, LEAST_SCATTER] = [0.05, 2e-4];
/** Of the peak. Without it the many pixels of the wings, which no Moffat profile fits exactly, set the core's width. */
const WING_TOLERANCE = 0.02;
/** A star is odd if its core misses the profile by this many times the usual amount. */
const ODDNESS = 2.5;
const LEAST_MISFIT = 0.004;

export function skyAt({ centre, sky, slopes }: Star, point: readonly number[]): number {
  return slopes.reduce((level, slope, axis) => level + slope * (point[axis] - centre[axis]), sky);
}

/** The expected error of a star's pixel, over its peak, where the PSF has this height. */
export function scatterOf({ noise }: Star, height: number): number {
  return Math.sqrt(noise ** 2 + (RELATIVE_SCATTER * height) ** 2 + LEAST_SCATTER ** 2);
}

function samplesOf({ data, shape }: Pixels, star: Star, profile: Profile, radii: number[]): Sample[] {
  const units = profile.units.map((unit) => Math.max(LEAST_UNIT, unit));
  return positionsAround(shape, star.centre, units, radii)
    .filter((at) => Number.isFinite(data[at]))
    .map((at) => ({ point: coordinatesOf(at, shape), value: data[at] }));
}

const heightOf = (star: Star, { point, value }: Sample): number => (value - skyAt(star, point)) / star.peak;

/** The sky from a ring outside the PSF, less the star's own wings, which would otherwise be lost with it. */
function fitSky(pixels: Pixels, star: Star, profile: Profile, radius: number): Star {
  const ring = samplesOf(pixels, star, profile, [radius, radius + SKY_WIDTH]);
  if (ring.length < LEAST_SKY_SAMPLES) return star;
  for (const sample of ring) sample.value -= star.peak * profile.at(sample.point, star.centre);
  const slopes = star.centre.map((middle, axis) => {
    const sides = [-1, 1].map((way) => ring.filter(({ point }) => way * (point[axis] - middle) > 0));
    if (sides.some((side) => side.length < ring.length / 3)) return 0;
    const [low, high] = sides.map((side) => medianOf(side.map(({ value }) => value)));
    const [from, to] = sides.map(
      (side) => side.reduce((sum, { point }) => sum + point[axis], 0) / side.length,
    );
    return (high - low) / (to - from);
  });
  const tilt = { ...star, sky: 0, slopes };
  const levels = Float64Array.from(ring, ({ point, value }) => value - skyAt(tilt, point)).sort();
  const { level: sky, noise } = levelAndNoise(levels);
  return { ...tilt, sky, noise: noise / star.peak };
}

/** The star's height and position, from its core. */
function fitStar(pixels: Pixels, star: Star, profile: Profile): Star {
  const core = samplesOf(pixels, star, profile, CORE);
  const heights = core.map((sample) => heightOf(star, sample));
  const moved = (shift: number[]): number[] =>
    star.centre.map((at, axis) => at + shift[axis] * profile.units[axis]);
  const [scale, ...shift] = leastSquares(
    ([scale, ...shift]) => {
      const centre = moved(shift);
      return Float64Array.from(core, ({ point }, i) => scale * profile.at(point, centre) - heights[i]);
    },
    [1, ...star.centre.map(() => 0)],
  );
  return { ...star, centre: moved(shift), peak: star.peak * scale, noise: star.noise / scale };
}

/** One profile for all the stars, fitted to their own pixels: nothing is interpolated, so nothing is broadened. */
function fitProfile(pixels: Pixels, stars: Star[], guess: Profile): Profile {
  const all = stars.flatMap((star) =>
    samplesOf(pixels, star, guess, BODY).map((sample) => ({ star, sample })),
  );
  const share = MOST_BODY_SAMPLES / all.length;
  const samples = all
    .filter((_, i) => (i * 0.6180339887) % 1 < share)
    .map(({ star, sample }) => {
      const scatter = Math.hypot(scatterOf(star, guess.at(sample.point, star.centre)), WING_TOLERANCE);
      return { point: sample.point, centre: star.centre, height: heightOf(star, sample), scatter };
    });
  // The last parameter frees the height, which would otherwise tie the width to the stars' last fits.
  const best = leastSquares(
    (parameters) => {
      const [profile, scale] = [new Profile(guess.units, parameters), parameters[parameters.length - 1]];
      const residuals = new Float64Array(samples.length);
      samples.forEach(({ point, centre, height, scatter }, i) => {
        const miss = (scale * profile.at(point, centre) - height) / scatter;
        // Cauchy's loss: a neighbour's pixels hardly count.
        residuals[i] = Math.sign(miss) * Math.sqrt(Math.log1p((miss * miss) / 4));
      });
      return residuals;
    },
    [...guess.parameters, 1],
  );
  return new Profile(guess.units, best.slice(0, -1));
}

/** Leaves out close pairs, small galaxies and stars under a cosmic ray: all fit worse than the rest. */
function withoutOddOnes(pixels: Pixels, stars: Star[], profile: Profile): Star[] {
  const misfits = stars.map((star) => {
    const misses = samplesOf(pixels, star, profile, CORE).map(
      (sample) => heightOf(star, sample) - profile.at(sample.point, star.centre),
    );
    return Math.hypot(...misses) / Math.sqrt(misses.length);
  });
  const beyondNoise = stars.map(({ noise }, i) => Math.sqrt(Math.max(0, misfits[i] ** 2 - noise ** 2)));
  const usual = Math.max(LEAST_MISFIT, medianOf(beyondNoise));
  return stars.filter(({ noise }, i) => misfits[i] <= Math.hypot(ODDNESS * usual, 1.5 * noise));
}

/** Fits the skies, the stars and their shared profile in turn. The skies lie beyond `radius`, in FWHM. */
export function fitStars(
  pixels: Pixels,
  sources: Source[],
  radius: number,
): { stars: Star[]; profile: Profile } {
  let profile = new Profile(pixels.shape.map((_, axis) => medianOf(sources.map(({ fwhm }) => fwhm[axis]))));
  let stars = sources.map(({ centre, peak, background, noise }): Star => {
    return { centre, peak, sky: background, slopes: centre.map(() => 0), noise: noise / peak };
  });
  for (let round = 0; round < ROUNDS; round++) {
    stars = stars.map((star) => fitSky(pixels, star, profile, radius));
    profile = fitProfile(pixels, stars, profile);
    stars = stars.map((star) => fitStar(pixels, star, profile));
    if (round < ROUNDS - 1) stars = withoutOddOnes(pixels, stars, profile);
  }
  return { stars, profile };
}
