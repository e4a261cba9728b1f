import { fallbackNotices } from '../compute/backend';
import { coordinate } from './coordinate';
import { localExecutor } from './local/executor';
import { type StudyOptions, checkStudyOptions } from './options';
import type { StudyOutcome } from './outcome';
import { planStudy } from './plan';
import { queueExecutor } from './queue/executor';

/**
 * Runs a simulation study, or what is left of it, and writes its results to a folder. A study with mistakes is
 * refused with a {@link StudyError} before any trial runs. A trial that fails is recorded, and the rest go on.
 *
 * @param study - The path of a study file, or what one would hold. An object's images are relative to the working folder.
 *
 * @example
 * ```ts
 * import { runStudy } from 'ndarray-deconvolve/study';
 *
 * const study = {
 *   version: 1,
 *   realisations: 2,
 *   scenes: [{ name: 'bars', model: 'bars' }],
 *   psfs: [{ name: 'seeing', model: 'gaussian', options: { fwhm: 3 } }],
 *   noise: [{ name: 'bright', photons: 1e6 }],
 *   methods: [{ name: 'RL', method: 'richardson-lucy' }],
 * };
 * console.log(await runStudy(study, { out: 'bars-study', workers: 1 }));
 * ```
 */
export async function runStudy(study: string | object, options: StudyOptions): Promise<StudyOutcome> {
  checkStudyOptions(options);
  options = { ...options };
  const executor = options.queue === undefined ? localExecutor(options.workers) : queueExecutor(options);
  const { allowCode, onNotice = console.warn } = options;
  const plan = await planStudy(study, allowCode, onNotice);
  for (const { message } of fallbackNotices(plan.study)) onNotice(message);
  return coordinate(plan, executor, options);
}
