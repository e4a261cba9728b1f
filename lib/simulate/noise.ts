import { RandomStream, checkSeed } from '../compute/random';
import { choosePrecision, createImage } from '../image/create';
import { checkFinite, checkImage, viewPixels } from '../image/input';
import { invalid, option } from '../image/notices';
import { checkNumber, checkOptions } from '../image/options';
import { checkSameShape, coordinatesOf } from '../image/shape';
import { rangeOf } from '../image/statistics';
import type { FloatImage, Image, ImageLike, Pixels, Precision } from '../image/types';
import { DETECTOR_DEFAULTS } from './detector';
import { MAX_POISSON_MEAN, PoissonSampler } from './poisson';
import { fillNormals } from './ziggurat';

/** Options of {@link addNoise}. `gain`, `readNoise` and `background` mean what they mean to a solver. */
export interface NoiseOptions {
  /** A whole number from 0 to 2⁵³ − 1. Give each frame its own, and a PSF another than its image. */
  seed: number;
  /**
   * Scales the image so that this many photons (electrons) are expected from it in all, the background not counted.
   * Without it, the image holds the expected counts.
   */
  photons?: number;
  /** The standard deviation of the read-out noise, in electrons. Defaults to 0. */
  readNoise?: number;
  /** Electrons for each count. Defaults to 1. */
  gain?: number;
  /** Light added to the image, with its own photon noise, in counts: one level, or an image. Defaults to 0. */
  background?: number | ImageLike;
  /** Defaults to `'float32'`, unless the input is float64 or a plain array. */
  precision?: Precision;
}

const NOISE_OPTIONS: readonly (keyof NoiseOptions)[] = [
  'seed',
  'photons',
  'readNoise',
  'gain',
  'background',
  'precision',
];

/** Pixels drawn at a time: short loops that do one thing run faster. The seeded read-out noise depends on it. */
const BATCH = 512;

/** How far below zero an FFT convolution's rounding may leave a dark pixel, as a fraction of the peak. */
const ROUNDING: Record<Precision, number> = { float32: 1e-5, float64: 1e-10 };

/** Reads an image of light: finite, and negative only by rounding. */
function readLight(image: Image, name: string): Pixels {
  const pixels = viewPixels(image, name);
  const { min, max, nonFinite } = rangeOf(pixels.data);
  if (nonFinite > 0) checkFinite(pixels, name);
  if (min < -ROUNDING[image.dtype === 'float32' ? 'float32' : 'float64'] * max) {
    const at = coordinatesOf(Array.prototype.indexOf.call(pixels.data, min), pixels.shape);
    throw invalid`${option(name)} must be an amount of light, 0 or more everywhere; received ${min} at [${at.join(', ')}].`;
  }
  return pixels;
}

function readBackground(
  background: number | ImageLike,
  shape: readonly number[],
): number | ArrayLike<number> {
  if (typeof background !== 'object') return checkNumber(background, 'background', { min: 0 });
  const image = checkImage(background, 'background');
  checkSameShape(image.shape, 'background', shape);
  return readLight(image, 'background').data;
}

/** Electrons for each unit of the image, such that `photons` are expected in all. */
function budgetScale({ data }: Pixels, photons: number): number {
  if (checkNumber(photons, 'photons', { min: 0 }) === 0) return 0;
  let total = 0;
  for (let i = 0; i < data.length; i++) total += Math.max(data[i], 0);
  const scale = photons / total;
  if (scale > 0 && scale < Infinity) return scale;
  throw invalid`{image} must have a positive, finite sum to be scaled to ${photons} photons; received a sum of ${total}.`;
}

interface Exposure {
  source: Pixels;
  /** Electrons for each unit of the source. */
  scale: number;
  sky: number | ArrayLike<number>;
  gain: number;
  readNoise: number;
}

/** Fills `means` with the electrons expected in the pixels from `start` on. */
function expectElectrons(means: Float64Array, start: number, { source, scale, sky, gain }: Exposure): void {
  const { data, shape } = source;
  for (let i = 0, at = start; i < means.length; i++, at++) {
    means[i] = scale * Math.max(data[at], 0) + gain * (typeof sky === 'number' ? sky : Math.max(sky[at], 0));
    if (means[i] > MAX_POISSON_MEAN)
      throw invalid`{image} must expect at most ${MAX_POISSON_MEAN.toExponential()} electrons in a pixel; received ${means[i]} at [${coordinatesOf(at, shape).join(', ')}]. Lower photons, gain or background.`;
  }
}

function toCounts(electrons: Float64Array, normals: Float64Array, { gain, readNoise }: Exposure): void {
  for (let i = 0; i < electrons.length; i++) electrons[i] = (electrons[i] + readNoise * normals[i]) / gain;
}

/**
 * What a detector records of an image or a PSF, in counts:
 * `(Poisson(gain · (image + background)) + Normal(0, readNoise²)) / gain`. Nothing is rounded or clipped. A pixel's
 * noise depends only on the seed, its position and its own mean.
 *
 * @example
 * ```ts
 * import { addNoise, convolve, gaussianPsf, planetScene, richardsonLucy } from 'ndarray-deconvolve';
 *
 * const psf = gaussianPsf({ fwhm: 4 });
 * const detector = { gain: 2, readNoise: 5, background: 100 };
 * const observed = addNoise(convolve(planetScene().image, psf), { photons: 1e7, seed: 1, ...detector });
 * console.log(richardsonLucy(observed, psf, detector));
 * ```
 */
export function addNoise(image: ImageLike, options: NoiseOptions): FloatImage {
  const given = checkImage(image, 'image');
  checkOptions(options ?? {}, NOISE_OPTIONS, 'addNoise');
  const seed = checkSeed(options?.seed, 'seed');
  const {
    photons,
    gain = DETECTOR_DEFAULTS.gain,
    readNoise = DETECTOR_DEFAULTS.readNoise,
    background = 0,
  } = options;
  checkNumber(gain, 'gain', { above: 0 });
  checkNumber(readNoise, 'readNoise', { min: 0 });
  const frame = createImage(given.shape, choosePrecision(options.precision, given));
  const sky = readBackground(background, given.shape);
  const source = readLight(given, 'image');
  const scale = photons === undefined ? gain : budgetScale(source, photons);

  const exposure = { source, scale, sky, gain, readNoise };
  const arrivals = new PoissonSampler(seed, BATCH);
  const readOut = new RandomStream(seed, 'read-out noise');
  const [electrons, normals] = [new Float64Array(BATCH), new Float64Array(BATCH)];
  for (let start = 0; start < frame.size; start += BATCH) {
    const batch = electrons.subarray(0, frame.size - start);
    expectElectrons(batch, start, exposure);
    arrivals.draw(batch);
    if (readNoise > 0) fillNormals(normals, readOut);
    toCounts(batch, normals, exposure);
    frame.data.set(batch, start);
  }
  checkFinite(frame, `The ${frame.dtype} frame at gain ${gain} and readNoise ${readNoise}`);
  return frame;
}
