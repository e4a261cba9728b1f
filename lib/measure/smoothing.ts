import type { EngineOptions } from '../compute/backend';
import { createImage } from '../image/create';
import { sizeOf } from '../image/shape';
import { SIGMA_PER_MEDIAN, normalisingScale, quantile, rangeOf, sortedSample } from '../image/statistics';
import type { FloatArray, FloatImage, Pixels } from '../image/types';
import { gaussianPsf } from '../psf/gaussian';
import { convolve } from '../spatial/convolve';

export function stridesOf(shape: readonly number[]): number[] {
  return shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
}

/** Gaussian smoothing that skips pixels that are not finite. It runs no Fourier transform. */
export class Smoother {
  /** What the results, which are of order 1, were multiplied by after the least value was taken off. */
  readonly scale: number;
  private readonly values: FloatImage;
  private readonly weights?: FloatImage;

  constructor(
    { data, shape }: Pixels,
    private readonly engine: EngineOptions = {},
  ) {
    const { min, max, nonFinite } = rangeOf(data);
    this.scale = normalisingScale(max - min);
    this.values = createImage(shape, 'float64');
    if (nonFinite > 0) this.weights = createImage(shape, 'float64');
    for (let i = 0; i < data.length; i++) {
      if (!Number.isFinite(data[i])) continue;
      this.values.data[i] = (data[i] - min) * this.scale;
      if (this.weights) this.weights.data[i] = 1;
    }
  }

  /** NaN where finite pixels have less than `coverage` of the Gaussian's weight. */
  smooth(sigma: number, coverage: number): FloatArray {
    const smoothed = this.blur(this.values, sigma);
    if (!this.weights) return smoothed;
    const seen = this.blur(this.weights, sigma);
    for (let i = 0; i < seen.length; i++) smoothed[i] = seen[i] < coverage ? NaN : smoothed[i] / seen[i];
    return smoothed;
  }

  private blur(image: FloatImage, sigma: number): FloatArray {
    const { backend, threads } = this.engine;
    const shape = image.shape.map((length) => (length > 1 ? 2 * Math.ceil(4 * sigma) + 1 : 1));
    const kernel = gaussianPsf({ sigma, shape });
    return convolve(image, kernel, { backend, threads, boundary: 'nearest', method: 'direct' }).data;
  }
}

/** The standard deviation of independent noise, from second differences, in which a blurred scene hardly shows. */
export function pixelNoise({ data }: Pixels): number {
  const bends = new Float64Array(Math.max(0, data.length - 2));
  for (let i = 0; i < bends.length; i++) bends[i] = Math.abs(data[i] - 2 * data[i + 1] + data[i + 2]);
  return (SIGMA_PER_MEDIAN * quantile(sortedSample(bends, 8192), 0.5)) / Math.sqrt(6) || 0;
}
