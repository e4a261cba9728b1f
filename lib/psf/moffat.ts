import { checkNumber, checkOptions, checkPerAxis } from '../image/options';
import type { FloatImage, PerAxis } from '../image/types';
import { type PsfSamplingOptions, SAMPLING_OPTIONS, finishPsf, readIntegrate } from './model';
import { shapeReaching, tabulate } from './plane';
import { LEAST_WIDTH, integratePixel } from './quadrature';

/** Options of {@link moffatPsf}. */
export interface MoffatPsfOptions extends PsfSamplingOptions {
  /** The full width at half maximum, in pixels. */
  fwhm: PerAxis;
  /** The power of the wings, above 1; the profile tends to a Gaussian as it grows. Defaults to 2.5. */
  beta?: number;
  /** `[rows, columns]`. By default each is odd and reaches four `fwhm` either side of the origin. */
  shape?: readonly number[];
}

const DEFAULT_BETA = 2.5;
const WIDTHS_REACHED = 4;

/**
 * The Moffat profile `(1 + r² / α²)^(−beta)` of a star in seeing, with unit sum and its peak at index `floor(n / 2)`.
 *
 * @example
 * ```ts
 * import { moffatPsf } from 'ndarray-deconvolve';
 *
 * console.log(moffatPsf({ fwhm: 3, beta: 4, integrate: true }).shape); // [25, 25]
 * ```
 */
export function moffatPsf(options: MoffatPsfOptions): FloatImage {
  checkOptions(options, ['fwhm', 'beta', 'shape', ...SAMPLING_OPTIONS], 'moffatPsf');
  const widths = checkPerAxis(options.fwhm, 'fwhm', 2, { above: 0 });
  const { beta = DEFAULT_BETA } = options;
  checkNumber(beta, 'beta', { above: 1 });
  const shape = shapeReaching(
    options.shape,
    widths.map((fwhm) => WIDTHS_REACHED * fwhm),
  );
  const [halfY, halfX] = widths.map((fwhm) => Math.max(fwhm / 2, LEAST_WIDTH));
  const steepness = Math.expm1(Math.LN2 / beta);
  const profile = (y: number, x: number): number =>
    Math.exp(-beta * Math.log1p(steepness * ((y / halfY) ** 2 + (x / halfX) ** 2)));
  const integral = (row: number, column: number): number =>
    integratePixel((y) => integratePixel((x) => profile(y, x), column, halfX), row, halfY);
  return finishPsf(tabulate(shape, readIntegrate(options) ? integral : profile), options);
}
