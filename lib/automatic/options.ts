import { MEMORY_LIMIT } from '../image/create';
import { choice, conflict } from '../image/notices';
import type { OptionTable } from '../image/option-table';
import { checkNumber } from '../image/options';
import type { FloatImage, ImageLike, PerAxis } from '../image/types';
import type { BlindRichardsonLucyOptions } from '../solvers/methods/baselines/blind-richardson-lucy';
import type { FistaOptions } from '../solvers/methods/baselines/fista';
import type { HogbomCleanOptions } from '../solvers/methods/baselines/hogbom-clean';
import type { SteppedOptions } from '../solvers/methods/baselines/landweber';
import type { MaximumEntropyOptions } from '../solvers/methods/baselines/maximum-entropy';
import type { Descriptor } from '../solvers/methods/descriptor';
import type { MullerOptions } from '../solvers/methods/muller';
import type { PositiveIterativeOptions } from '../solvers/methods/positive-iterative';
import type { MethodName } from '../solvers/methods/registry';
import type { RichardsonLucyOptions } from '../solvers/methods/richardson-lucy';
import type { WienerOptions } from '../solvers/methods/wiener';
import type { SolverBoundary } from '../solvers/problem/options';
import { SOLVER_OPTIONS } from '../solvers/run/options';
import type { Restoration } from '../solvers/run/restoration';
import type { CancelSignal } from '../solvers/run/steps';

/** How to overrule what `deconvolve` finds in the image. */
export interface AutomaticOptions {
  /**
   * The floor that the result may not go below: `'none'`, the image's lowest `'level'`, or a smooth `'map'` of the local
   * one. `'auto'`, the default, takes whichever predicts held-out pixels best. There is none if `background` is given.
   */
  sky?: 'auto' | 'none' | 'level' | 'map';
  /** Whether to look for hot, dead and clipped pixels, and mask them. Defaults to `true`. */
  badPixels?: boolean;
  /**
   * Whether to take the noise out of the result, or how strongly, with 1 for `true`. It is on by default, unless you
   * choose the treatment yourself: another `method`, a regulariser, `damping`, or `stop: { heldOut: false }`.
   */
  denoise?: boolean | number;
  /**
   * Whether to find point sources and fit them off the grid, apart from the diffuse light. A list gives positions at
   * which there is known to be one, in pixel indices; others are still sought. It is `'auto'` by default, but `false`
   * wherever `denoise` is off, or `initial` is an image.
   */
  sources?: 'auto' | false | readonly (readonly number[])[];
  /** Adds `diffuse` and `residual` to the result. Defaults to `false`. */
  parts?: boolean;
  /** The FWHM in pixels that a point should have in the result: one number, or one for each axis. */
  resolution?: PerAxis;
  /** The variance of the noise, where it is known, in the image's units squared: a level or an image. */
  variance?: number | ImageLike;
  /** Adds `uncertainty` to the result. The call takes several times as long. Defaults to `false`. */
  uncertainty?: boolean;
  /** Whether the sources have both signs, as in a difference image. By default that is found from the image. */
  signed?: boolean;
  /** What the result has where the image is blank: what the model can `'fill'` in, the default, or with `'keep'`, NaN. */
  blanks?: 'fill' | 'keep';
  /**
   * Whether it is a colour camera's raw frame, whose four pixels of each 2×2 cell are restored on grids of their own.
   * By default that is found from a two-dimensional image.
   */
  bayer?: boolean;
}

/**
 * Options of {@link deconvolve}: those of the method chosen, with other defaults. `iterations` is the most to run and
 * defaults to 200, and `accelerate` and `stop.heldOut` default to `true`.
 */
