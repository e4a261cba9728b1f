import { asVolume, sizeOf } from '../../../image/shape';
import type { FloatImage, ImageLike } from '../../../image/types';
import { LoadedProblem } from '../../operator/loaded-problem';
import type { Iteration } from '../../run/method';
import { Monitor } from '../../run/monitor';
import { SOLVER_OPTIONS, type SolverOptions } from '../../run/options';
import { runDescribed, type Descriptor } from '../descriptor';
import { iterationsOf, LEAST_SQUARES, type PenalisedRestoration, sparseWeight, WEIGHT } from './common';
import { proximalGradient, type Penalty } from './proximal-gradient';

/** Options of {@link fista}. */
export interface FistaOptions extends SolverOptions {
  /** The weight of the wavelet coefficients' absolute values, in the image's units. By default it follows from the noise. */
  weight?: number;
  /** The levels of the Haar transform. Defaults to 3. */
  levels?: number;
  /** With `false` it is ISTA. Defaults to `true`. */
  momentum?: boolean;
}

const WEIGHT_FACTOR = 8;

/** Replaces pairs along an axis by their sum and difference over √2, among the pixels that are `spacing` apart. It is its own inverse. */
function haarStep({ data, shape }: FloatImage, spacing: number, axis: number): void {
  const lengths = asVolume(shape, 1);
  const along = axis + 3 - shape.length;
  const partner = spacing * sizeOf(lengths.slice(along + 1));
  const [[depth, height, width], [dz, dy, dx]] = [
    lengths.with(along, lengths[along] - spacing),
    [spacing, spacing, spacing].with(along, 2 * spacing),
  ];
  for (let z = 0; z < depth; z += dz) {
    for (let y = 0; y < height; y += dy) {
      for (let i = (z * lengths[1] + y) * lengths[2], end = i + width; i < end; i += dx) {
        const first = data[i];
        data[i] = (first + data[i + partner]) * Math.SQRT1_2;
        data[i + partner] = (first - data[i + partner]) * Math.SQRT1_2;
      }
    }
  }
}

/** Moves each detail coefficient towards zero by `threshold`. The transform is done in place, and is orthogonal for any shape. */
function shrinkDetails(image: FloatImage, levels: number, threshold: number): void {
  const { data, shape } = image;
  const steps = Array.from({ length: levels }, (_, level) =>
    shape.map((__, axis) => [2 ** level, axis]),
  ).flat();
  for (const [spacing, axis] of steps) haarStep(image, spacing, axis);
  const [[, height, width], coarse] = [asVolume(shape, 1), 2 ** levels - 1];
  for (let row = 0, i = 0; i < data.length; row++) {
    const place = Math.floor(row / height) | (row % height);
    for (let x = 0; x < width; x++, i++)
      if ((place | x) & coarse) data[i] -= Math.max(-threshold, Math.min(threshold, data[i]));
  }
  for (const [spacing, axis] of steps.reverse()) haarStep(image, spacing, axis);
}

/** Minimises `Σ w (I − P ∗ O)² + weight · Σ |detail coefficients of O|`. */
function fistaRule(
  loaded: LoadedProblem,
  monitor: Monitor,
  { weight = sparseWeight(loaded, WEIGHT_FACTOR), levels, momentum }: FistaOptions,
): Iteration {
  const { workspace, plan, problem } = loaded;
  const shrink: Penalty['shrink'] = (scene, length) => {
    const image = workspace.read(scene, plan.boundary === 'extend' ? workspace.shape : plan.shape);
    shrinkDetails(image, levels!, (length * weight * problem.units.scale) / 2);
    workspace.write(scene, image);
  };
  return {
    ...proximalGradient(loaded, monitor, { shrink, momentum: momentum ? 'steady' : 'none' }),
    report: () => ({ weight }),
  };
}

export const FISTA: Descriptor = {
  caller: 'fista',
  options: {
    ...SOLVER_OPTIONS,
    ...iterationsOf(100),
    weight: WEIGHT,
    levels: {
      rule: { integer: true, min: 1, max: 16 },
      default: 3,
      value: 'count',
      help: 'the levels of the Haar transform',
    },
    momentum: { rule: 'boolean', default: true, flag: '--ista', help: 'leave out the momentum' },
  },
  takesPsf: true,
  create: (options: FistaOptions) => ({
    ...LEAST_SQUARES,
    start: (loaded, monitor) => fistaRule(loaded, monitor, options),
  }),
};

/**
 * Beck and Teboulle's FISTA: least squares with a penalty on the absolute values of the scene's Haar wavelet coefficients.
 *
 * @example
 * ```ts
 * import { addNoise, convolve, gaussianPsf, fista, planetScene } from 'ndarray-deconvolve';
 *
 * const psf = gaussianPsf({ fwhm: 3 });
 * const image = addNoise(convolve(planetScene({ size: 64 }).image, psf), { seed: 1 });
 * console.log(fista(image, psf));
 * ```
 */
export function fista(image: ImageLike, psf: ImageLike, options: FistaOptions = {}): PenalisedRestoration {
  return runDescribed(FISTA, image, psf, options);
}
