import { misplaced, mistyped } from '../../image/notices';
import { checkChoice, describe } from '../../image/options';

/** Measures of the estimate `O` after an iteration, and of its model `M = P ∗ O + background`, against the image `I`. */
export interface Metrics {
  /** `‖I − M‖` over the pixels used, in the image's units. */
  residualNorm?: number;
  /** The mean of `(I − M)²` over the variance that `M`, `gain` and `readNoise` predict. About 1 for the true scene. */
  chiSquare?: number;
  /** `Σ I log(I / M) − I + M`, in the image's units: it falls as the Poisson likelihood rises. */
  divergence?: number;
  /** `‖O − previous O‖ / ‖O‖`. */
  relativeChange?: number;
  /** `Σ O` over the image. */
  flux?: number;
  /** `‖O − truth‖ / ‖truth‖`. */
  error?: number;
}

/** The name of a figure that a history can record. */
export type MetricName = keyof Metrics;

/** The state of a run after one iteration. */
export interface HistoryEntry extends Metrics {
  /** For a stack, which plane this is, counted from 0. */
  plane?: number;
  /** For an image restored in tiles, which tile this is, counted from 0. The metrics are of that tile with its overlap. */
  tile?: number;
  /** Counted from 1. */
  iteration: number;
  /** Seconds since the call began. */
  time: number;
  /** Whole-image Fourier transforms since the call began. */
  transforms: number;
}

const METRICS: readonly MetricName[] = [
  'residualNorm',
  'chiSquare',
  'divergence',
  'relativeChange',
  'flux',
  'error',
];
const DEFAULT_METRICS: readonly MetricName[] = ['residualNorm', 'relativeChange', 'flux', 'error'];

/** The metrics that a run must compute, and those that it records only if they cost no transform. */
export interface MetricRequest {
  required: readonly MetricName[];
  ifFree: readonly MetricName[];
}

export function requestedMetrics({ history, truth }: { history?: unknown; truth?: unknown }): MetricRequest {
  const available = (name: MetricName): boolean => name !== 'error' || truth !== undefined;
  if (history === undefined) return { required: DEFAULT_METRICS.filter(available), ifFree: [] };
  if (typeof history === 'boolean') return { required: [], ifFree: history ? METRICS.filter(available) : [] };
  if (!Array.isArray(history))
    throw mistyped`{history} must be true, false or a list of metrics; received ${describe(history)}.`;
  const required = history.map((name, i) => checkChoice<MetricName>(name, `history[${i}]`, METRICS));
  if (!required.every(available)) throw misplaced`{history} lists 'error', which needs the option {truth}.`;
  return { required, ifFree: [] };
}