export interface DeconvolveOptions
  extends
    AutomaticOptions,
    RichardsonLucyOptions,
    MullerOptions,
    PositiveIterativeOptions,
    Pick<WienerOptions, 'balance' | 'penalty'>,
    SteppedOptions,
    FistaOptions,
    MaximumEntropyOptions,
    BlindRichardsonLucyOptions,
    Pick<HogbomCleanOptions, 'threshold' | 'beam'> {
  /** Defaults to `'richardson-lucy'`. */
  method?: MethodName;
  /**
   * The most memory to work in, in bytes, besides the image, its copy and the result. A larger problem is split into overlapping
   * tiles, which needs `'richardson-lucy'` or `'muller'`. Defaults to 4 GiB.
   */
  maxMemory?: number;
  /** An `AbortSignal`. Once it is aborted, the call rejects with its reason. */
  signal?: CancelSignal;
}

export const DEFAULT_METHOD: MethodName = 'richardson-lucy';

const COMMON_OPTIONS: OptionTable = {
  resolution: {},
  variance: {},
  uncertainty: { rule: 'boolean' },
  blanks: {
    rule: ['fill', 'keep'],
    value: 'action',
    help: 'fill blank pixels from the model, as by default, or keep them as NaN',
  },
  badPixels: {
    rule: 'boolean',
    default: true,
    flag: '--keep-bad-pixels',
    help: 'do not look for hot, dead and clipped pixels',
  },
};

const SEARCH_OPTIONS: OptionTable = {
  iterations: { ...SOLVER_OPTIONS.iterations, default: 200 },
  sky: {
    rule: ['auto', 'none', 'level', 'map'],
    default: 'auto',
    value: 'kind',
    help: 'the floor under the scene',
  },
  boundary: { rule: SOLVER_OPTIONS.boundary.rule },
  signed: { rule: 'boolean' },
  maxMemory: { rule: { above: 0 }, default: MEMORY_LIMIT },
};

const fitsStepByStep = ({ stop, seed }: OptionTable): boolean => Boolean(stop && seed);

/** The options that `deconvolve` takes with a method, besides `method`, `bayer` and `signal`. */
export function automaticOptions({ options, takesPsf }: Descriptor): OptionTable {
  if (!takesPsf) return { ...options, denoise: {} };
  const accelerated: OptionTable = options.accelerate && {
    accelerate: { ...options.accelerate, default: true },
  };
  return {
    ...options,
    ...accelerated,
    ...COMMON_OPTIONS,
    denoise: {},
    ...(options.stop && SEARCH_OPTIONS),
    ...(fitsStepByStep(options) && { sources: {}, parts: { rule: 'boolean' } }),
  };
}

const hasOwnRule = ({
  method = DEFAULT_METHOD,
  totalVariation,
  tikhonov,
  damping,
}: DeconvolveOptions): boolean => method !== DEFAULT_METHOD || Boolean(totalVariation || tikhonov || damping);

const hasOwnTreatment = (options: DeconvolveOptions): boolean =>
  hasOwnRule(options) || options.stop?.heldOut === false;

/** Whether point sources are to be fitted, by the caller's word or by default. */
export function seeksSources(options: DeconvolveOptions): boolean {
  const { sources, denoise = true, initial } = options;
  return Boolean(sources ?? (denoise && !hasOwnTreatment(options) && typeof initial !== 'object'));
}

/** Whether settled options call for the full model of the data. Without it, the caller has chosen the treatment. */
export const isModelled = ({ denoise, sources }: DeconvolveOptions): boolean => Boolean(denoise || sources);

/**
 * Checks `denoise`, `sources`, `signed` and `variance`, and settles the first three as far as the other options do.
 * `sources` stays undefined for a method whose result cannot be compared with the data.
 */
