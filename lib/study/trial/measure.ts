import { invalid } from '../../image/notices';
import { checkChoice, checkOptions } from '../../image/options';
import type { Region } from '../../image/region';
import { sumOf } from '../../image/statistics';
import type { FloatImage } from '../../image/types';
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
import type { MetricSpec } from '../file/study';
import type { Frame } from './frame';

type Metric = (image: FloatImage, truth: FloatImage, options: never) => number;

function fluxRatio(image: FloatImage, truth: FloatImage, options: ComparisonOptions): number {
  checkOptions(options, ['region'], 'fluxRatio');
  const [found, expected] = readCompared({ image, truth }, options.region);
  return sumOf(found.data) / sumOf(expected.data);
}

export const METRICS: Record<MetricSpec['metric'], Metric> = {
  relativeError,
  rmse,
  psnr,
  ssim,
  snrImprovement,
  phaseError,
  fluxRatio,
};

export function regionOf({ regions }: Frame, name: string | undefined): Region | undefined {
  if (name === undefined) return undefined;
  if (Object.hasOwn(regions, name)) return regions[name];
  const known = Object.keys(regions).join(', ') || 'none';
  throw invalid`The scene has no region '${name}'; it has ${known}. Add it to the scene's regions.`;
}

/** Gives `null` for a value that JSON cannot hold. */
export function measure(image: FloatImage, frame: Frame, spec: Omit<MetricSpec, 'name'>): number | null {
  const metric = checkChoice(spec.metric, 'metric', Object.keys(METRICS) as MetricSpec['metric'][]);
  const options = {
    ...spec.options,
    ...(metric === 'snrImprovement' && { observed: frame.observed }),
    region: regionOf(frame, spec.region),
  };
  const value = METRICS[metric](image, frame.truth, options as never);
  return Number.isFinite(value) ? value : null;
}
