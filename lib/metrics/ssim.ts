import { conflict, invalid, misplaced } from '../image/notices';
import { checkBoolean, checkNumber, checkOptions } from '../image/options';
import { formatShape, sizeOf } from '../image/shape';
import { rangeOf, sumOf } from '../image/statistics';
import type { ImageLike } from '../image/types';
import { type DataRangeOptions, chooseDataRange, readCompared } from './comparison';

/** Options of {@link ssim}. */
export interface SsimOptions extends DataRangeOptions {
  /** The odd side of a uniform window. Default 7. */
  windowSize?: number;
  /** Use a Gaussian window of this standard deviation instead, cut at 3.5 `sigma`. Wang and others use 1.5. */
  sigma?: number;
  /** Scale variances by `n / (n − 1)` for a window of `n` pixels. Default true; Wang and others do not. */
  sampleCovariance?: boolean;
}

const DEFAULT_WINDOW_SIZE = 7;
const GAUSSIAN_REACH = 3.5;
/** Wang's stabilising constants, for a data range of 1. */
const [C1, C2] = [0.01 ** 2, 0.03 ** 2];

/** The window's unit-sum weights along one axis. */
function windowWeights({ windowSize, sigma }: SsimOptions, shape: readonly number[]): Float64Array {
  if (windowSize !== undefined && sigma !== undefined)
    throw misplaced`ssim takes {windowSize} or {sigma}; received both.`;
  const length =
    sigma === undefined
      ? checkNumber(windowSize ?? DEFAULT_WINDOW_SIZE, 'windowSize', { integer: true, min: 3 })
      : 2 * Math.round(GAUSSIAN_REACH * checkNumber(sigma, 'sigma', { min: 0.15 })) + 1;
  if (length % 2 === 0) throw invalid`{windowSize} must be odd; received ${length}.`;
  if (length > Math.min(...shape))
    throw conflict`A window of ${length} pixels does not fit the ${formatShape(shape)} compared; give a smaller {windowSize} or {sigma}.`;
  const weights = Float64Array.from({ length }, (_, i) =>
    sigma === undefined ? 1 : Math.exp(-0.5 * ((i - (length - 1) / 2) / sigma) ** 2),
  );
  const total = sumOf(weights);
  return weights.map((weight) => weight / total);
}

/** The weighted mean of each window that lies wholly inside the image, taken one axis at a time. */
function windowMeans(values: Float64Array, shape: readonly number[], weights: Float64Array): Float64Array {
  return shape.reduce((source, length, axis) => {
    const stride = sizeOf(shape.slice(axis + 1));
    const [block, kept] = [length * stride, (length - weights.length + 1) * stride];
    const target = new Float64Array((source.length / block) * kept);
    for (let from = 0, to = 0; from < source.length; from += block) {
      for (let i = from; i < from + kept; i++) {
        let mean = 0;
        for (let tap = 0; tap < weights.length; tap++) mean += weights[tap] * source[i + tap * stride];
        target[to++] = mean;
      }
    }
    return target;
  }, values);
}

/**
 * The mean structural similarity (Wang and others 2004), as scikit-image's `structural_similarity` computes it:
 * 1 for equal images. A window that holds a NaN is left out.
 *
 * @example
 * ```ts
 * import { gaussianPsf, ssim } from 'ndarray-deconvolve';
 *
 * const [image, truth] = [4, 3].map((sigma) => gaussianPsf({ sigma, shape: [32, 32] }));
 * console.log(ssim(image, truth), ssim(image, truth, { sigma: 1.5, sampleCovariance: false }));
 * ```
 */
export function ssim(image: ImageLike, truth: ImageLike, options: SsimOptions = {}): number {
  checkOptions(options, ['region', 'dataRange', 'windowSize', 'sigma', 'sampleCovariance'], 'ssim');
  const { region, dataRange, sampleCovariance = true } = options;
  const pair = readCompared({ image, truth }, region);
  const { shape, data: expected } = pair[1];
  const weights = windowWeights(options, shape);
  const range = chooseDataRange(dataRange, expected);
  const size = weights.length ** shape.length;
  const correction = checkBoolean(sampleCovariance, 'sampleCovariance') ? size / (size - 1) : 1;

  // Variances are differences of squares, so a high sky is taken off first.
  const floor = rangeOf(expected).min;
  const [x, y] = pair.map(({ data }) => new Float64Array(data).map((value) => (value - floor) / range));
  const [meanX, meanY] = [x, y].map((values) => windowMeans(values, shape, weights));
  const meanSquares = windowMeans(
    x.map((value, i) => value * value + y[i] * y[i]),
    shape,
    weights,
  );
  const meanProduct = windowMeans(
    x.map((value, i) => value * y[i]),
    shape,
    weights,
  );

  let [total, windows] = [0, 0];
  for (let i = 0; i < meanX.length; i++) {
    if (Number.isNaN(meanProduct[i])) continue;
    const variances = correction * (meanSquares[i] - (meanX[i] ** 2 + meanY[i] ** 2));
    const covariance = correction * (meanProduct[i] - meanX[i] * meanY[i]);
    const levelX = meanX[i] + floor / range;
    const levelY = meanY[i] + floor / range;
    const luminance = (2 * levelX * levelY + C1) / (levelX ** 2 + levelY ** 2 + C1);
    total += (luminance * (2 * covariance + C2)) / (variances + C2);
    windows++;
  }
  if (windows === 0) throw invalid`image and truth must share a window without NaN; received none.`;
  return total / windows;
}
