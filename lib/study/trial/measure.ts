import { invalid } from '../../image/notices';
import { checkChoice, checkOptions } from '../../image/options';
import { checkRegion, cropPixels, type Region } from '../../image/region';
import { rangeOf, sumOf } from '../../image/statistics';
import type { FloatImage } from '../../image/types';
import { measureStar } from '../../measure/stars/star';
import {
  type ComparisonOptions,
  phaseError,
  psnr,
  relativeError,
  rmse,
  snrImprovement,
  ssim,
} from '../../metrics';
import { readCompared } from '../../metrics/comparison';
import { fourierRingCorrelation } from '../../metrics/ring-correlation';
import { convolve } from '../../spatial/convolve';
import type { MetricSpec } from '../file/study';
import { varianceOf, type Frame } from './frame';
import { falsePeaks, fluxError } from './sky-metrics';
import { scaledTo } from './sources';

/** What a trial came to: its result, and the relative error over a region after each iteration. */
export interface Reached {
  image: FloatImage;
  errors(region?: string): readonly (number | null)[];
}

interface Metric {
  of(image: FloatImage, frame: Frame, options: never, errors: () => number[]): number;
  /** The value to be nearest to, if any is better than another. */
  best?: number;
  /** Whether it is a logarithm already, or bounded, so that a logarithmic axis would mislead. */
  isLinear?: boolean;
  /** Whether it needs the error at every iteration. */
  watches?: boolean;
}

function fluxRatio(image: FloatImage, truth: FloatImage, options: ComparisonOptions): number {
  checkOptions(options, ['region'], 'fluxRatio');
  const [found, expected] = readCompared({ image, truth }, options.region);
  return sumOf(found.data) / sumOf(expected.data);
}

const againstTruth =
  (compare: (image: FloatImage, truth: FloatImage, options: never) => number): Metric['of'] =>
  (image, { truth }, options) =>
    compare(image, truth, options);

/** The mean square of the data less the result's blur by the solver's PSF, each over a divisor. */
function misfit(
  image: FloatImage,
  frame: Frame,
  options: ComparisonOptions,
  name: string,
  divisors?: Float64Array,
): number {
  checkOptions(options, ['region'], name);
  const { boundary, noise } = frame.spec;
  const model = convolve(image, scaledTo(frame.solverPsf, 1), {
    boundary,
    backend: frame.backend,
    precision: 'float64',
    method: 'fft',
    threads: 1,
  });
  const squares = model.data.map(
    (value, i) => (frame.observed.data[i] - noise.background - value) ** 2 / (divisors?.[i] ?? 1),
  );
  const { data } = cropPixels(
    { data: squares, shape: model.shape },
    checkRegion(options.region, 'region', model.shape),
  );
  return sumOf(data) / data.length;
}

/** With photon noise, a pixel that expects less than one photon counts as expecting one. */
const divisorsOf = (frame: Frame): Float64Array =>
  varianceOf(frame).map((variance) =>
    frame.spec.noise.photonNoise === false ? variance : Math.max(1, variance),
  );

const watching =
  (name: string, pick: (errors: number[], least: number) => number): Metric['of'] =>
  (_, __, options, errors) => {
    checkOptions(options, ['region'], name);
    return pick(errors(), rangeOf(errors()).min);
  };

export const METRICS: Record<string, Metric> = {
  relativeError: { of: againstTruth(relativeError), best: 0 },
  rmse: { of: againstTruth(rmse), best: 0 },
  psnr: { of: againstTruth(psnr), best: Infinity, isLinear: true },
  ssim: { of: againstTruth(ssim), best: 1, isLinear: true },
  snrImprovement: {
    of: (image, { truth, observed }, options: object) =>
      snrImprovement(image, truth, { ...options, observed }),
    best: Infinity,
    isLinear: true,
  },
  phaseError: { of: againstTruth(phaseError), best: 0 },
  fluxRatio: { of: againstTruth(fluxRatio), best: 1 },
  ringCorrelation: {
    of: againstTruth((...compared) => fourierRingCorrelation(...compared).resolution),
    best: 0,
  },
  fwhm: { of: (image, _, options) => measureStar(image, options).fwhm, best: 0 },
  residual: { of: (image, frame, options) => Math.sqrt(misfit(image, frame, options, 'residual')), best: 0 },
  chiSquare: {
    of: (image, frame, options) => misfit(image, frame, options, 'chiSquare', divisorsOf(frame)),
    best: 1,
  },
  falsePeaks: { of: falsePeaks, best: 0, isLinear: true },
  fluxError: { of: fluxError, best: 0 },
  bestIteration: {
    of: watching('bestIteration', (errors, least) => errors.indexOf(least) + 1 || NaN),
    watches: true,
  },
  leastError: { of: watching('leastError', (_, least) => least), best: 0, watches: true },
};

export function regionOf({ regions }: Frame, name: string | undefined): Region | undefined {
  if (name === undefined) return undefined;
  if (Object.hasOwn(regions, name)) return regions[name];
  const known = Object.keys(regions).join(', ') || 'none';
  throw invalid`The scene has no region '${name}'; it has ${known}. Add it to the scene's regions.`;
}

/** Gives `null` for a value that JSON cannot hold. */
export function measure(
  { image, errors }: Reached,
  frame: Frame,
  spec: Omit<MetricSpec, 'name'>,
): number | null {
  const metric = METRICS[checkChoice(spec.metric, 'metric', Object.keys(METRICS))];
  const options = { ...spec.options, region: regionOf(frame, spec.region) };
  const value = metric.of(image, frame, options as never, () =>
    errors(spec.region).map((error) => error ?? NaN),
  );
  return Number.isFinite(value) ? value : null;
}
