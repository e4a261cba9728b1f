import { Field, Signal, Spectrum, toExpression } from '../../../compute/expression';
import { assign, assignSpectrum } from '../../../compute/statements';
import type { ImageLike } from '../../../image/types';
import { Differences } from '../../operator/differences';
import { LoadedProblem } from '../../operator/loaded-problem';
import type { Iteration } from '../../run/method';
import { Monitor } from '../../run/monitor';
import { SOLVER_OPTIONS, type SolverOptions } from '../../run/options';
import { runDescribed, type Descriptor } from '../descriptor';
import { penaltyPowers } from '../wiener/balance';
import {
  iterationsOf,
  LEAST_SQUARES,
  measureScales,
  type PenalisedRestoration,
  sparseWeight,
  WEIGHT,
} from './common';

/** Options of {@link admmTotalVariation}. */
export interface AdmmTotalVariationOptions extends SolverOptions {
  /** The weight of the total variation, in the image's units. By default it follows from the noise. */
  weight?: number;
}

const WEIGHT_FACTOR = 5.5;
/** How stiffly each copy is tied to what it stands for, for each unit of weight over the picture's contrast. They set only the speed. */
const TIES = { model: 30, gradient: 3, least: 1e-6 };

/**
 * Minimises `Σ w (I − P ∗ O)² + weight · Σ ‖∇O‖` over the whole frame, with copies of the model and of the gradient
 * (Almeida and Figueiredo 2013). The model's copy is free where there are no data, so the scene's step is one division of spectra.
 */
function admmRule(
  loaded: LoadedProblem,
  monitor: Monitor,
  { weight = sparseWeight(loaded, WEIGHT_FACTOR) }: AdmmTotalVariationOptions,
): Iteration {
  const { workspace, estimate, source, background, tiny } = loaded;
  const { signal, transfer } = loaded.spectral;
  const half = (weight * loaded.problem.units.scale) / 2;
  const strength = Math.max(TIES.least, half / measureScales(loaded).contrast);
  const [modelTie, gradientTie] = [Math.min(1, TIES.model * strength), TIES.gradient * strength];
  const differences = new Differences(loaded, false);
  const [other, modelDual, size] = [new Signal(), new Field(), new Field()];
  const duals = differences.axes.map(() => new Field());

  const modelTarget = signal.pixels.plus(modelDual);
  const modelCopy = source.plus(modelTarget.times(modelTie)).over(toExpression(loaded.weight).plus(modelTie));
  const gradient = differences.gradient(estimate);
  // Each dual holds what the shrinking took off, so the copy less its dual is the target less twice that.
  const targets = gradient.parts.map((part, i) => part.plus(duals[i]));
  const takenShare = toExpression(half / gradientTie)
    .over(size.atLeast(tiny))
    .atMost(1);
  const wanted = new Field();
  const divisor = transfer.power().times(modelTie).plus(penaltyPowers(workspace).gradient.times(gradientTie));
  const scene = signal.spectrum
    .timesConjugateOf(transfer)
    .scaled(modelTie)
    .minus(other.spectrum.scaled(gradientTie))
    .scaled(toExpression(1).over(divisor));
  const updateCopies = [
    ...monitor.fit(signal.pixels.plus(background)),
    assign(wanted, modelCopy.times(2).minus(modelTarget)),
    assign(modelDual, modelTarget.minus(modelCopy)),
    ...gradient.statements,
    assign(size, targets.reduce((total, target) => total.plus(target.squared()), toExpression(0)).sqrt()),
  ];
  const copies = differences.axes.map(() => new Field());
  const split = copies.flatMap((copy, i) => [
    assign(copy, targets[i].times(toExpression(1).minus(takenShare.times(2)))),
    assign(duals[i], targets[i].times(takenShare)),
  ]);
  const divergence = differences.divergence(copies);
  const solved = new Spectrum();
  workspace.run([
    assign(signal.pixels, estimate),
    assignSpectrum(signal.spectrum, signal.spectrum.times(transfer)),
    ...updateCopies,
  ]);
  const step = workspace.compile([
    ...split,
    ...divergence.statements,
    assign(signal.pixels, wanted),
    assign(other.pixels, divergence.result),
    assignSpectrum(solved, scene),
    assignSpectrum(other.spectrum, solved),
    assignSpectrum(signal.spectrum, solved.times(transfer)),
    ...monitor.update(other.pixels),
    ...updateCopies,
  ]);
  return { step, report: () => ({ weight }) };
}

export const ADMM_TOTAL_VARIATION: Descriptor = {
  caller: 'admmTotalVariation',
  options: { ...SOLVER_OPTIONS, ...iterationsOf(100), weight: WEIGHT },
  takesPsf: true,
  create: (options: AdmmTotalVariationOptions) => ({
    ...LEAST_SQUARES,
    start: (loaded, monitor) => admmRule(loaded, monitor, options),
  }),
};

/**
 * Least squares with a penalty on the total variation, by the alternating direction method of multipliers. With any
 * boundary but `'periodic'`, it estimates the scene beyond the edges.
 *
 * @example
 * ```ts
 * import { addNoise, convolve, gaussianPsf, admmTotalVariation, planetScene } from 'ndarray-deconvolve';
 *
 * const psf = gaussianPsf({ fwhm: 3 });
 * const image = addNoise(convolve(planetScene({ size: 64 }).image, psf), { seed: 1 });
 * console.log(admmTotalVariation(image, psf));
 * ```
 */
export function admmTotalVariation(
  image: ImageLike,
  psf: ImageLike,
  options: AdmmTotalVariationOptions = {},
): PenalisedRestoration {
  return runDescribed(ADMM_TOTAL_VARIATION, image, psf, options);
}
