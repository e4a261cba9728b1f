import { ENGINE_OPTIONS, type EngineOptions, checkCapacity, withWorkspace } from '../compute/backend';
import { Field, Signal, Spectrum } from '../compute/expression';
import { halfSpectrumShape } from '../compute/half-spectrum';
import { assign, assignSpectrum, storeTransform } from '../compute/statements';
import type { Frame, Workspace } from '../compute/workspace';
import { choosePrecision } from '../image/create';
import { checkImage, viewPixels } from '../image/input';
import { checkOptions } from '../image/options';
import { checkSameShape, checkShape, formatShape, sizeOf } from '../image/shape';
import type { ComplexImage, FloatImage, Image, ImageLike } from '../image/types';
import { joinHalfSpectra } from './hermitian';

/** A complex array that the library can read: two images of one shape. */
export interface ComplexImageLike {
  re: ImageLike;
  im: ImageLike;
}

/** Pixels, the signal and the two parts of the spectrum. */
const ARRAYS_HELD = 3;

function isComplex(value: unknown): value is ComplexImageLike {
  return typeof value === 'object' && value !== null && ('re' in value || 'im' in value);
}

function checkComplex(value: ImageLike | ComplexImageLike, name: string): { re: Image; im?: Image } {
  if (!isComplex(value)) return { re: checkImage(value, name) };
  const [re, im] = [checkImage(value.re, `${name}.re`), checkImage(value.im, `${name}.im`)];
  checkSameShape(im.shape, `${name}.im`, re.shape, `${name}.re`);
  return { re, im };
}

function withFrame<T>(
  shape: readonly number[],
  model: Image,
  options: EngineOptions,
  work: (workspace: Workspace) => T,
): T {
  const frame: Frame = { shape, precision: choosePrecision(options.precision, model) };
  checkCapacity(frame, ARRAYS_HELD, options);
  return withWorkspace(frame, options, work);
}

/** The half spectra of real images of one shape. */
function transformReal(images: Image[], name: string, options: EngineOptions, scale = 1): ComplexImage[] {
  return withFrame(images[0].shape, images[0], options, (workspace) => {
    const [pixels, spectrum] = [new Field(), new Spectrum()];
    const transform = workspace.compile(storeTransform(spectrum, pixels, new Signal()));
    const half = halfSpectrumShape(workspace.shape);
    return images.map((image) => {
      workspace.write(pixels, viewPixels(image, name));
      transform();
      return {
        re: workspace.read(spectrum.re, half, { scale }),
        im: workspace.read(spectrum.im, half, { scale }),
      };
    });
  });
}

function transformComplex(
  value: ImageLike | ComplexImageLike,
  name: string,
  options: EngineOptions,
  direction: 1 | -1,
): ComplexImage {
  const { re, im } = checkComplex(value, name);
  const scale = direction === 1 ? 1 : 1 / sizeOf(re.shape);
  const [ofReal, ofImaginary] = transformReal(im ? [re, im] : [re], name, options, scale);
  return joinHalfSpectra(ofReal, ofImaginary, re.shape, direction);
}

/**
 * The discrete Fourier transform over every axis, like NumPy's `fftn`. Any size takes O(n log n).
 *
 * @param x - A real image, or `{ re, im }`.
 * @example
 * ```ts
 * import { fft } from 'ndarray-deconvolve';
 *
 * const { re, im } = fft([1, 2, 3]);
 * console.log(re.get(0), im.get(1)); // 6 0.866…
 * ```
 */
export function fft(x: ImageLike | ComplexImageLike, options: EngineOptions = {}): ComplexImage {
  checkOptions(options, ENGINE_OPTIONS, 'fft');
  return transformComplex(x, 'x', options, 1);
}

/**
 * The inverse of {@link fft}, like NumPy's `ifftn`: it divides by the number of pixels.
 *
 * @example
 * ```ts
 * import { fft, ifft } from 'ndarray-deconvolve';
 *
 * console.log(ifft(fft([1, 2, 3])).re.get(2)); // 3
 * ```
 */
export function ifft(spectrum: ImageLike | ComplexImageLike, options: EngineOptions = {}): ComplexImage {
  checkOptions(options, ENGINE_OPTIONS, 'ifft');
  return transformComplex(spectrum, 'spectrum', options, -1);
}

/**
 * The transform of a real image, like NumPy's `rfftn`: a last axis of `n` pixels has `floor(n / 2) + 1` frequencies.
 *
 * @example
 * ```ts
 * import { gaussianPsf, rfft } from 'ndarray-deconvolve';
 *
 * console.log(rfft(gaussianPsf({ sigma: 2, shape: [16, 16] })).re.shape); // [16, 9]
 * ```
 */
export function rfft(image: ImageLike, options: EngineOptions = {}): ComplexImage {
  checkOptions(options, ENGINE_OPTIONS, 'rfft');
  return transformReal([checkImage(image, 'image')], 'image', options)[0];
}

/**
 * The inverse of {@link rfft}, like NumPy's `irfftn`.
 *
 * @param shape - The image's shape, since the half spectrum does not tell an odd width from an even one.
 * @example
 * ```ts
 * import { irfft, rfft } from 'ndarray-deconvolve';
 *
 * console.log(irfft(rfft([1, 2, 3]), [3]).get(2)); // 3
 * ```
 */
export function irfft(
  spectrum: ComplexImageLike,
  shape: readonly number[],
  options: EngineOptions = {},
): FloatImage {
  checkOptions(options, ENGINE_OPTIONS, 'irfft');
  const { re, im } = checkComplex(spectrum, 'spectrum');
  const half = halfSpectrumShape(checkShape(shape, 'shape'));
  checkSameShape(re.shape, 'spectrum', half, `the half spectrum of a ${formatShape(shape)} image`);
  return withFrame(shape, re, options, (workspace) => {
    const [stored, signal, pixels] = [new Spectrum(), new Signal(), new Field()];
    workspace.write(stored.re, viewPixels(re, 'spectrum.re'));
    if (im) workspace.write(stored.im, viewPixels(im, 'spectrum.im'));
    workspace.run([assignSpectrum(signal.spectrum, stored), assign(pixels, signal.pixels)]);
    return workspace.read(pixels, shape);
  });
}
