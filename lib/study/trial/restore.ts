import { SOLVER_NAMES, optionsFor, runSolver } from '../../automatic/solvers';
import type { BackendName } from '../../compute/workspace';
import { checkChoice } from '../../image/options';
import type { SolverOptions } from '../../solvers/run/options';
import type { Restoration } from '../../solvers/run/restoration';
import type { MethodSpec } from '../file/study';
import type { Frame } from './frame';

/** Runs a method. It is told the frame's edges and detector unless its options differ; `overrides` come last. */
export function restore(
  { spec, observed, solverPsf }: Frame,
  { method, options }: MethodSpec,
  backend: BackendName,
  overrides: SolverOptions,
): Promise<Restoration> {
  checkChoice(method, 'method', SOLVER_NAMES);
  const { readNoise, background } = spec.noise;
  const all = {
    ...optionsFor(method, {
      boundary: spec.boundary,
      ...(readNoise > 0 && { readNoise }),
      ...(background > 0 && { background }),
    }),
    ...options,
    ...optionsFor(method, { history: false, backend, threads: 1, ...overrides }),
  };
  return runSolver(method, observed, solverPsf, all);
}
