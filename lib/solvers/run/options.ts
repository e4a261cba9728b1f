import { ENGINE_OPTIONS } from '../../compute/backend';
import { SEED_RULE } from '../../compute/random';
import type { OptionTable } from '../../image/option-table';
import type { FloatImage } from '../../image/types';
import type { Plan } from '../operator/plan';
import { PROBLEM_OPTIONS, type ProblemOptions } from '../problem/options';
import type { Planes } from '../problem/planes';
import type { HistoryEntry, MetricName } from './history';
import type { StopRules } from './stopping';

/** What `onIteration` is told: the iteration's metrics, and how to see the estimate. */
export interface Progress extends HistoryEntry {
  /** The most iterations that will run. */
  iterations: number;
  /** How many planes a stack has. */
  planes?: number;
  /** How many tiles the image or plane was split into. */
  tiles?: number;
  /** A copy of the current estimate: of the current plane or tile, if there are any. Call it before `onIteration` returns. */
  estimate(): FloatImage;
}

/** What `onSearch` is told. */
export interface SearchProgress {
  /** A search makes one run or several, counted from 1. */
  trial: number;
  /** Counted from 1 in each trial. */
  iteration: number;
  /** The norm of the model's misses at the pixels held out. */
  score: number;
  /** For a stack, which plane this is, and how many there are. */
  plane?: number;
  planes?: number;
}

/** Options that every iterative solver takes. */
export interface SolverOptions extends ProblemOptions {
  /** The most iterations to run. Defaults to 30. */
  iterations?: number;
  /** Reasons to stop early. */
  stop?: StopRules;
  /**
   * Which metrics to record at each iteration: `true` for all that cost no extra transform, a list of names, or
   * `false` for no history. Defaults to `residualNorm`, `relativeChange` and `flux`, and `error` given `truth`.
   */
  history?: boolean | readonly MetricName[];
  /** Chooses the pixels that are held out. Defaults to 0. */
  seed?: number;
  /** Called after each iteration of the search by held-out pixels, which comes before those of `onIteration`. */
  onSearch?: (progress: SearchProgress) => unknown;
  /** Called after each iteration. Return `false` to stop. */
  onIteration?: (progress: Progress) => unknown;
}

export const SOLVER_OPTIONS = {
  iterations: { rule: { integer: true, min: 0 }, default: 30 },
  ...PROBLEM_OPTIONS,
  stop: {},
  history: {},
  seed: { rule: SEED_RULE, default: 0, value: 'number', help: 'chooses the pixels that are held out' },
  onSearch: { rule: 'function' },
  onIteration: { rule: 'function' },
} as const satisfies OptionTable<SolverOptions>;

/** What a solver is told of the call that one image, one plane of a stack or one tile belongs to. */
export interface Call<Options = SolverOptions> {
  plan: Plan;
  options: Options;
  /** From `performance.now()`. */
  began: number;
  planes?: Planes;
  place?: { plane?: number; planes?: number; tile?: number; tiles?: number };
}

/** The options that a method can take although it does not go through the loop of iterations. */
export const ONE_STEP_OPTIONS = [
  'boundary',
  'mask',
  'flat',
  'saturation',
  'background',
  'planeAxis',
  ...ENGINE_OPTIONS,
] as const;
