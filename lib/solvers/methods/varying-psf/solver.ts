import { ENGINE_OPTIONS } from '../../../compute/backend';
import { copyPixels } from '../../../image/input';
import { type Notice, notice } from '../../../image/notices';
import { type OptionTable, type Settled, pickOptions } from '../../../image/option-table';
import { rangeOf, sumOf } from '../../../image/statistics';
import type { Image, ImageLike, Pixels } from '../../../image/types';
import { edgeWidth } from '../../../measure/edge-width';
import { relativeError } from '../../../metrics/pixel-errors';
import { FWHM_PER_SIGMA, readSigmas } from '../../../psf/width';
import { lessLevel } from '../../problem/companions';
import { readObservation } from '../../problem/observation';
import type { HistoryEntry } from '../../run/history';
import { type Stepper, runLoop } from '../../run/loop';
import { type Progress, SOLVER_OPTIONS, type SolverOptions } from '../../run/options';
import type { Restoration, Solved, StopReason } from '../../run/restoration';
import type { Steps } from '../../run/steps';
import { type Descriptor, runDescribed } from '../descriptor';
import {
  type ContrastPoint,
  LEAST_SIGMA,
  WHOLE_RANGE,
  searchContrast,
  widthsBetween,
} from './contrast-search';

/** The state of {@link varyingPsfRichardsonLucy} after one step. Of the metrics it has `flux`, and `error` given `truth`. */
export interface VaryingPsfHistoryEntry extends HistoryEntry {
  /** The width of the step's Gaussian, in pixels. */
  sigma: number;
  fwhm: number;
  /** The global contrast after the step. If the input went below zero, it is counted from the lowest pixel. */
  contrast: number;
}

/** Options of {@link varyingPsfRichardsonLucy}. */
export interface VaryingPsfOptions extends Pick<
  SolverOptions,
  'boundary' | 'mask' | 'background' | 'truth' | 'precision' | 'backend' | 'threads'
> {
  /** The most steps to run, each with its own width. Defaults to 8. */
  iterations?: number;
  /** The Richardson–Lucy iterations in a step. Defaults to 1. */
  iterationsPerStep?: number;
  /** The first step's standard deviation in pixels, if it is known. By default it is searched for, like the others. */
  sigma?: number;
  /** Its full width at half maximum instead. */
  fwhm?: number;
  /** `'bounded'`, the default, keeps each width within that of the edges. `'unbounded'` is the search as published. */
  search?: 'bounded' | 'unbounded';
  /** Stop once the width has changed by less than this part a step, over the last three steps. Defaults to 0.02. */
  tolerance?: number;
  /** `false` for no history. */
  history?: boolean;
  /** Called after each step. Return `false` to stop. */
  onIteration?: (progress: Progress & VaryingPsfHistoryEntry) => unknown;
}

/** The result of {@link varyingPsfRichardsonLucy}. Its `transforms` include those of the widths that were only tried. */
export interface VaryingPsfRestoration extends Restoration {
  history: VaryingPsfHistoryEntry[];
}

const OPTIONS = {
  iterations: { ...SOLVER_OPTIONS.iterations, default: 8 },
  iterationsPerStep: {
    rule: { integer: true, min: 1 },
    default: 1,
    value: 'count',
    help: 'the iterations with each width',
  },
  search: {
    rule: ['bounded', 'unbounded'],
    default: 'bounded',
    value: 'kind',
    help: 'unbounded is as published',
  },
  tolerance: {
    rule: { min: 0, max: 1 },
    default: 0.02,
    value: 'part',
    help: 'stop once the width changes less than this',
  },
  sigma: {},
  fwhm: {},
  history: { rule: 'boolean' },
  ...pickOptions(SOLVER_OPTIONS, [
    'boundary',
    'mask',
    'background',
    'truth',
    'onIteration',
    ...ENGINE_OPTIONS,
  ]),
} as const satisfies OptionTable<VaryingPsfOptions>;

type Settings = Settled<VaryingPsfOptions, typeof OPTIONS>;

const CALLER = 'varyingPsfRichardsonLucy';
/** A bounded search tries this many widths, from this part of its bound up to the bound. */
const [TRIALS, NARROWEST_PART] = [6, 0.5];
/** Noise moves one width by as much as a step does, so settling is judged over several. */
const STEPS_TO_SETTLE = 3;

/** The image less its background, and NaN where a solver would not use it. */
function visibleScene(image: Image, options: Settings): Pixels {
  const { pixels, usable, background } = readObservation(image, options, []);
  const { data, shape } = lessLevel(pixels, background);
  return { shape, data: usable ? data.map((value, i) => (usable.data[i] ? value : NaN)) : data };
}

