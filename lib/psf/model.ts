import { choosePrecision } from '../image/create';
import { copyPixels } from '../image/input';
import { invalid } from '../image/notices';
import { checkBoolean, describe } from '../image/options';
import { checkShape } from '../image/shape';
import { sumOf } from '../image/statistics';
import type { FloatImage, Precision } from '../image/types';

/** What every PSF model takes. */
export interface PsfModelOptions {
  /** Defaults to `'float64'`. */
  precision?: Precision;
}

/** How a smooth PSF model becomes pixels. */
export interface PsfSamplingOptions extends PsfModelOptions {
  /** Integrate over each pixel's area, as a detector does, instead of sampling its centre. Defaults to false. */
  integrate?: boolean;
}

export const SAMPLING_OPTIONS = ['integrate', 'precision'];

export function readIntegrate({ integrate = false }: PsfSamplingOptions): boolean {
  return checkBoolean(integrate, 'integrate');
}

export function checkPlaneShape(shape: unknown): number[] {
  const lengths = checkShape(shape, 'shape');
  if (lengths.length !== 2)
    throw invalid`{shape} must have two lengths, [rows, columns]; received ${describe(shape)}.`;
  return lengths;
}

/** Scales a float64 model to unit sum, in place, and gives it in the precision asked for. */
export function finishPsf(psf: FloatImage, options: PsfModelOptions): FloatImage {
  const { data } = psf;
  // Rounding leaves values such as −1e-19 where a model vanishes.
  for (let i = 0; i < data.length; i++) data[i] = Math.max(0, data[i]);
  const total = sumOf(data);
  for (let i = 0; i < data.length; i++) data[i] /= total;
  const precision = choosePrecision(options.precision);
  return precision === 'float64' ? psf : copyPixels(psf, precision);
}
