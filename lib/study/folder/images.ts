// The images that a study keeps on request. Their names are hashes, since a study's names may be any text.
import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { BackendName } from '../../compute/workspace';
import { fileError } from '../../io/paths';
import { saveImage } from '../../io/write';
import { formatCsv } from '../../io/text/csv';
import { hashOf } from '../hash';
import { SAVED_KINDS } from '../options';
import { observe, type Frame } from '../trial/frame';
import type { Plan, TrialJob } from '../types';
import { IDENTITY, namesOf } from './tables';

type Kind = (typeof SAVED_KINDS)[number];

const frameId = ({ identity }: TrialJob): string => hashOf({ ...identity, method: undefined });

/** The files of a trial, within the study's folder. */
function filesOf(job: TrialJob): Record<Kind, Record<string, string>> {
  const id = frameId(job);
  return {
    frames: { frame: `frames/${id}.npy`, solverPsfFile: `frames/${id}-psf.npy` },
    truths: { truth: `truths/${id}.npy` },
    restorations: { restoration: `restorations/${job.id}.npy` },
  };
}

export const hasRestoration = (out: string, job: TrialJob): boolean =>
  existsSync(join(out, filesOf(job).restorations.restoration));

/** It is done at once, so that the file is there before the journal has the trial. */
export function saveRestoration(out: string, job: TrialJob, base64: string): void {
  const path = join(out, filesOf(job).restorations.restoration);
  const partial = `${path}.${randomUUID()}.partial`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(partial, Buffer.from(base64, 'base64'));
    renameSync(partial, path);
  } catch (error) {
    rmSync(partial, { force: true });
    throw fileError('write', path, error);
  }
}

/** Simulates again whichever of these frames and truths the folder lacks. */
export async function saveFrames(
  out: string,
  { blobs }: Plan,
  jobs: readonly TrialJob[],
  kinds: readonly Kind[],
  backend: BackendName,
): Promise<void> {
  for (const job of new Map(jobs.map((each) => [each.frame, each])).values()) {
    const { frames, truths } = filesOf(job);
    const wanted = [
      ...(kinds.includes('frames')
        ? [
            [frames.frame, 'observed'],
            [frames.solverPsfFile, 'solverPsf'],
          ]
        : []),
      ...(kinds.includes('truths') ? [[truths.truth, 'truth']] : []),
    ].filter(([name]) => !existsSync(join(out, name))) as [string, 'observed' | 'solverPsf' | 'truth'][];
    const frame = wanted.length > 0 && observe(job.frame, blobs, backend);
    for (const [name, part] of wanted) {
      mkdirSync(dirname(join(out, name)), { recursive: true });
      await saveImage(join(out, name), (frame as Frame)[part], {});
    }
  }
}

/** A row for each trial, with those of its files that the folder has. */
export function imagesTable(out: string, { jobs }: Plan): string {
  const named = (job: TrialJob): Record<string, string> => Object.assign({}, ...Object.values(filesOf(job)));
  const rows = jobs.map((job) => [
    ...namesOf(job),
    ...Object.values(named(job)).map((name) => (existsSync(join(out, name)) ? name : null)),
  ]);
  return formatCsv([[...IDENTITY, ...Object.keys(named(jobs[0]))], ...rows]);
}
