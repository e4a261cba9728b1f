import { Expression, Field } from '../../../compute/expression';
import { assign, type Statement } from '../../../compute/statements';
import type { ImageLike } from '../../../image/types';
import { Differences } from '../../operator/differences';
import { filledSpectrum } from '../../operator/filled-spectrum';
import { LoadedProblem } from '../../operator/loaded-problem';
import type { Iteration } from '../../run/method';
import { Monitor } from '../../run/monitor';
import { SOLVER_OPTIONS } from '../../run/options';
import { runDescribed, type Descriptor } from '../descriptor';
import { likeliestBalance, penaltyPowers } from '../wiener/balance';
import {
  iterationsOf,
  LEAST_SQUARES,
  NON_NEGATIVE,
  type NonNegativeOptions,
  type PenalisedRestoration,
  WEIGHT,
} from './common';
import { proximalGradient, type Penalty } from './proximal-gradient';

/** Options of {@link tikhonovMiller}. */
export interface TikhonovMillerOptions extends NonNegativeOptions {
  /** The weight of the squared Laplacian. It has no units. By default, that under which the data are likeliest. */
  weight?: number;
}

function likeliestWeight(loaded: LoadedProblem): number {
  const { workspace, spectral, tiny } = loaded;
  const release = workspace.mark();
  const { balance } = likeliestBalance(
    workspace,
    filledSpectrum(loaded).power(),
    spectral.transfer.power(),
    penaltyPowers(workspace).laplacian,
    tiny,
  );
  release();
  return balance;
}

/** Minimises `Σ w (I − P ∗ O)² + weight · Σ (∇²O)²`. */
function tikhonovMillerRule(
  loaded: LoadedProblem,
  monitor: Monitor,
  { weight = likeliestWeight(loaded), nonNegative }: TikhonovMillerOptions,
): Iteration {
  const differences = new Differences(loaded, ['reflect', 'zero'].includes(loaded.plan.boundary));
  const laplacianOf = (scene: Field): { statements: Statement[]; result: Expression } => {
    const { statements, parts } = differences.gradient(scene);
    const divergence = differences.divergence(parts);
    return { ...divergence, statements: [...statements, ...divergence.statements] };
  };
  const smooth: Penalty['smooth'] = (scene) => {
    const curved = new Field();
    const [once, twice] = [laplacianOf(scene), laplacianOf(curved)];
    return {
      statements: [...once.statements, assign(curved, once.result), ...twice.statements],
      slope: twice.result.times(weight),
      curvature: weight * (4 * differences.axes.length) ** 2,
    };
  };
  return {
    ...proximalGradient(loaded, monitor, { smooth, nonNegative, momentum: 'restarting' }),
    report: () => ({ weight }),
  };
}

export const TIKHONOV_MILLER: Descriptor = {
  caller: 'tikhonovMiller',
  options: { ...SOLVER_OPTIONS, ...iterationsOf(100), weight: WEIGHT, nonNegative: NON_NEGATIVE },
  takesPsf: true,
  create: (options: TikhonovMillerOptions) => ({
    ...LEAST_SQUARES,
    start: (loaded, monitor) => tikhonovMillerRule(loaded, monitor, options),
  }),
};

/**
 * Least squares with a penalty on the squared Laplacian, by accelerated descent. With `nonNegative` it is known as ICTM.
 *
 * @example
 * ```ts
 * import { addNoise, convolve, gaussianPsf, tikhonovMiller, planetScene } from 'ndarray-deconvolve';
 *
 * const psf = gaussianPsf({ fwhm: 3 });
 * const image = addNoise(convolve(planetScene({ size: 64 }).image, psf), { seed: 1 });
 * console.log(tikhonovMiller(image, psf, { nonNegative: true }));
 * ```
 */
export function tikhonovMiller(
  image: ImageLike,
  psf: ImageLike,
  options: TikhonovMillerOptions = {},
): PenalisedRestoration {
  return runDescribed(TIKHONOV_MILLER, image, psf, options);
}
