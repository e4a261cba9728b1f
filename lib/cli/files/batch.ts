import { existsSync, mkdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { formatOfName } from '../../io/formats';
import { fileError } from '../../io/paths';
import type { FileFlags, ReadFlags } from '../flags/files';
import { UsageError } from '../report/outcome';
import type { Extras } from './extras';
import { checkImageOutput, checkOutput } from './output';

/** One input, and where its result goes. */
export interface Job {
  input: string;
  output: string;
  extras?: Extras<string>;
  /** For the table of sources. */
  table?: string;
}

/** The ending of a file's name, with that of its compression. */
const ENDING = /(?<=.)(\.[a-z][a-z0-9]*)?(\.gz|\.fz)?$/i;
/** For an input in a format that is only read: photographs stay viewable, and the rest keep every digit. */
const FALLBACKS = { photograph: '.png', other: '.fits' };

function isWritten(name: string): boolean {
  try {
    return Boolean(formatOfName(name));
  } catch {
    return false;
  }
}

/** What an input's result is called in an output folder. */
export function resultName(input: string, extension?: string): string {
  const name = basename(input);
  if (extension) return name.replace(ENDING, `.${extension.replace(/^\./, '')}`);
  if (isWritten(name)) return name;
  const plain = name.replace(/\.(gz|fz)$/i, '');
  return isWritten(plain)
    ? plain
    : name.replace(ENDING, FALLBACKS[/\.jpe?g$/i.test(name) ? 'photograph' : 'other']);
}

/** Equal for two names of one file, whether or not it exists. Case is ignored, as some file systems ignore it. */
export function identityOf(path: string): string {
  const full = resolve(path);
  if (existsSync(full)) return realpathSync(full).toLowerCase();
  return dirname(full) === full ? full : join(identityOf(dirname(full)), basename(full).toLowerCase());
}

/** Refuses two results with one destination, and a result that would replace the input of another. */
export function checkDistinct(jobs: readonly Job[]): void {
  const readers = new Map(jobs.map((job) => [identityOf(job.input), job]));
  const writers = new Map<string, Job>();
  for (const job of jobs) {
    const place = identityOf(job.output);
    const [writer, reader = job] = [writers.get(place), readers.get(place)];
    if (writer)
      throw new UsageError(`${writer.input} and ${job.input} would both be written to ${job.output}.`);
    if (reader !== job && identityOf(job.input) !== place)
      throw new UsageError(`The result of ${job.input} would replace the input ${reader.input}.`);
    writers.set(place, job);
  }
}

/** Pairs each input with its output, and refuses before any work those that could not be written. */
export async function planJobs(
  inputs: readonly string[],
  flags: Omit<FileFlags, keyof ReadFlags>,
  flag = '--output',
  table?: { extension: string; check: typeof checkImageOutput },
): Promise<Job[]> {
  const { output, extension, overwrite = false } = flags;
  const isNamedFolder = /[/\\]$/.test(output) || (existsSync(output) && statSync(output).isDirectory());
  if (inputs.length > 1 && !isNamedFolder && isWritten(output))
    throw new UsageError(
      `With several inputs ${flag} must be a folder, such as results/; received ${output}.`,
    );
  const isFolder = isNamedFolder || inputs.length > 1;
  if (extension && !isFolder)
    throw new UsageError('--extension needs --output to be a folder, such as results/.');
  const jobs = inputs.map((input) => ({
    input,
    output: isFolder ? join(output, resultName(input, extension ?? table?.extension)) : output,
  }));
  for (const job of jobs)
    (table?.check ?? checkImageOutput)(job.output, flags, extension ? '--extension' : flag);
  checkDistinct(jobs);
  try {
    if (isFolder) mkdirSync(output, { recursive: true });
  } catch (error) {
    throw fileError('write', output, error);
  }
  for (const job of jobs) await checkOutput(job.output, overwrite);
  return jobs;
}
