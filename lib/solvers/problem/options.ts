import { ENGINE_TABLE, type EngineOptions } from '../../compute/backend';
import type { OptionTable } from '../../image/option-table';
import type { ImageLike } from '../../image/types';

/**
 * What a solver assumes beyond the image's edges. With `'extend'` the scene goes on unobserved, and is estimated too;
 * that is the truth for any frame cut from a larger scene.
 */
export type SolverBoundary = 'extend' | 'periodic' | 'reflect' | 'zero';

export const SOLVER_BOUNDARIES: readonly SolverBoundary[] = ['extend', 'periodic', 'reflect', 'zero'];

/** The options that describe the image and where to start, and not how a solver runs. */
export interface ProblemOptions extends EngineOptions {
  /** Defaults to `'extend'`. */
  boundary?: SolverBoundary;
  /** Where to start: the image's mean level (`'flat'`, the default), the image itself, or an estimate of its shape. */
  initial?: 'flat' | 'observed' | ImageLike;
  /** An array of the image's shape that is non-zero at the pixels to use. The rest are filled from the model. */
  mask?: ImageLike;
  /** How much each pixel counts in the fit: 0 or more, in an array of the image's shape. */
  weights?: ImageLike;
  /** Each pixel's response, about 1, for an image that has not been flat-fielded: `I = flat · (P ∗ O) + background`. */
  flat?: ImageLike;
  /** Pixels at this level or above are masked. */
  saturation?: number;
  /** Light that was added after the blur, in the image's units: one level, or an image. The result leaves it out. */
  background?: number | ImageLike;
  /** Electrons for each unit of the image. Defaults to 1. */
  gain?: number;
  /** The standard deviation of the read-out noise, in electrons. Defaults to 0. */
  readNoise?: number;
  /** The true scene, to record each iteration's `error`. It never affects the result. */
  truth?: ImageLike;
  /**
   * For a three-dimensional image with a two-dimensional PSF, the axis that counts the planes. Defaults to the first;
   * or to the last, if it has at most four channels and the first is longer.
   */
  planeAxis?: 0 | 1 | 2;
}

export const PROBLEM_OPTIONS = {
  boundary: { rule: SOLVER_BOUNDARIES, default: 'extend' },
  initial: {},
  mask: {},
  weights: {},
  flat: {},
  saturation: { rule: {}, value: 'level', help: 'mask pixels at this level or above' },
  background: {},
  gain: { rule: { above: 0 }, value: 'electrons', help: 'electrons for each count' },
  readNoise: { rule: { min: 0 }, value: 'electrons', help: 'the read-out noise' },
  truth: {},
  planeAxis: { rule: { integer: true, min: 0, max: 2 } },
  ...ENGINE_TABLE,
} as const satisfies OptionTable<ProblemOptions>;
