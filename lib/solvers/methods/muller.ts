import { type Expression, Field, Scalar, toExpression } from '../../compute/expression';
import { type Statement, assign, assignSpectrum, sum } from '../../compute/statements';
import { option } from '../../image/notices';
import type { OptionTable, Settled } from '../../image/option-table';
import type { ImageLike } from '../../image/types';
import type { LoadedProblem } from '../operator/loaded-problem';
import { type Application, whole } from '../operator/operator';
import { Sensitivity } from '../operator/sensitivity';
import type { Iteration } from '../run/method';
import type { Monitor } from '../run/monitor';
import type { Restoration } from '../run/restoration';
import { type Descriptor, runDescribed } from './descriptor';
import {
  MULTIPLICATIVE_OPTIONS,
  type MultiplicativeOptions,
  MultiplicativeUpdate,
} from './multiplicative/update';

/** Options of {@link muller}. */
export interface MullerOptions extends MultiplicativeOptions {
  /** Rescale each estimate so that its model has the flux of the data. Defaults to `false`, the formula as published. */
  conserveFlux?: boolean;
}

const OPTIONS = {
  ...MULTIPLICATIVE_OPTIONS,
  conserveFlux: { rule: 'boolean', default: false, help: 'rescale each estimate to the flux of the data' },
} as const satisfies OptionTable<MullerOptions>;

type Settings = Settled<MullerOptions, typeof OPTIONS>;

const FULL_MOMENTUM_FROM = 0.02;

/** `O ← O · (P̃ ∗ (w · I)) / (P̃ ∗ (w · (P ∗ O)))`, with the background taken off `I`. */
function mullerRule(loaded: LoadedProblem, monitor: Monitor, options: Settings): Iteration {
  const { workspace, blur, source } = loaded;
  const { conserveFlux } = options;
  const sensitivity = new Sensitivity(loaded);
  const numerator = new Field();
  const spread = blur.adjoint(source);
  workspace.run([...whole(spread), assign(numerator, spread.result.atLeast(0))]);

  const denominator = loaded.isCirculant ? blurTwiceAtOnce(loaded, monitor) : blurTwice(loaded, monitor);
  const ratio = loaded.quotient(numerator, denominator.result);
  // Where the data barely see the scene the ratio is mostly rounding, so the step is shortened.
  const step = sensitivity.normalise(ratio.minus(1).times(sensitivity.value));

  const store = conserveFlux
    ? storingWithFlux(loaded, monitor, sensitivity)
    : (next: Expression) => monitor.update(next);
  // The ratio does not level off as a barely seen pixel grows, so momentum would carry that pixel away.
  const trust = toExpression(sensitivity.value).over(FULL_MOMENTUM_FROM).atMost(1);
  workspace.run(denominator.load);
  const iteration = new MultiplicativeUpdate(loaded, sensitivity, options, trust).compile(
    denominator.apply,
    step,
    (next) => [...store(next), ...denominator.load],
  );
  // An estimate that is rescaled has the right flux wherever the run stops.
  return conserveFlux ? { step: iteration.step } : iteration;
}

/** `P̃ ∗ (w · (P ∗ O))`, measuring the model on the way. */
function blurTwice(loaded: LoadedProblem, monitor: Monitor): Application {
  const { blur, estimate, weight, background } = loaded;
  const blurred = blur.forward(estimate);
  const spread = blur.adjoint(blurred.result.times(weight));
  return {
    ...spread,
    load: [
      ...whole(blurred),
      loaded.onData(),
      ...monitor.fit(blurred.result.plus(background)),
      ...spread.load,
    ],
  };
}

/** The same on a periodic frame, as one product with `|H|²`. */
function blurTwiceAtOnce({ spectral, estimate }: LoadedProblem, monitor: Monitor): Application {
  const { signal, transfer } = spectral;
  const fit = monitor.fitSpectrum(signal.spectrum.times(transfer));
  return {
    load: [
      assign(signal.pixels, estimate),
      ...fit.onFrequencies,
      assignSpectrum(signal.spectrum, signal.spectrum.scaled(transfer.power())),
      ...fit.onPixels,
    ],
    apply: [],
    result: signal.pixels,
  };
}

function storingWithFlux(
  loaded: LoadedProblem,
  monitor: Monitor,
  sensitivity: Sensitivity,
): (next: Expression) => Statement[] {
  const [unscaled, flux] = [new Field(), new Scalar()];
  const rescaled = unscaled.times(new Scalar(sensitivity.targetFlux()).over(flux.atLeast(loaded.tiny)));
  return (next) => [
    assign(unscaled, next),
    sum(flux, unscaled.times(sensitivity.value)),
    ...monitor.update(loaded.whereUnknown(rescaled)),
  ];
}

export const MULLER: Descriptor = {
  caller: 'muller',
  options: OPTIONS,
  takesPsf: true,
  tilingObstacle: ({ conserveFlux }: Settings) => (conserveFlux ? option('conserveFlux') : undefined),
  create: (options: Settings) => ({
    fitsSquares: true,
    start: (loaded, monitor) => mullerRule(loaded, monitor, options),
  }),
};

/**
 * Müller's method, also known as ISRA: the counterpart of Richardson–Lucy for Gaussian noise, which lowers the sum
 * of squared residuals and keeps the estimate non-negative. On a periodic frame an iteration takes two transforms.
 * It keeps the flux only in the limit, unless `conserveFlux` is set.
 *
 * @example
 * ```ts
 * import { convolve, gaussianPsf, muller } from 'ndarray-deconvolve';
 *
 * const psf = gaussianPsf({ fwhm: 4 });
 * const image = convolve(gaussianPsf({ sigma: 1, shape: [64, 64] }), psf);
 * console.log(muller(image, psf, { iterations: 50, boundary: 'periodic' }).history.at(-1));
 * ```
 */
export function muller(image: ImageLike, psf: ImageLike, options: MullerOptions = {}): Restoration {
  return runDescribed(MULLER, image, psf, options);
}
