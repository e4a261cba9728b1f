import { choosePrecision } from '../../../image/create';
import type { Image } from '../../../image/types';
import { contrastOf } from '../../../measure/contrast';
import { gaussianLength, gaussianPsf } from '../../../psf/gaussian';
import { planFrame } from '../../operator/plan';
import type { SolverOptions } from '../../run/options';
import type { Solved } from '../../run/restoration';
import { finish } from '../../run/steps';
import { stepsOf } from '../descriptor';
import { RICHARDSON_LUCY } from '../richardson-lucy';

/** The global contrast of an image after deconvolution with a Gaussian of one width. */
export interface ContrastPoint {
  sigma: number;
  contrast: number;
}

export interface ContrastSearch {
  curve: ContrastPoint[];
  /** The point of greatest contrast, and the restoration that gave it. */
  best: ContrastPoint;
  restoration: Solved;
  /** Those of every trial. */
  transforms: number;
}

/** A narrower Gaussian hardly reaches the next pixel. */
export const LEAST_SIGMA = 0.5;

/** The search that knows nothing of the blur. */
export const WHOLE_RANGE = { most: 10, trials: 24 };

/** `count` widths in equal ratios, with both ends; one width if the ends meet. */
export function widthsBetween(low: number, high: number, count: number): number[] {
  if (low >= high) return [high];
  return Array.from({ length: count }, (_, i) =>
    i === count - 1 ? high : low * (high / low) ** (i / (count - 1)),
  );
}

/** Deconvolves an image, starting from itself, with each width in turn. Contrast is counted from `zero`. */
export function searchContrast(
  image: Image,
  sigmas: number[],
  zero: number,
  options: SolverOptions,
): ContrastSearch {
  const curve: ContrastPoint[] = [];
  const settings = {
    boundary: 'extend',
    ...options,
    precision: choosePrecision(options.precision, image),
    history: false,
    initial: 'observed',
  } as const;
  planFrame(
    image.shape,
    image.shape.map(() => gaussianLength(sigmas.at(-1)!)),
    settings,
  );
  let transforms = 0;
  let leader: Pick<ContrastSearch, 'best' | 'restoration'> | undefined;
  for (const sigma of sigmas) {
    const psf = gaussianPsf({ sigma: image.shape.map(() => sigma) });
    const restoration = finish(stepsOf(RICHARDSON_LUCY, image, psf, settings));
    const point = { sigma, contrast: contrastOf(restoration.image.data, zero) };
    curve.push(point);
    transforms += restoration.transforms;
    if (!leader || !(point.contrast <= leader.best.contrast)) leader = { best: point, restoration };
  }
  return { ...leader!, curve, transforms };
}
