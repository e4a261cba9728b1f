import type { SolverName } from '../../automatic/solvers';
import { readPixels } from '../../image/input';
import { rangeOf, sumOf } from '../../image/statistics';
import type { Image } from '../../image/types';
import { psnr, relativeError, rmse, ssim } from '../../metrics';
import type { Restoration } from '../../solvers/run/restoration';

/** The figures of a picture. Those after `flux` need the truth, and are missing where they are not defined. */
export interface Scores {
  min: number;
  max: number;
  flux: number;
  relativeError?: number;
  rmse?: number;
  psnr?: number;
  ssim?: number;
}

/** One method's attempt. It has an `error`, or else the rest. */
export interface Trial {
  method: SolverName;
  /** The flags given that this method has no use for. */
  ignored: string[];
  error?: string;
  result?: Restoration;
  scores?: Scores;
  seconds?: number;
}

export function score(image: Image, truth?: Image): Scores {
  const { data } = readPixels(image, 'image');
  const { min, max, nonFinite } = rangeOf(data);
  const scores: Scores = {
    min,
    max,
    flux: sumOf(nonFinite ? Float64Array.from(data).filter(Number.isFinite) : data),
  };
  if (!truth) return scores;
  for (const [name, metric] of Object.entries({ relativeError, rmse, psnr, ssim })) {
    try {
      scores[name as keyof Scores] = metric(image, truth);
    } catch (error) {
      // Such as SSIM of an image narrower than its window, or any error of one with blank pixels.
      if (!(error instanceof RangeError)) throw error;
    }
  }
  return scores;
}
