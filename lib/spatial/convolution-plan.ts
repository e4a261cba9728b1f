import { type EngineOptions, chooseBackend, paddedLength, withWorkspace } from '../compute/backend';
import { Field, Signal } from '../compute/expression';
import { placeImage, unwrappedLength } from '../compute/placement';
import { assign, assignSpectrum } from '../compute/statements';
import type { BackendName } from '../compute/workspace';
import { storeTransfer } from '../fourier/transfer';
import type { Boundary } from '../image/boundary';
import { createImage } from '../image/create';
import { sizeOf } from '../image/shape';
import { normalisingScale, peakOf } from '../image/statistics';
import type { FloatImage, Pixels, Precision } from '../image/types';
import { DirectConvolution } from './direct-convolution';
import { confineKernel } from './kernels';

/** How to convolve, with every default settled. */
export interface Convolution extends EngineOptions {
  boundary: Boundary;
  method: 'auto' | 'fft' | 'direct';
  precision: Precision;
}

/** The time of an FFT convolution for each pixel of its frame and doubling of their number, in taps. */
const TAPS_PER_DOUBLING: Record<BackendName, number> = { native: 5.5, wasm: 5.5, portable: 2.1 };
/** The pixels, the signal and the transfer function. */
export const ARRAYS_HELD = 3;

/** The periodic frames on which each method convolves. */
function convolutionFrames(
  image: readonly number[],
  kernel: readonly number[],
  settings: Convolution,
): Record<'fft' | 'direct', number[]> {
  const backend = chooseBackend(settings);
  const isPeriodic = settings.boundary === 'periodic';
  const unwrapped = image.map((length, axis) =>
    unwrappedLength(length, kernel[axis], settings.boundary === 'zero'),
  );
  const fft = image.map((length, axis) =>
    isPeriodic && paddedLength(length, backend) === length ? length : paddedLength(unwrapped[axis], backend),
  );
  return { fft, direct: isPeriodic ? [...image] : unwrapped };
}

/** The direct convolution, if that is asked for or is the cheaper. */
function chooseDirect(
  kernel: Pixels,
  peak: number,
  frames: Record<'fft' | 'direct', number[]>,
  settings: Convolution,
): DirectConvolution | undefined {
  if (settings.method === 'fft') return undefined;
  const size = sizeOf(frames.fft);
  const fftWork = size * Math.log2(size) * TAPS_PER_DOUBLING[chooseBackend(settings)];
  const mostWork = settings.method === 'direct' ? Infinity : fftWork / sizeOf(frames.direct);
  const direct = new DirectConvolution(kernel, settings.precision, mostWork, peak);
  return direct.work <= mostWork ? direct : undefined;
}

/** Convolves an image and a kernel whose values are finite. */
export function convolveFinite(image: Pixels, givenKernel: Pixels, settings: Convolution): FloatImage {
  const confined = confineKernel(givenKernel, image.shape, settings.boundary);
  const peaks = [image, confined].map(({ data }) => peakOf(data));
  if (peaks.includes(0)) return createImage(image.shape, settings.precision);
  const [imageScale, kernelScale] = peaks.map(normalisingScale);
  const kernel = {
    shape: confined.shape,
    data: Float64Array.from(confined.data).map((weight) => weight * kernelScale),
  };
  const frames = convolutionFrames(image.shape, kernel.shape, settings);
  const direct = chooseDirect(kernel, peaks[1] * kernelScale, frames, settings);
  const shape = direct ? frames.direct : frames.fft;

  return withWorkspace({ shape, precision: settings.precision }, settings, (workspace) => {
    const pixels = new Field();
    const byFft = (): ReturnType<DirectConvolution['apply']> => {
      const signal = new Signal();
      const product = signal.spectrum.times(storeTransfer(workspace, kernel, pixels, signal));
      return {
        statements: [
          assign(signal.pixels, pixels),
          assignSpectrum(signal.spectrum, product),
          assign(pixels, signal.pixels),
        ],
        result: pixels,
      };
    };
    const { statements, result } = direct ? direct.apply(pixels, new Field()) : byFft();
    workspace.write(pixels, image, {
      placement: placeImage(image.shape, kernel.shape, shape, settings.boundary),
      scale: imageScale,
    });
    workspace.run(statements);
    return workspace.read(result, image.shape, { scale: 1 / imageScale / kernelScale });
  });
}
