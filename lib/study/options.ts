import { conflict, mistyped } from '../image/notices';
import { type OptionTable, settleOptions } from '../image/option-table';
import { checkChoice, checkNumber, checkOptions, describe } from '../image/options';
import type { CancelSignal } from '../solvers/run/steps';

/** One of several parts of a study, which can run at the same time. */
export interface StudyShard {
  /** From 1 to `count`. */
  index: number;
  count: number;
}

/** How far a study, or a shard of it, has got. */
export interface StudyProgress {
  /** The trials that have a result, those that failed and those of earlier runs included. */
  done: number;
  failed: number;
  trials: number;
}

/** Options of {@link runStudy}. */
export interface StudyOptions {
  /** The folder for the results. It is made if need be; if it holds part of this study, the run resumes. */
  out: string;
  /** How many trials to run at once on this machine. Defaults to the number of cores. */
  workers?: number;
  /** Runs only this part, and writes only its journal. A last run without it gathers the parts. */
  shard?: StudyShard;
  /** A `redis://` or `rediss://` URL. The trials run wherever `deconvolve worker` is connected to it, and not here. */
  queue?: string;
  /** Finishes a study that was begun by an engine which gives other results, and records the mixture. Defaults to `false`. */
  mixEngines?: boolean;
  /** Lets the study run its `module` and `command` methods, with all your rights. Defaults to `false`. */
  allowCode?: boolean;
  /** The images to keep as NPY files, each kind in a folder of its name. Frames come with the solver's PSF. */
  save?: readonly ('frames' | 'truths' | 'restorations')[];
  /** Hears warnings, such as that no worker is connected to a queue. Defaults to `console.warn`. */
  onNotice?: (message: string) => unknown;
  /** Called before the first trial and after each. */
  onProgress?: (progress: StudyProgress) => unknown;
  /** An `AbortSignal`. Once it is aborted the call rejects with its reason; finished trials are kept. */
  signal?: CancelSignal;
}

export const SAVED_KINDS = ['frames', 'truths', 'restorations'] as const;

const STUDY_OPTIONS: OptionTable<StudyOptions> = {
  out: {},
  workers: { rule: { integer: true, min: 1 } },
  shard: {},
  queue: {},
  mixEngines: { rule: 'boolean' },
  allowCode: { rule: 'boolean' },
  save: {},
  onNotice: { rule: 'function' },
  onProgress: { rule: 'function' },
  signal: {},
};

export function checkStudyOptions(options: StudyOptions): void {
  const { out, workers, shard, queue, signal, save = [] } = settleOptions(options, STUDY_OPTIONS, 'runStudy');
  if (typeof out !== 'string' || out === '')
    throw mistyped`{out} must be the path of a folder; received ${describe(out)}.`;
  if (workers !== undefined && queue !== undefined)
    throw conflict`{workers} cannot be given with {queue}, whose workers each choose for themselves.`;
  if (!Array.isArray(save))
    throw mistyped`{save} must be a list, such as ['frames']; received ${describe(save)}.`;
  for (const kind of save) checkChoice(kind, 'save', SAVED_KINDS);
  if (shard !== undefined) {
    checkOptions(shard, ['index', 'count'], 'shard');
    const max = checkNumber(shard.count, 'shard.count', { integer: true, min: 1 });
    checkNumber(shard.index, 'shard.index', { integer: true, min: 1, max });
  }
  if (signal !== undefined && !(signal instanceof AbortSignal))
    throw mistyped`{signal} must be an AbortSignal; received ${describe(signal)}.`;
}
