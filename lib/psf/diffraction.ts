import { fft, irfft, rfft } from '../fourier/transforms';
import { modulo, originOf } from '../image/boundary';
import { createImage } from '../image/create';
import type { ComplexImage, FloatImage } from '../image/types';
import { finishPsf } from './model';
import { type DiffractionOptions, type PupilGrid, samplePupil } from './pupil-grid';
import { readZernike } from './zernike';

/** The light in the pupil, on the samples of a {@link PupilGrid}. */
export interface Wavefront {
  amplitude: FloatImage;
  phase?: FloatImage;
  /** A factor on the transfer function, by frequency as a fraction of the cutoff. */
  damping?: (frequency: number) => number;
}

function complexZeros(shape: readonly number[]): ComplexImage {
  return { re: createImage(shape, 'float64'), im: createImage(shape, 'float64') };
}

function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}

/** The half spectrum of `|F{A · exp(iφ)}|²`, which is the pupil's autocorrelation. */
function autocorrelate(grid: PupilGrid, { amplitude, phase }: Wavefront, fixed: FloatImage): ComplexImage {
  const field = complexZeros(grid.padded);
  const [rows, columns] = grid.lengths;
  for (let row = 0, i = 0; row < rows; row++) {
    for (let column = 0, at = row * grid.padded[1]; column < columns; column++, i++, at++) {
      const angle = fixed.data[i] + (phase ? phase.data[i] : 0);
      field.re.data[at] = amplitude.data[i] * Math.cos(angle);
      field.im.data[at] = amplitude.data[i] * Math.sin(angle);
    }
  }
  const { re, im } = fft(field);
  for (let i = 0; i < re.data.length; i++) re.data[i] = re.data[i] ** 2 + im.data[i] ** 2;
  return rfft(re);
}

/** The half spectrum on the PSF's frame. Frequencies above Nyquist's fold back, as they do on a detector. */
function frameSpectrum(grid: PupilGrid, fine: ComplexImage, damping: Wavefront['damping']): ComplexImage {
  const { shape, cutoff, strides, padded, integrate } = grid;
  const [rows, columns] = shape;
  const width = Math.floor(columns / 2) + 1;
  const spectrum = complexZeros([rows, width]);
  const [lastY, lastX] = shape.map((length) => Math.floor(cutoff * length));
  for (let ky = -lastY; ky <= lastY; ky++) {
    for (let kx = -lastX; kx <= lastX; kx++) {
      const fy = ky / rows;
      const fx = kx / columns;
      const frequency = Math.sqrt(fy * fy + fx * fx) / cutoff;
      if (frequency >= 1 || modulo(kx, columns) >= width) continue;
      const side = kx < 0 ? -1 : 1;
      const from = modulo(side * ky * strides[0], padded[0]) * fine.re.shape[1] + side * kx * strides[1];
      const re = fine.re.data[from];
      const im = side * fine.im.data[from];
      const gain = (damping ? damping(frequency) : 1) * (integrate ? sinc(fy) * sinc(fx) : 1);
      const toOrigin = -2 * Math.PI * (fy * originOf(rows) + fx * originOf(columns));
      const to = modulo(ky, rows) * width + modulo(kx, columns);
      spectrum.re.data[to] += gain * (re * Math.cos(toOrigin) - im * Math.sin(toOrigin));
      spectrum.im.data[to] += gain * (re * Math.sin(toOrigin) + im * Math.cos(toOrigin));
    }
  }
  return spectrum;
}

/** The PSF of a wavefront, with the options' Zernike terms added to its phase. */
export function diffract(grid: PupilGrid, wavefront: Wavefront, options: DiffractionOptions): FloatImage {
  const fixed = samplePupil(grid, readZernike(options.zernike));
  const spectrum = frameSpectrum(grid, autocorrelate(grid, wavefront, fixed), wavefront.damping);
  return finishPsf(irfft(spectrum, grid.shape), options);
}
