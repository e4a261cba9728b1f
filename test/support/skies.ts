// Star fields with known fluxes, and what an observer would measure on their restorations.
import ndarray from 'ndarray';
import { addNoise, convolve, gaussianPsf, moffatPsf } from '../../lib';
import { randomImage } from './images';

export const SKIES = {
  flat: () => 1000,
  sloping: (y: number, x: number) => 200 + x + y / 2,
  nebulous: (y: number, x: number) =>
    200 +
    300 * Math.exp(-((x - 130) ** 2 / 9000 + (y - x / 2 - 80) ** 2 / 2500)) +
    8 * Math.sin(x / 23 + y / 31) * Math.cos(y / 19),
};

export const PSFS = { Gaussian: gaussianPsf({ fwhm: 3 }), Moffat: moffatPsf({ fwhm: 3.5, shape: [25, 25] }) };

/** The classes of star, by their signal-to-noise ratio under the best weighting for white noise. */
export const CLASSES = [8, 20, 100, 2000];
const [SPACING, APERTURE, ANNULUS] = [40, 6, [9, 14]];
/** Resampling by half a pixel along both axes. */
const RESAMPLING = [
  [0.5, 0.5],
  [0.5, 0.5],
];

const median = (values: number[]) => Float64Array.from(values).sort()[values.length >> 1];
const rms = (values: number[]) =>
  Math.sqrt(values.reduce((total, value) => total + value * value, 0) / values.length);

/** A grid of stars at fractional positions, a class in turn. Correlated noise has the variance of the white. */
export function skyFrame({
  sky = SKIES.flat,
  psf = PSFS.Gaussian,
  isCorrelated = false,
  seed = 1,
  side = 320,
} = {}) {
  const frame = (valueAt) =>
    ndarray(
      Float64Array.from({ length: side * side }, (_, i) => valueAt(Math.floor(i / side), i % side, i)),
      [side, side],
    );
  const [ground, truth] = [frame(sky), frame(sky)];
  const perRow = Math.floor(side / SPACING);
  const jitter = randomImage([perRow ** 2, 2], seed, -4, 4);
  const filter = isCorrelated ? convolve(psf, RESAMPLING) : psf;
  const fluxPerSigma = Math.hypot(...filter.data) / Math.hypot(...psf.data) ** 2;
  const stars = Array.from({ length: perRow ** 2 }, (_, i) => {
    const [y, x] = [Math.floor(i / perRow), i % perRow].map(
      (index, axis) => (index + 0.5) * SPACING + jitter.get(i, axis),
    );
    const kind = (i + Math.floor(i / perRow)) % CLASSES.length;
    const flux = CLASSES[kind] * fluxPerSigma * Math.sqrt(sky(y, x));
    for (const row of [Math.floor(y), Math.floor(y) + 1])
      for (const column of [Math.floor(x), Math.floor(x) + 1])
        truth.data[row * side + column] += flux * (1 - Math.abs(row - y)) * (1 - Math.abs(column - x));
    return { y, x, flux, kind };
  });
  const clean = convolve(truth, psf, { boundary: 'reflect' });
  const counts = addNoise(clean, { seed });
  const white = frame((_, __, i) => counts.data[i] - clean.data[i]);
  const noise = isCorrelated ? convolve(white, RESAMPLING, { boundary: 'periodic' }) : white;
  return { image: frame((_, __, i) => clean.data[i] + noise.data[i]), psf, truth, ground, stars };
}

/** Sigma is that of the input's sky at each place, and the empty sky lies beyond every star's annulus' inner edge. */
export function inspectSky({ image, truth, ground, stars }: ReturnType<typeof skyFrame>, result) {
  const [side] = ground.shape;
  const around = ({ y, x }, inner: number, outer: number) => {
    const found: number[] = [];
    for (let row = Math.ceil(y - outer); row <= y + outer; row++)
      for (let column = Math.ceil(x - outer); column <= x + outer; column++)
        if (Math.hypot(row - y, column - x) >= inner && Math.hypot(row - y, column - x) <= outer)
          found.push(row * side + column);
    return found;
  };
  const taken = new Set(stars.flatMap((star) => around(star, 0, ANNULUS[0])));
  const empty = [...ground.data.keys()].filter((i) => !taken.has(i));
  const sigmas = ({ data }, i: number) => (data[i] - ground.data[i]) / Math.sqrt(ground.data[i]);
  const isPeak = (i: number) =>
    [-side, -1, 1, side].every((step) => !(result.data[i + step] > result.data[i]));
  const fluxOf = ({ data }, star) => {
    const level = median(around(star, ANNULUS[0], ANNULUS[1]).map((i) => data[i]));
    return around(star, 0, APERTURE).reduce((total, i) => total + data[i] - level, 0);
  };
  const peakOf = (of, star) => Math.max(...around(star, 0, 2).map((i) => sigmas(of, i)));
  const ofClass = (kind: number) => stars.filter((star) => star.kind === kind);
  const rings = stars.flatMap((star) =>
    [2, 3, 4, 5, 6, 7].map((radius) =>
      median(around(star, radius, radius + 1).map((i) => sigmas(result, i))),
    ),
  );
  return {
    emptyPixels: empty.length,
    falsePeaks: empty.filter((i) => sigmas(result, i) > 5 && isPeak(i)).length,
    /** As a share of the input's. */
    skyNoise: rms(empty.map((i) => sigmas(result, i))) / rms(empty.map((i) => sigmas(image, i))),
    /** For each class, every star's aperture flux over that in the true scene, which allows for a curved sky. */
    fluxes: CLASSES.map((_, kind) => ofClass(kind).map((star) => fluxOf(result, star) / fluxOf(truth, star))),
    /** The faintest stars' peaks over those in the input. */
    faintPeaks: ofClass(0).map((star) => peakOf(result, star) / peakOf(image, star)),
    deepestRing: Math.min(...rings),
  };
}
