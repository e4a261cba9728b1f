import { SOLVER_NAMES, optionsFor, runSolver } from '../../automatic/solvers';
import type { BackendName } from '../../compute/workspace';
import { checkChoice } from '../../image/options';
import type { SolverOptions } from '../../solvers/run/options';
import type { Restoration } from '../../solvers/run/restoration';
import type { MethodSpec } from '../file/study';
import type { Frame } from './frame';

/** What every method is told of its frame, unless its own options differ. */
export function knownOf({ spec: { boundary, noise } }: Frame): SolverOptions {
  const { readNoise, background } = noise;
  return { boundary, ...(readNoise > 0 && { readNoise }), ...(background > 0 && { background }) };
}

/** Runs one of the library's methods; `overrides` come last. */
export function restore(
  frame: Frame,
  { method: name, options }: MethodSpec,
  backend: BackendName,
  overrides: SolverOptions,
): Promise<Restoration> {
  const method = checkChoice(name, 'method', SOLVER_NAMES);
  const all = {
    ...optionsFor(method, knownOf(frame)),
    ...options,
    ...optionsFor(method, { history: false, backend, threads: 1, ...overrides }),
  };
  return runSolver(method, frame.observed, frame.solverPsf, all);
}
