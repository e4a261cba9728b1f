import { type Expression, Field, Spectrum, toExpression } from '../../../compute/expression';
import { assign, assignSpectrum, storeTransform } from '../../../compute/statements';
import { pickOptions } from '../../../image/option-table';
import type { ImageLike } from '../../../image/types';
import { filledSpectrum } from '../../operator/filled-spectrum';
import type { LoadedProblem } from '../../operator/loaded-problem';
import { ONE_STEP_OPTIONS, SOLVER_OPTIONS, type SolverOptions } from '../../run/options';
import type { Restoration } from '../../run/restoration';
import type { Steps } from '../../run/steps';
import { type Descriptor, runDescribed } from '../descriptor';
import { PENALTIES, type WienerPenalty, likeliestBalance, penaltyPowers } from './balance';
import { fillMissing } from './fill';

/** Options of {@link wiener}. */
export interface WienerOptions extends Pick<SolverOptions, (typeof ONE_STEP_OPTIONS)[number]> {
  /** The weight of the penalty against the fit. It has no units. By default, that under which the data are likeliest. */
  balance?: number;
  /** Defaults to `'laplacian'` if `balance` is given, and is otherwise chosen with it. */
  penalty?: WienerPenalty;
}

/** The result of {@link wiener}. It has no history, and its `iterations` are those that filled in unobserved pixels. */
export interface WienerRestoration extends Restoration {
  balance: number;
  penalty: WienerPenalty;
}

type Choice = Pick<WienerRestoration, 'balance' | 'penalty'>;

/** The filling converges slowly far from the data, where it no longer matters to the result. */
const FILLING = {
  rough: { tolerance: 1e-2, mostSteps: 20 },
  float32: { tolerance: 1e-4, mostSteps: 100 },
  float64: { tolerance: 1e-6, mostSteps: 300 },
};

/** The data less their background over the whole frame, with a first guess wherever `isMissing`. */
function extendedData(loaded: LoadedProblem): { data: Field; isMissing: Expression } {
  const { workspace, spectral, weight, inside, plan } = loaded;
  const [data, isKnown] = [new Field(), new Field()];
  const margin = toExpression(1)
    .minus(inside)
    .times(Number(plan.boundary === 'zero'));
  const guess = spectral.signal.pixels.times(toExpression(1).minus(isKnown));
  const filled = filledSpectrum(loaded);
  workspace.run([
    assign(isKnown, toExpression(weight).isAbove(0).plus(margin)),
    assign(data, loaded.unweighted(loaded.source).plus(margin.times(loaded.knownLevel))),
    ...spectral.fillMargin(isKnown),
    ...spectral.fillMargin(data),
    assignSpectrum(spectral.signal.spectrum, filled),
    assign(data, data.plus(guess)),
  ]);
  return { data, isMissing: toExpression(1).minus(isKnown) };
}

/** `Ô = conj(H) · Î / (|H|² + balance · |L|²)`, for the penalty `L`. */
function* filter(loaded: LoadedProblem, options: WienerOptions): Steps<Choice & { iterations: number }> {
  const { workspace, estimate } = loaded;
  const { signal, transfer } = loaded.spectral;
  const powers = penaltyPowers(workspace);
  const extended = loaded.isCirculant ? undefined : extendedData(loaded);
  const spectrum = new Spectrum();
  const transform = workspace.compile(storeTransform(spectrum, estimate, signal));

  const choose = (): Choice => {
    transform();
    const trials = (options.penalty ? [options.penalty] : PENALTIES).map((penalty) => ({
      penalty,
      ...likeliestBalance(workspace, spectrum.power(), transfer.power(), powers[penalty], loaded.tiny),
    }));
    const { balance, penalty } = trials.reduce((best, trial) => (trial.score < best.score ? trial : best));
    return { balance, penalty };
  };
  const penaltyOf = ({ balance, penalty }: Choice): Expression => powers[penalty].times(balance);
  // The floor matters only at a balance of 0, where it keeps rounding from being divided by rounding.
  const divisor = (choice: Choice): Expression =>
    transfer
      .power()
      .plus(penaltyOf(choice))
      .atLeast((10 * loaded.roundoff) ** 2);
  function* fill(choice: Choice, effort: keyof typeof FILLING): Steps<number> {
    if (!extended) return 0;
    workspace.run([assign(estimate, extended.data)]);
    return yield* fillMissing(
      workspace,
      signal,
      estimate,
      extended.isMissing,
      penaltyOf(choice).over(divisor(choice)),
      FILLING[effort],
    );
  }

  workspace.run([assign(estimate, extended?.data ?? loaded.source)]);
  let choice: Choice =
    options.balance === undefined
      ? choose()
      : { balance: options.balance, penalty: options.penalty ?? 'laplacian' };
  // The filling and the balance depend on each other, so the balance is chosen again after a rough filling.
  if (options.balance === undefined && (yield* fill(choice, 'rough')) > 0) choice = choose();
  const iterations = yield* fill(choice, workspace.precision);
  transform();
  workspace.run([
    assignSpectrum(
      signal.spectrum,
      spectrum.timesConjugateOf(transfer).scaled(toExpression(1).over(divisor(choice))),
    ),
    assign(estimate, signal.pixels),
  ]);
  return { iterations, ...choice };
}

export const WIENER: Descriptor = {
  caller: 'wiener',
  options: {
    balance: {
      rule: { min: 0 },
      value: 'weight',
      help: 'the weight of the penalty (default: from the image)',
    },
    penalty: { rule: PENALTIES, value: 'name', help: 'what to keep small' },
    ...pickOptions(SOLVER_OPTIONS, ONE_STEP_OPTIONS),
  },
  takesPsf: true,
  create: (options: WienerOptions) => ({
    fitsNegativePixels: true,
    reachesFar: true,
    solve: (loaded) => filter(loaded, options),
  }),
};

/**
 * The Wiener filter: the linear restoration that best trades the fit to the data against the roughness of the scene.
 * It does not keep the result non-negative, so it rings round stars. Pixels that were not observed, the margin among
 * them, take the values that the filter itself predicts.
 *
 * @example
 * ```ts
 * import { addNoise, barTarget, convolve, gaussianPsf, wiener } from 'ndarray-deconvolve';
 *
 * const psf = gaussianPsf({ fwhm: 3 });
 * const { image, balance, penalty } = wiener(addNoise(convolve(barTarget().image, psf), { seed: 1 }), psf);
 * console.log(image.shape, balance, penalty);
 * ```
 */
export function wiener(image: ImageLike, psf: ImageLike, options: WienerOptions = {}): WienerRestoration {
  return runDescribed(WIENER, image, psf, options);
}
