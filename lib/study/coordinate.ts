import { join } from 'node:path';
import { saveFile } from '../io/save';
import { computesLike } from './engine';
import { hasRestoration, imagesTable, saveFrames, saveRestoration } from './folder/images';
import { Journal } from './folder/journal';
import { claimFolder, recordEngines } from './folder/manifest';
import { resultsTable, seedsTable, timingsTable } from './folder/tables';
import type { StudyOptions, StudyShard } from './options';
import type { StudyOutcome } from './outcome';
import { reportFiles, timingsPage } from './report';
import { sampledJobs } from './report/samples';
import { engineToResume } from './resume';
import {
  type EngineShare,
  type Executor,
  type FinishedTrial,
  isMixture,
  type Plan,
  type TrialJob,
  type TrialResult,
} from './types';

/** Whole frames are dealt in turn, so that each shard has its share of the slow methods. */
function jobsOfShard(
  { jobs, study }: Plan,
  { index, count }: StudyShard = { index: 1, count: 1 },
): TrialJob[] {
  return jobs.filter((_, i) => Math.floor(i / study.methods.length) % count === index - 1);
}

/** Gives the paths written. */
async function writeOutputs(
  out: string,
  plan: Plan,
  results: TrialResult[],
  engines: EngineShare[],
  hasImages: boolean,
): Promise<string[]> {
  await recordEngines(out, plan, engines);
  const tables = {
    'results.csv': resultsTable(plan, results),
    'timings.csv': timingsTable(plan, results),
    'timings.html': timingsPage(plan, results),
    'seeds.csv': seedsTable(plan),
    ...(hasImages && { 'images.csv': imagesTable(out, plan) }),
  };
  const files = Object.entries({ ...tables, ...reportFiles(plan, results, engines) });
  for (const [name, text] of files) await saveFile(join(out, name), [Buffer.from(text)], true);
  return files.map(([name]) => join(out, name));
}

/** Has the executor run whatever the folder lacks, and records each result once. */
export async function coordinate(
  plan: Plan,
  executor: Executor,
  options: StudyOptions,
): Promise<StudyOutcome> {
  const { out, shard, onProgress, onNotice = console.warn, save = [] } = options;
  const signal = options.signal as AbortSignal | undefined;
  signal?.throwIfAborted();
  const journal = new Journal(out, plan);
  // First, so that a folder with another study's journal is left as it was.
  await journal.load();
  const first = await claimFolder(out, plan);

  const jobs = jobsOfShard(plan, shard);
  const wantsImage = save.includes('restorations');
  // A restoration that was not kept at the time has to be made again.
  const lacksImage = (job: TrialJob): boolean =>
    wantsImage && journal.get(job.id)!.status === 'ok' && !hasRestoration(out, job);
  const pending = jobs.filter((job) => !journal.get(job.id) || lacksImage(job));
  const sampled = sampledJobs(plan);
  const engine = pending.length > 0 ? await engineToResume(plan, journal, first, options.mixEngines) : first;
  await saveFrames(out, plan, jobs, save, computesLike(engine) ? engine.backend : plan.engine.backend);
  const awaited = new Map(pending.map((job) => [job.id, job]));
  let failed = jobs.filter(({ id }) => journal.get(id)?.status === 'failed').length;
  const report = (): unknown =>
    onProgress?.({ done: jobs.length - awaited.size, failed, trials: jobs.length });
  const onResult = (result: TrialResult): void => {
    if (!awaited.has(result.id)) return;
    const { image, ...figures } = result as FinishedTrial;
    if (image && wantsImage) saveRestoration(out, awaited.get(result.id)!, image);
    if (!journal.get(result.id)) journal.add(figures, engine);
    awaited.delete(result.id);
    if (result.status === 'failed') failed++;
    report();
  };
  report();
  try {
    if (pending.length > 0)
      await executor.run({
        studyId: plan.id,
        jobs: pending.map((job) => ({
          ...job,
          engine,
          wants: { times: true, chosen: true, sample: sampled.has(job), image: wantsImage },
        })),
        blobs: plan.blobs,
        codes: plan.codes,
        onResult,
        signal,
      });
  } finally {
    journal.close();
  }
  if (awaited.size > 0)
    throw new Error(`${awaited.size} trials gave no result. Run the study again to resume.`);

  if (isMixture(journal.engines()))
    onNotice(`The results in ${out} come from engines that may not agree; the report lists them.`);
  const results = jobs.map(({ id }) => journal.get(id)!);
  return {
    trials: jobs.length,
    resumed: jobs.length - pending.length,
    failures: results.flatMap((result, i) =>
      result.status === 'failed' ? [{ ...jobs[i].identity, error: result.error }] : [],
    ),
    files: shard ? [] : await writeOutputs(out, plan, results, journal.engines(), save.length > 0),
  };
}
