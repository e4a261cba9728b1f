import { groups, range } from 'd3-array';
import type { NoiseSpec, Study, StudyMethod } from '../file/study';
import { METRICS } from '../trial/measure';
import type { FinishedTrial, FrameSpec, Plan, TrialIdentity, TrialResult } from '../types';
import { type Estimate, estimateMean } from './estimate';

/** What tells one condition from another, with its title. */
export const FACTORS = { scene: 'Scene', psf: 'PSF', noise: 'Noise', solverPsf: "Solver's PSF" } as const;
export type Factor = keyof typeof FACTORS;
export const FACTOR_NAMES = Object.keys(FACTORS) as Factor[];

/** The trials that differ only in method and realisation. */
export interface Condition {
  names: Pick<TrialIdentity, Factor>;
  noise: Omit<NoiseSpec, 'name'>;
  /** By method, in the study's order, and then by realisation. */
  trials: TrialResult[][];
  /** The frame of the first realisation that is reported. */
  frame: FrameSpec;
  /** For each method, the one of the plan's that it stands for here. They differ only if a setting was chosen. */
  settings: StudyMethod[];
}

/** Something measured on every trial: a metric of the study, or a cost. */
export interface Quantity {
  name: string;
  /** NaN if the value was not finite. */
  of(trial: FinishedTrial): number;
  isLinear?: boolean;
}

export interface Summary {
  study: Study;
  conditions: Condition[];
  /** The factors that have more than one level. */
  varied: Factor[];
  metrics: Quantity[];
  costs: Quantity[];
}

/** The mean over frames of one method's value less another's. */
export interface Difference extends Estimate {
  /** On how many frames the first method's value was the lower, and the higher. */
  below: number;
  above: number;
}

/** `results` are in the order of the plan's jobs. */
export function summarise({ study, jobs }: Plan, results: readonly TrialResult[]): Summary {
  const keyOf = (i: number): string => JSON.stringify(FACTOR_NAMES.map((factor) => jobs[i].identity[factor]));
  const conditions = groups(range(jobs.length), keyOf).map(([, members]) => ({
    names: jobs[members[0]].identity,
    noise: jobs[members[0]].frame.noise,
    frame: jobs[members[study.methods.length * (study.tuning?.realisations ?? 0)]].frame,
    settings: study.methods,
    trials: study.methods.map(({ name }) =>
      members.filter((i) => jobs[i].identity.method === name).map((i) => results[i]),
    ),
  }));
  return {
    study,
    conditions,
    varied: FACTOR_NAMES.filter((factor) => new Set(conditions.map(({ names }) => names[factor])).size > 1),
    metrics: study.metrics.map(({ name, metric }, i) => ({
      name,
      of: (trial) => trial.metrics[i] ?? NaN,
      isLinear: METRICS[metric].isLinear,
    })),
    costs: (['iterations', 'transforms'] as const).map((name) => ({ name, of: (trial) => trial[name] })),
  };
}

export function finished(trials: readonly TrialResult[]): FinishedTrial[] {
  return trials.filter((trial) => trial.status === 'ok');
}

export function meanOf(trials: readonly TrialResult[], quantity: Quantity): Estimate {
  return estimateMean(finished(trials).map(quantity.of));
}

/** Pairs the trials frame by frame. A frame on which either method has no value is left out. */
export function differenceOf(
  first: readonly TrialResult[],
  second: readonly TrialResult[],
  quantity: Quantity,
): Difference {
  const valueOf = (trial: TrialResult): number => (trial.status === 'ok' ? quantity.of(trial) : NaN);
  const differences = first.map((trial, i) => valueOf(trial) - valueOf(second[i]));
  return {
    ...estimateMean(differences),
    below: differences.filter((value) => value < 0).length,
    above: differences.filter((value) => value > 0).length,
  };
}

/** Each method with every earlier one, as `[later, earlier]`. */
export function methodPairs({ methods }: Study): [number, number][] {
  return range(methods.length).flatMap((earlier) =>
    range(earlier + 1, methods.length).map((later): [number, number] => [later, earlier]),
  );
}

export function describeCondition({ names }: Condition, factors: readonly Factor[]): string {
  return factors.map((factor) => `${FACTORS[factor]}: ${names[factor]}`).join('; ');
}
