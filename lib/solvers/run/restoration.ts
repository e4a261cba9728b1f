import type { BackendName } from '../../compute/workspace';
import { type Notice, counted } from '../../image/notices';
import { formatShape } from '../../image/shape';
import type { FloatImage } from '../../image/types';
import type { HistoryEntry } from './history';
import type { StopRules } from './stopping';

/**
 * Why a solver stopped: it ran all its `iterations`, `onIteration` returned `false`, the width of a varying PSF
 * settled or its search `stalled`, a method without iterations `solved` its equation, or a rule of `stop` was met.
 */
export type StopReason = 'iterations' | 'callback' | 'settled' | 'stalled' | 'solved' | keyof StopRules;

/** A restored image, and the report of how it came about. */
export interface Restoration {
  /** In the shape and units of the input. */
  image: FloatImage;
  /** How many iterations ran. */
  iterations: number;
  stopReason: StopReason;
  /** An entry for each iteration. */
  history: HistoryEntry[];
  /** The whole-image Fourier transforms that ran, those of the set-up included. */
  transforms: number;
  /** The back end that ran. */
  backend: BackendName;
  /** What the library repaired, or doubts, in the input. */
  warnings: string[];
  /** The same warnings, each with its `code` and the option that it concerns. */
  notices?: Notice[];
  /** For a stack, the report of each plane. The other fields are then those of the plane that ran longest. */
  planes?: PlaneReport[];
}

/** What happened to one plane of a stack. It also has whatever else the solver reports, except pictures. */
export type PlaneReport = Pick<Restoration, 'iterations' | 'stopReason' | 'history' | 'warnings'>;

/** A result on its way to the caller. It also has whatever its method adds. */
export type Solved = Omit<Restoration, 'warnings'> & { notices: Notice[]; usedPixels: number };

/** The same without what belongs to the whole call. */
export type Outcome = Omit<Solved, 'transforms' | 'backend'>;

export function publishReport({ usedPixels, ...report }: Omit<Outcome, 'image'>): PlaneReport {
  return { ...report, warnings: report.notices.map(({ message }) => message) };
}

function formatChoice([name, value]: [string, unknown]): string {
  if (typeof value === 'object') return `${name} (${Object.entries(value!).map(formatChoice).join(', ')})`;
  return `${name} ${typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(4)) : value}`;
}

const COMMON_FIELDS = ['iterations', 'stopReason', 'transforms', 'backend'];

/** The settings that a solver reports: its `choices`, and every plain value that its method adds to the result. */
export function choicesOf(result: Restoration): Record<string, unknown> {
  const own = Object.entries(result).filter(
    ([name, value]) => !COMMON_FIELDS.includes(name) && typeof value !== 'object',
  );
  return Object.fromEntries(
    [...Object.entries((result as { choices?: object }).choices ?? {}), ...own].filter(
      ([, value]) => value !== undefined,
    ),
  );
}

/** A line that says what the solver chose by itself, if it chose anything besides what was `given`. */
export function describeChoices(result: Restoration, given: object = {}): string[] {
  const chosen = Object.entries(choicesOf(result)).filter(([name]) => !(name in result && name in given));
  return chosen.length > 0 ? [`chosen: ${chosen.map(formatChoice).join(', ')}`] : [];
}

/** A line that says how well a result explains the data, if it knows. */
export function describeFit({
  sources = [],
  fit,
}: Restoration & { sources?: unknown[]; fit?: { chiSquare: number; worst: { sigma: number } } }): string[] {
  if (!fit) return [];
  return [
    `fit: ${counted(sources.length, 'point source')}, chi-square ${fit.chiSquare.toFixed(2)}, worst pixel ${fit.worst.sigma.toFixed(1)}σ`,
  ];
}

function summary(this: Restoration): string {
  const { image, iterations, stopReason, transforms, backend, warnings } = this;
  return [
    `Restoration: ${formatShape(image.shape)} ${image.dtype} image`,
    `iterations: ${iterations} (stopReason '${stopReason}')`,
    `transforms: ${transforms}, on the ${backend} back end`,
    ...describeChoices(this),
    ...describeFit(this),
    ...warnings.map((warning) => `warning: ${warning}`),
  ].join('\n  ');
}

/** The caller's result. It prints as a few lines, while it stays a plain object. */
export function publish<Result extends Restoration>(solved: Solved): Result {
  return Object.defineProperties(publishReport(solved) as Result, {
    toString: { value: summary },
    [Symbol.for('nodejs.util.inspect.custom')]: { value: summary },
  });
}
