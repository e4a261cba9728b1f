import { originOf } from '../image/boundary';
import { choosePrecision, createImage } from '../image/create';
import { checkOptions } from '../image/options';
import { asVolume, checkShape } from '../image/shape';
import { sumOf } from '../image/statistics';
import type { FloatImage } from '../image/types';
import { type PsfSamplingOptions, SAMPLING_OPTIONS, readIntegrate } from './model';
import { LEAST_WIDTH, integratePixel } from './quadrature';
import { type GaussianWidth, readSigmas } from './width';

/** Options of {@link gaussianPsf}. */
export interface GaussianPsfOptions extends GaussianWidth, PsfSamplingOptions {
  /** One to three lengths. By default each is odd and reaches four `sigma` either side of the origin. */
  shape?: readonly number[];
}

const SIGMAS_REACHED = 4;

/** The odd length that holds a Gaussian, unless the caller gives one. */
export const gaussianLength = (sigma: number): number => 2 * Math.ceil(SIGMAS_REACHED * sigma) + 1;

function profile(length: number, sigma: number, integrate: boolean): number[] {
  const width = Math.max(sigma, LEAST_WIDTH);
  const bell = (x: number): number => Math.exp(-0.5 * (x / width) ** 2);
  const offsets = Array.from({ length }, (_, i) => i - originOf(length));
  const values = offsets.map((offset) => (integrate ? integratePixel(bell, offset, width) : bell(offset)));
  const total = sumOf(values);
  return values.map((value) => value / total);
}

/**
 * A Gaussian PSF of unit sum, sampled at the pixels' centres unless `integrate` is set, with its peak at index
 * `floor(n / 2)`. It is two-dimensional unless `shape`, or a width for each axis, says otherwise.
 *
 * @example
 * ```ts
 * import { gaussianPsf } from 'ndarray-deconvolve';
 *
 * console.log(gaussianPsf({ fwhm: 2.5 }).shape); // [11, 11]
 * console.log(gaussianPsf({ sigma: [3, 1, 1] }).shape); // [25, 9, 9]
 * ```
 */
export function gaussianPsf(options: GaussianPsfOptions): FloatImage {
  checkOptions(options, ['sigma', 'fwhm', 'shape', ...SAMPLING_OPTIONS], 'gaussianPsf');
  const integrate = readIntegrate(options);
  const given = options.shape === undefined ? undefined : checkShape(options.shape, 'shape');
  const sigmas = readSigmas(options, 'gaussianPsf', given?.length);
  const shape = given ?? sigmas.map(gaussianLength);
  const psf = createImage(shape, choosePrecision(options.precision));
  const [planes, rows, columns] = asVolume(
    shape.map((length, axis) => profile(length, sigmas[axis], integrate)),
    [1],
  );
  let next = 0;
  for (const z of planes) for (const y of rows) for (const x of columns) psf.data[next++] = z * y * x;
  return psf;
}
