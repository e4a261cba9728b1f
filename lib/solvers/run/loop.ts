import type { FloatImage } from '../../image/types';
import type { HistoryEntry } from './history';
import type { Call } from './options';
import type { Outcome, StopReason } from './restoration';
import type { Steps } from './steps';
import type { StopRule } from './stopping';

/** How many iterations to run, and the `stopReason` if all of them do. */
export interface Budget {
  iterations: number;
  reason: StopReason;
}

/** Whatever advances an estimate step by step. */
export interface Stepper {
  /** Takes a step and gives its figures for the history; or gives the reason why there is no step to take. */
  step(isLast: boolean): Omit<HistoryEntry, 'iteration' | 'time'> | StopReason;
  estimate(): FloatImage;
}

/** The one loop over iterations, with its history, stopping rules and progress. */
export function* runLoop(
  stepper: Stepper,
  { iterations, reason }: Budget,
  rules: readonly StopRule[],
  { options, began, place }: Omit<Call, 'plan'>,
): Steps<Pick<Outcome, 'iterations' | 'stopReason' | 'history'>> {
  const history: HistoryEntry[] = [];
  let earlyReason: StopReason | undefined;
  let iteration = 0;
  while (iteration < iterations && !earlyReason) {
    const figures = stepper.step(iteration + 1 === iterations);
    if (typeof figures === 'string') return { iterations: iteration, stopReason: figures, history };
    const entry = {
      ...(place?.plane !== undefined && { plane: place.plane }),
      ...(place?.tile !== undefined && { tile: place.tile }),
      iteration: ++iteration,
      ...figures,
      time: (performance.now() - began) / 1000,
    };
    if (options.history !== false) history.push(entry);
    let isCurrent = true;
    const estimate = (): FloatImage => {
      if (!isCurrent) throw new Error('estimate() must be called before onIteration returns.');
      return stepper.estimate();
    };
    try {
      const goesOn = options.onIteration?.({ ...entry, ...place, iterations, estimate }) !== false;
      earlyReason = goesOn ? rules.find((rule) => rule.isMet(entry))?.reason : 'callback';
    } finally {
      isCurrent = false;
    }
    yield;
  }
  return { iterations: iteration, stopReason: earlyReason ?? reason, history };
}