/** The contrast often peaks far above the true width, so the last width and the scene's edges bound the search. */
function widthsToTry(scene: Pixels, last: number, options: Settings, notices: Notice[]): number[] {
  if (options.search === 'unbounded') return widthsBetween(LEAST_SIGMA, WHOLE_RANGE.most, WHOLE_RANGE.trials);
  const edge = edgeWidth(scene, options).sigma;
  if (!(edge >= LEAST_SIGMA) && last === Infinity) {
    notices.push(
      notice.noEdge`No blurred edge was found, so sigma was taken as ${LEAST_SIGMA}; give {sigma} or {fwhm}.`,
    );
    return [LEAST_SIGMA];
  }
  const bound = Number.isNaN(edge) ? last : Math.min(last, Math.max(LEAST_SIGMA, edge));
  return widthsBetween(Math.max(LEAST_SIGMA, NARROWEST_PART * bound), bound, TRIALS);
}

function reasonToStop(taken: readonly ContrastPoint[], tolerance: number): StopReason | undefined {
  const recent = taken.slice(-STEPS_TO_SETTLE - 1).map(({ sigma }) => sigma);
  if (tolerance > 0 && recent.at(-1) === LEAST_SIGMA) return 'stalled';
  const change = 1 - (Math.min(...recent) / Math.max(...recent)) ** (1 / STEPS_TO_SETTLE);
  return recent.length > STEPS_TO_SETTLE && change < tolerance ? 'settled' : undefined;
}

function* run(image: Image, options: Settings): Steps<Solved> {
  const began = performance.now();
  const { iterations, iterationsPerStep, boundary, precision, backend, threads, mask, background, truth } =
    options;
  const known = (options.sigma ?? options.fwhm) === undefined ? undefined : readSigmas(options, CALLER, 1);
  const settings = { iterations: iterationsPerStep, boundary, precision, backend, threads };
  const scene = visibleScene(image, options);
  const zero = Math.min(0, rangeOf(scene.data).min);
  const notices: Notice[] = [];
  // The first step takes off the background and fills the mask, so the others need neither.
  const first = searchContrast(image, known ?? widthsToTry(scene, Infinity, options, notices), zero, {
    ...{ ...settings, mask, background, truth },
    ...(iterations === 0 && { iterations }),
  });
  let [estimate, transforms] = [first.restoration.image, first.transforms];
  const taken: ContrastPoint[] = [];
  const stepper: Stepper = {
    estimate: () => copyPixels(estimate, estimate.dtype),
    step() {
      const [last, reason] = [taken.at(-1), reasonToStop(taken, options.tolerance)];
      if (reason) return reason;
      const next =
        last && searchContrast(estimate, widthsToTry(estimate, last.sigma, options, notices), zero, settings);
      transforms += next?.transforms ?? 0;
      const { best, restoration } = next ?? first;
      if (last && !(best.contrast > last.contrast)) return 'stalled';
      estimate = restoration.image;
      taken.push(best);
      const error = truth && { error: relativeError(estimate, truth) };
      return { ...best, fwhm: FWHM_PER_SIGMA * best.sigma, flux: sumOf(estimate.data), ...error, transforms };
    },
  };
  const loop = yield* runLoop(stepper, { iterations, reason: 'iterations' }, [], {
    options: options as SolverOptions,
    began,
  });
  notices.push(...first.restoration.notices);
  return { ...first.restoration, ...loop, image: estimate, transforms, notices };
}

export const VARYING_PSF: Descriptor = {
  caller: CALLER,
  options: OPTIONS,
  takesPsf: false,
  needsWidth: false,
  run,
};

/**
 * Richardson–Lucy with a varying PSF (Almeida and others 2019), which needs no PSF. Each step deconvolves the last
 * step's result with the Gaussian that gives the greatest global contrast, until the width settles or no width raises the contrast. It seeks
 * contrast, not fidelity: the error against the truth is usually least after the first few steps.
 *
 * @example
 * ```ts
 * import { convolve, discPsf, gaussianPsf, varyingPsfRichardsonLucy } from 'ndarray-deconvolve';
 *
 * const blurred = convolve(discPsf({ diameter: 40, shape: [96, 96] }), gaussianPsf({ sigma: 3 }));
 * const { history } = varyingPsfRichardsonLucy(blurred, { iterations: 3 });
 * console.log(history.map(({ sigma, contrast }) => [sigma, contrast]));
 * ```
 */
export function varyingPsfRichardsonLucy(
  image: ImageLike,
  options: VaryingPsfOptions = {},
): VaryingPsfRestoration {
  return runDescribed(VARYING_PSF, image, undefined, options);
}