export function settleTreatment(
  options: DeconvolveOptions,
  { options: table }: Descriptor,
): DeconvolveOptions {
  const { method, initial, variance } = options;
  const [isOwnRule, isOwnTreatment] = [hasOwnRule(options), hasOwnTreatment(options)];
  const {
    denoise = !isOwnTreatment,
    sources = fitsStepByStep(table) ? seeksSources(options) && 'auto' : undefined,
    signed = isOwnTreatment || typeof initial === 'object' || (options.sky ?? 'auto') !== 'auto'
      ? false
      : undefined,
  } = options;
  if (typeof denoise !== 'boolean') checkNumber(denoise, 'denoise', { min: 0, max: 100 });
  if (variance !== undefined && typeof variance !== 'object') checkNumber(variance, 'variance', { min: 0 });
  if (denoise && !fitsStepByStep(table))
    throw conflict`{denoise} needs a method that fits the data step by step; received ${choice('method', method!)}.`;
  if (signed && isOwnRule)
    throw conflict`{signed} has an update rule of its own, so it takes no other method, regulariser or damping.`;
  if (options.parts && method === 'positive-iterative')
    throw conflict`{parts} cannot go with ${choice('method', method)}, which has a residual of its own.`;
  return { ...options, denoise, sources, signed };
}

/** What `deconvolve` took the noise to be. */
export interface NoiseReport {
  /** Whether it was measured from the image, followed from `gain` and `readNoise`, or was given as `variance`. */
  source: 'measured' | 'detector' | 'variance';
  /** The standard deviation of a typical pixel, in the image's units. */
  sigma: number;
  /** A pixel of value `level` has the variance `varianceAtZero + variancePerLevel · level`. */
  varianceAtZero: number;
  variancePerLevel: number;
  /** The correlation between neighbouring pixels: 0 for white noise. */
  correlation: number;
  /** The share of the variance that is the same in every plane of a volume. */
  fixedPattern: number;
}

/** What {@link deconvolve} settled on. */
export interface Choices {
  method: MethodName;
  accelerated: boolean;
  /** What was taken to lie beyond the edges. */
  boundary?: SolverBoundary;
  /** Whether the sources were taken to have both signs. `skyLevel` is then the level between them. */
  signed?: boolean;
  /** The strength of the denoising, or 0 if there was none. */
  denoise?: number;
  noise?: NoiseReport;
  /** The kind of floor that was taken off while solving, and put back. */
  sky: 'none' | 'level' | 'map';
  /** Its lowest value. */
  skyLevel?: number;
  /** What was held out to choose the sky and the number of iterations. */
  heldOut: 'pixels' | 'blocks' | 'none';
  /** The level from which pixels were masked as saturated, given or found. */
  saturation?: number;
  /** How many pixels were not used, for any reason; for a stack, in all its planes. */
  maskedPixels: number;
  /** Present if the four colours of a raw frame were restored apart. */
  bayer?: true;
  /** How many tiles the image was split into, if it was. */
  tiles?: number;
}

/** A point source that {@link deconvolve} has fitted. */
export interface PointSource {
  /** In pixel indices, in the order of the image's axes: the middle of the first pixel is 0. */
  position: number[];
  /** All its light, in the image's units. */
  flux: number;
  /** Standard errors. That of the position is the root mean square over the axes. */
  fluxError: number;
  positionError: number;
  /** Whether its core was clipped, so that it was measured from its flanks. */
  clipped: boolean;
  /** The plane or the colour that it was measured in, if the image has several. */
  plane?: number;
}

/** How well a result, blurred again, explains the data. */
export interface Fit {
  /** The mean over the usable pixels of the squared residual in sigmas. It is near 1 if all is well. */
  chiSquare: number;
  /** The pixel that is explained worst, and the magnitude of its residual. */
  worst: { sigma: number; position: number[] };
}

/** The result of {@link deconvolve}. It also has what the method adds, such as PID's `residual`. */
export interface Deconvolution extends Restoration {
  choices: Choices;
  /** If it was asked for, the standard deviation that noise gives each pixel. It leaves out every other error. */
  uncertainty?: FloatImage;
  /** The point sources, brightest first. Like `fit`, it comes with every method that fits the data step by step. */
  sources?: PointSource[];
  fit?: Fit;
  /** With `parts`, the picture without its point sources. */
  diffuse?: FloatImage;
  /** With `parts`, the data less the result blurred again, in sigmas. It is NaN where a pixel was not used. */
  residual?: FloatImage;
}
