import { ENGINE_OPTIONS, type EngineOptions } from '../compute/backend';
import { fft } from '../fourier/transforms';
import { modulo, originOf } from '../image/boundary';
import { choosePrecision, createImage } from '../image/create';
import { checkImage } from '../image/input';
import { invalid } from '../image/notices';
import { checkOptions, describe } from '../image/options';
import { asVolume, checkShape } from '../image/shape';
import type { ComplexImage, FloatImage, ImageLike } from '../image/types';
import { readUnitPsf } from './unit-psf';

/** Options of {@link transferFunction}. */
export interface TransferFunctionOptions extends EngineOptions {
  /** The frame at whose frequencies to evaluate it, larger or smaller than the PSF. Defaults to the PSF's shape. */
  shape?: readonly number[];
}

/** The PSF on a periodic frame, with its origin at index 0. */
function wrapAboutOrigin(psf: FloatImage, shape: readonly number[]): FloatImage {
  const frame = createImage(shape, 'float64');
  const [, height, width] = asVolume(shape, 1);
  const [planes, rows, columns] = asVolume(
    psf.shape.map((length, axis) =>
      Array.from({ length }, (_, i) => modulo(i - originOf(length), shape[axis])),
    ),
    [0],
  );
  let next = 0;
  for (const z of planes)
    for (const y of rows)
      for (const x of columns) frame.data[(z * height + y) * width + x] += psf.data[next++];
  return frame;
}

/**
 * The optical transfer function: the transform of the PSF about its origin, scaled to 1 at zero frequency, in the
 * layout of {@link fft}. Its modulus is the modulation transfer function.
 *
 * @example
 * ```ts
 * import { airyPsf, transferFunction } from 'ndarray-deconvolve';
 *
 * const { re, im } = transferFunction(airyPsf({ shape: [64, 64], cutoff: 0.25 }));
 * console.log(Math.hypot(re.get(0, 8), im.get(0, 8))); // 0.39 at half the cutoff
 * ```
 */
export function transferFunction(psf: ImageLike, options: TransferFunctionOptions = {}): ComplexImage {
  checkOptions(options, ['shape', ...ENGINE_OPTIONS], 'transferFunction');
  const image = checkImage(psf, 'psf');
  const { shape = image.shape, ...engine } = options;
  if (checkShape(shape, 'shape').length !== image.shape.length)
    throw invalid`{shape} must have as many lengths as psf has dimensions, ${image.shape.length}; received ${describe(shape)}.`;
  const precision = choosePrecision(options.precision, image);
  return fft(wrapAboutOrigin(readUnitPsf(image, 'psf'), shape), { ...engine, precision });
}
