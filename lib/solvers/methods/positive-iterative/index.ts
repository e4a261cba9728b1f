import { type Complex, type Expression, Field, Scalar, Spectrum } from '../../../compute/expression';
import { type Statement, assign, assignSpectrum, storeTransform } from '../../../compute/statements';
import type { FloatImage, ImageLike } from '../../../image/types';
import type { LoadedProblem } from '../../operator/loaded-problem';
import { whole } from '../../operator/operator';
import type { Iteration } from '../../run/method';
import type { Monitor } from '../../run/monitor';
import { SOLVER_OPTIONS, type SolverOptions } from '../../run/options';
import type { Restoration } from '../../run/restoration';
import { type Descriptor, runDescribed } from '../descriptor';
import { defaultTerms } from './default-terms';
import { FluxProjection } from './flux-projection';

/** Options of {@link positiveIterative}. */
export interface PositiveIterativeOptions extends SolverOptions {
  /**
   * How many terms of the series for the inverse each iteration sums. More converge sooner, and let in more noise.
   * By default it follows from the image's signal-to-noise ratio.
   */
  terms?: number;
}

/** The result of {@link positiveIterative}. */
export interface PositiveIterativeRestoration extends Restoration {
  /** `R` in `I = P ∗ O + background + R`; 0 at pixels that were not used. */
  residual: FloatImage;
  /** The number of terms that was used. */
  terms: number;
}

type Report = Omit<PositiveIterativeRestoration, keyof Restoration>;

/**
 * With the carry `U` of what positivity took away, and `Z = O + U`:
 * `Z ← O + W ∗ (R + P ∗ U)`, then `O ← max(Z − t, 0)` with the flux of the data. `Z` stays a spectrum throughout.
 */
function positiveIterativeRule(loaded: LoadedProblem, monitor: Monitor, terms: number): Iteration<Report> {
  const { workspace, spectral, estimate } = loaded;
  const { signal, transfer } = spectral;
  const projection = new FluxProjection(loaded);
  const [series, proposal] = [new Field('frequencies'), new Spectrum()];
  const invert = (spectrum: Complex): Complex => spectrum.timesConjugateOf(transfer).scaled(series);

  const scene = signal.spectrum;
  const carry = proposal.minus(scene);
  const residual = residualOf(scene.times(transfer), loaded, monitor);
  const advance = [
    ...spectral.fillMargin(estimate),
    assign(signal.pixels, estimate),
    assignSpectrum(proposal, scene.plus(invert(carry.times(transfer)))),
    ...residual.before,
    assignSpectrum(proposal, proposal.plus(invert(residual.spectrum))),
    assignSpectrum(signal.spectrum, proposal),
    ...residual.after,
    ...projection.propose(signal.pixels),
  ];

  workspace.run([
    ...spectral.fillMargin(estimate),
    ...storeTransform(proposal, estimate, signal),
    assign(series, geometricSeries(transfer.power(), terms)),
  ]);
  workspace.run(advance);
  const update = workspace.compile([...monitor.update(projection.result), ...advance]);
  return {
    step() {
      projection.findLevel();
      update();
    },
    report: () => ({ residual: readResidual(loaded), terms }),
  };
}

/** `Σ (1 − q)^j` for `j < terms`, by doubling. Unlike `(1 − (1 − q)ⁿ) / q`, it keeps its digits as `q` tends to 0. */
function geometricSeries(q: Expression, terms: number): Expression {
  if (terms === 1) return new Scalar(1);
  const shorter = geometricSeries(q, terms % 2 ? terms - 1 : terms / 2);
  const nextTerm = new Scalar(1).minus(q.times(shorter));
  return shorter.plus(terms % 2 ? nextTerm : nextTerm.times(shorter));
}

/** The residual's spectrum, between the statements that it needs. Unobserved pixels take the model's value. */
function residualOf(
  blurred: Complex,
  loaded: LoadedProblem,
  monitor: Monitor,
): { before: Statement[]; spectrum: Complex; after: Statement[] } {
  const { pixels, spectrum } = loaded.spectral.signal;
  if (loaded.isCirculant) {
    const { onFrequencies, onPixels } = monitor.fitSpectrum(blurred);
    return { before: onFrequencies, spectrum: loaded.sourceSpectrum().minus(blurred), after: onPixels };
  }
  const residual = loaded.source.minus(pixels.times(loaded.weight));
  return {
    before: [
      assignSpectrum(spectrum, blurred),
      loaded.onData(),
      ...monitor.fit(pixels.plus(loaded.background)),
      assign(pixels, residual),
    ],
    spectrum,
    after: [],
  };
}

function readResidual(loaded: LoadedProblem): FloatImage {
  const { workspace, blur, estimate, source, weight, plan, problem } = loaded;
  const [blurred, residual] = [blur.forward(estimate), new Field()];
  workspace.run([
    ...whole(blurred),
    assign(residual, loaded.unweighted(source.minus(blurred.result.times(weight))).times(loaded.flat())),
  ]);
  return workspace.read(residual, plan.shape, { scale: 1 / problem.units.scale });
}

export const POSITIVE_ITERATIVE: Descriptor = {
  caller: 'positiveIterative',
  options: {
    ...SOLVER_OPTIONS,
    terms: {
      rule: { integer: true, min: 1 },
      value: 'count',
      help: 'the terms of the series (default: from the noise)',
    },
  },
  caveat:
    "uses this library's own update rule, built to have the properties that Pruksch and Fleischmann published for PID",
  takesPsf: true,
  create: ({ terms }: PositiveIterativeOptions) => ({
    fitsNegativePixels: true,
    fitsSquares: true,
    start: (loaded, monitor) => positiveIterativeRule(loaded, monitor, terms ?? defaultTerms(loaded)),
  }),
};

/**
 * Positive iterative deconvolution (PID): each iteration applies part of the series for the inverse of the blur, then
 * makes the estimate non-negative with the flux of the data. It gets far in few iterations when the noise is low.
 * The update is a reconstruction from the properties that Pruksch and Fleischmann published.
 *
 * @example
 * ```ts
 * import { convolve, gaussianPsf, positiveIterative } from 'ndarray-deconvolve';
 *
 * const psf = gaussianPsf({ fwhm: 4 });
 * const image = convolve(gaussianPsf({ sigma: 1, shape: [64, 64] }), psf);
 * const { image: restored, residual, terms } = positiveIterative(image, psf, { iterations: 20 });
 * console.log(restored.get(32, 32), residual.get(32, 32), terms);
 * ```
 */
export function positiveIterative(
  image: ImageLike,
  psf: ImageLike,
  options: PositiveIterativeOptions = {},
): PositiveIterativeRestoration {
  return runDescribed(POSITIVE_ITERATIVE, image, psf, options);
}
