import { readPixels } from '../../image/input';
import { type Notice, invalid, notice } from '../../image/notices';
import { quantile, rangeOf, sortedSample } from '../../image/statistics';
import type { Pixels } from '../../image/types';
import { type NoiseModel, leastVariance, neighbourCorrelation } from '../../measure/noise/model';
import { DETECTOR_DEFAULTS } from '../../simulate/detector';
import { readCompanion } from '../../solvers/problem/companions';
import type { Observation } from '../../solvers/problem/observation';
import type { DeconvolveOptions, NoiseReport } from '../options';

/** A detector's figures are overruled if the image shows this many times the variance that they predict. */
const MOST_EXCESS = 2;

export const typicalVariance = ({ variance, slope, typicalLevel }: NoiseModel): number =>
  Math.max(0, variance + slope * typicalLevel);

/** The measured noise, with its size replaced by whatever the caller knows. Its correlations stay as measured. */
export function chooseNoise(
  measured: NoiseModel,
  { variance, gain, readNoise }: DeconvolveOptions,
  notices: Notice[],
): { model: NoiseModel; report: NoiseReport } {
  let [model, source]: [NoiseModel, NoiseReport['source']] = [measured, 'measured'];
  if (variance !== undefined) {
    const typical =
      typeof variance === 'number'
        ? variance
        : quantile(sortedSample(readPixels(variance, 'variance').data), 0.5);
    [model, source] = [{ ...measured, variance: typical || 0, slope: 0 }, 'variance'];
  } else if (gain !== undefined || readNoise) {
    const electrons = gain ?? DETECTOR_DEFAULTS.gain;
    [model, source] = [
      { ...measured, variance: ((readNoise ?? 0) / electrons) ** 2, slope: 1 / electrons },
      'detector',
    ];
    if (typicalVariance(measured) > MOST_EXCESS * Math.max(typicalVariance(model), model.slope ** 2)) {
      model.variance = typicalVariance(measured) - model.slope * model.typicalLevel;
      notices.push(
        notice.excessNoise`The image is noisier than {gain} and {readNoise} predict, as it is if a sky has been taken off. Its measured noise was used for the sky.`,
      );
    }
  }
  const report = {
    source,
    sigma: Math.sqrt(typicalVariance(model)),
    varianceAtZero: model.variance,
    variancePerLevel: model.slope,
    correlation: neighbourCorrelation(model),
    fixedPattern: model.fixedPattern,
  };
  return { model, report };
}

/** The option `variance` for one tile, if it is an image. */
export function readVariance(
  variance: DeconvolveOptions['variance'],
  shape: readonly number[],
): Pixels | undefined {
  if (typeof variance !== 'object') return undefined;
  const pixels = readCompanion(variance, 'variance', shape);
  const { min } = rangeOf(pixels.data);
  if (min < 0) throw invalid`{variance} must be 0 or more everywhere; received ${min}.`;
  return pixels;
}

/** The noise of one image or tile, in the image's units. */
export interface TileNoise extends NoiseModel {
  /** The variance of each pixel, if it was given. It then replaces the line. */
  known?: Pixels;
  /** No pixel's variance is less. */
  least: number;
}

/** What is not finite among the `variances` counts as typical. */
export function noiseOfTile(model: NoiseModel, range: number, variances?: Pixels): TileNoise {
  const known = variances && {
    shape: variances.shape,
    data: Float64Array.from(variances.data).map((value) => (Number.isFinite(value) ? value : model.variance)),
  };
  return { ...model, known, least: leastVariance(model, range) };
}

/** The variance of the pixel at a position, if it is expected to hold `level`. For −1 it is that of a good pixel. */
export function varianceFunction(
  { known, least, variance, slope }: TileNoise,
  { grading }: Observation,
): (level: number, position: number) => number {
  if (known) return (_, position) => Math.max(least, known.data[position] ?? variance / MOST_EXCESS);
  return (level, position) =>
    Math.max(least, variance + slope * level) / (grading?.values.data[position] || 1);
}
