import { checkBoolean, checkNumber, checkOptions } from '../../image/options';
import type { HistoryEntry, MetricName } from './history';
import type { Observation } from '../problem/observation';

/** Reasons to stop before `iterations` have run. The first that is met ends the run, and is its `stopReason`. */
export interface StopRules {
  /** Stop once the estimate changes by no more than this fraction of its norm. */
  relativeChange?: number;
  /** Stop once the residual's norm is no more than this, in the image's units. */
  residualNorm?: number;
  /**
   * The discrepancy principle: stop once the residual's norm is no more than that of the noise which `gain` and
   * `readNoise` predict, or than this multiple of it.
   */
  discrepancy?: boolean | number;
  /** Stop after the first iteration that ends this many seconds or more into the call. */
  timeLimit?: number;
  /**
   * First find the iteration that best predicts a random 5% of the pixels when they are masked, then run that many
   * on all the pixels. It needs no noise level, and takes two to three times as long, or more for a small image.
   */
  heldOut?: boolean;
}

export interface StopRule {
  reason: keyof StopRules;
  watches: MetricName | 'time';
  isMet(entry: HistoryEntry): boolean;
}

const WATCHED = {
  relativeChange: 'relativeChange',
  residualNorm: 'residualNorm',
  discrepancy: 'residualNorm',
  timeLimit: 'time',
} as const;

export function checkStopRules(stop: StopRules = {}): void {
  checkOptions(stop, [...Object.keys(WATCHED), 'heldOut'], 'stop');
  for (const [name, value] of Object.entries(stop)) {
    if (value === undefined || (name === 'discrepancy' && typeof value === 'boolean')) continue;
    if (name === 'heldOut') checkBoolean(value, 'stop.heldOut');
    else checkNumber(value, `stop.${name}`, { min: 0 });
  }
}

/** The checked rules that watch each iteration of a run. */
export function readStopRules(stop: StopRules = {}, { noiseNorm }: Observation): StopRule[] {
  return (Object.keys(WATCHED) as (keyof typeof WATCHED)[]).flatMap((reason) => {
    if (stop[reason] === undefined || stop[reason] === false) return [];
    const limit = Number(stop[reason]) * (reason === 'discrepancy' ? noiseNorm : 1);
    const watches = WATCHED[reason];
    return {
      reason,
      watches,
      isMet: (entry) => (watches === 'time' ? entry.time >= limit : entry[watches]! <= limit),
    };
  });
}
