import type { LoadedProblem } from '../operator/loaded-problem';
import type { Approach } from '../operator/plan';
import type { Monitor } from './monitor';
import type { Steps } from './steps';

/** A method that is set up on a problem. */
export interface Iteration<Report = object> {
  step(isLast: boolean): void;
  /** Leaves the estimate as it would be had the last step been told that it was the last. */
  settle?(): void;
  /** What the method adds to each entry of the history. */
  measure?(): object;
  /** What the method adds to the result. */
  report?(): Report;
}

/** An update rule with its own options settled. */
export interface IterativeMethod extends Approach {
  start(loaded: LoadedProblem, monitor: Monitor): Iteration;
}

/** A method with no iterations to watch. It leaves its result in the estimate, and gives what it adds to the report. */
export interface DirectMethod extends Approach {
  solve(loaded: LoadedProblem): Steps<{ iterations: number }>;
}

export type Method = IterativeMethod | DirectMethod;
