import { SOLVERS } from '../../automatic/solvers';
import { type Cell, formatCsv } from '../../io/text/csv';
import type { Plan, Source, TrialJob, TrialResult } from '../types';

export const IDENTITY = ['scene', 'psf', 'noise', 'solverPsf', 'realisation', 'method'] as const;
const BEFORE_METRICS = [...IDENTITY, 'photons', 'seed', 'status', 'iterations', 'transforms', 'stopReason'];
const AFTER_METRICS = ['message'];

/** The columns of results.csv that are not metrics. */
export const FIXED_COLUMNS = [...BEFORE_METRICS, ...AFTER_METRICS];

export const namesOf = ({ identity }: TrialJob): Cell[] => IDENTITY.map((part) => identity[part]);

function outcomeOf(result: TrialResult, { metrics }: TrialJob): Cell[] {
  if (result.status === 'failed') return [null, null, null, ...metrics.map(() => null), result.error];
  const { iterations, transforms, stopReason, warnings } = result;
  return [iterations, transforms, stopReason, ...result.metrics, warnings.join(' ')];
}

/** `results` are in the order of the plan's jobs. */
export function resultsTable({ study, jobs }: Plan, results: readonly TrialResult[]): string {
  const header = [...BEFORE_METRICS, ...study.metrics.map(({ name }) => name), ...AFTER_METRICS];
  const rows = jobs.map((job, i) => {
    const { photons, seed } = job.frame.noise;
    return [...namesOf(job), photons, seed, results[i].status, ...outcomeOf(results[i], job)];
  });
  return formatCsv([header, ...rows]);
}

export function timingsTable({ jobs }: Plan, results: readonly TrialResult[]): string {
  const rows = jobs.map((job, i) => {
    const { status, seconds } = results[i];
    return [...namesOf(job), status === 'ok' ? Number(seconds.toFixed(6)) : null];
  });
  return formatCsv([[...IDENTITY, 'seconds'], ...rows]);
}

const seedIn = (source: Source): Cell =>
  'options' in source && typeof source.options.seed === 'number' ? source.options.seed : null;

/** Every seed of every trial. Whatever is not random has none. */
export function seedsTable({ jobs }: Plan): string {
  const rows = jobs.map((job) => {
    const { scene, psf, noise, solverPsf } = job.frame;
    const { method, options } = job.method;
    const own = options.seed ?? (method && SOLVERS[method].options.seed?.default);
    return [
      ...namesOf(job),
      seedIn(scene),
      seedIn(psf),
      noise.seed,
      seedIn(solverPsf.source),
      solverPsf.noise?.seed ?? null,
      typeof own === 'number' ? own : null,
    ];
  });
  return formatCsv([
    [...IDENTITY, 'sceneSeed', 'psfSeed', 'noiseSeed', 'solverPsfSeed', 'psfNoiseSeed', 'methodSeed'],
    ...rows,
  ]);
}
