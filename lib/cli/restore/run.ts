import type { Deconvolution } from '../../automatic/options';
import type { Picture, TileStore } from '../../automatic/tiles/store';
import type { EngineOptions } from '../../compute/backend';
import { choosePrecision } from '../../image/create';
import { isNdarray } from '../../image/input';
import { counted } from '../../image/notices';
import type { Image, PerAxis, Precision } from '../../image/types';
import { Header } from '../../io';
import { type RegionWriter } from '../../io/regions';
import type { SolverOptions } from '../../solvers/run/options';
import { type Restoration, describeChoices, describeFit } from '../../solvers/run/restoration';
import { bothMasks, type CompanionFlags, companionLines, type Companions } from '../files/companions';
import { EXTRAS, type Extra, listExtras } from '../files/extras';
import { writeOutput } from '../files/output';
import type { Done, Task } from '../files/task';
import type { FileFlags } from '../flags/files';
import { inFlags, tell, warn } from '../report/messages';
import type { Facts } from '../report/outcome';
import { createProgressBar } from '../report/progress';
import { inputLines, recordRun } from '../report/record';
import { updateCards } from './stale-cards';

export interface SolverFlags
  extends CompanionFlags, EngineOptions, Pick<SolverOptions, 'iterations' | 'boundary'> {
  quiet?: boolean;
  uncertainty?: string;
  diffuseOut?: string;
  residualOut?: string;
  sourcesOut?: string;
  resolution?: PerAxis;
  bayer?: boolean;
  gain?: number;
  readNoise?: number;
}

export type RunFlags = FileFlags & SolverFlags;

/** What a subcommand does between reading its image and writing the result. */
export interface Run<Result extends Restoration = Restoration> {
  command: string;
  method: string;
  companions: Companions;
  restore(image: Image, options: SolverOptions, files?: TileStore): Result | Promise<Result>;
  /** Lines for the output's history, besides the common ones. */
  settings(result: Result): string[];
}

/** Calls a solver with the options that all of them share, under a progress bar. It touches no file. */
export async function solve<Result extends Restoration>(
  flags: SolverFlags,
  companions: Companions,
  restore: (options: SolverOptions) => Result | Promise<Result>,
): Promise<Result> {
  const { iterations, boundary, precision, backend, threads } = flags;
  const bar = flags.quiet ? undefined : createProgressBar();
  try {
    return await restore({
      ...{ iterations, boundary, precision, backend, threads },
      ...companions,
      ...(flags.uncertainty !== undefined && { uncertainty: true }),
      ...((flags.diffuseOut ?? flags.residualOut) !== undefined && { parts: true }),
      onIteration: ({ plane = 0, planes = 1, tile = 0, tiles = 1, iteration, iterations: most }) => {
        if (tiles === 1) bar?.update(plane * most + iteration, planes * most);
        else bar?.update(plane * tiles + tile + iteration / most, planes * tiles, 'tiles');
      },
      onSearch: ({ trial, iteration }) => bar?.say(`Searching: trial ${trial}, iteration ${iteration}`),
    });
  } finally {
    bar?.clear();
  }
}

/** What `--json` says of a solver's run. */
export function restorationFacts(result: Restoration, precision: Precision = result.image.dtype): Facts {
  const { warnings, notices, planes, history, ...rest } = result;
  return {
    ...Object.fromEntries(Object.entries(rest).filter(([, value]) => !isNdarray(value))),
    precision,
    history,
  };
}

/** Tells the user what a run found, and adds the same to the header. */
function recordResult<Result extends Restoration>(
  header: Header,
  input: string,
  result: Result,
  flags: RunFlags,
  run: Run<Result>,
): Header {
  result.notices!.forEach(warn);
  const findings = [...describeChoices(result, flags), ...describeFit(result)].join('; ');
  if (findings && !flags.quiet) tell(findings);
  recordRun(header, run.command, [
    ...inputLines(input, flags),
    ...run.settings(result),
    `method: ${run.method}, iterations: ${result.iterations} (${result.stopReason}), boundary: ${flags.boundary ?? (result as Partial<Deconvolution>).choices?.boundary}`,
    `backend: ${result.backend}, precision: ${flags.precision}`,
    ...companionLines(flags),
    ...result.notices!.map((each) => `warning: ${inFlags(each)}`),
  ]);
  updateCards(header, flags.resolution);
  return header;
}

/** The companions that the flags name, and those of `options` that the task's file has, with a line for the history. */
export async function companionsFor(
  task: Task,
  given: Companions,
  flags: SolverFlags,
  options: readonly string[],
): Promise<{ companions: Companions; lines: string[] }> {
  const knowsNoise = [flags.variance, flags.gain, flags.readNoise, flags.weights].some(
    (value) => value !== undefined,
  );
  const wanted = flags.companions === false ? [] : options.filter((name) => name === 'mask' || !knowsNoise);
  const { companions, used = [] } = (await task.readCompanions?.(wanted)) ?? {};
  if (used.length === 0) return { companions: given, lines: [] };
  if (!flags.quiet) tell(`Using ${used.join(' and ')}; --no-companions turns that off.`);
  const mask = companions!.mask && { mask: bothMasks(given.mask, companions!.mask) };
  return { companions: { ...given, ...companions, ...mask }, lines: used.map((line) => `used: ${line}`) };
}

/** Restores an image and writes it. Given `read`, it goes from file to file, and `image` has only the shape and type. */
export async function restoreImage<Result extends Restoration>(
  { input, output, extras, reader: { header, whiteLevel } }: Task,
  image: Image,
  given: RunFlags,
  run: Run<Result>,
  read?: TileStore['read'],
): Promise<Done & { result: Result }> {
  const flags = { ...given, precision: choosePrecision(given.precision, image) };
  let result!: Result;
  const restore = async (files?: TileStore): Promise<Header> => {
    result = await solve(flags, run.companions, (options) => run.restore(image, options, files));
    return recordResult(header, input, result, flags, run);
  };
  const layout = { shape: image.shape, dtype: flags.dtype ?? flags.precision };
  const { overwrite = false, quiet } = flags;
  const headerFor = (name: Extra): Header => {
    const own = new Header(header).set('HISTORY', `this file: ${EXTRAS[name].holds}`);
    if (name === 'residual') own.delete('BUNIT');
    return own;
  };
  const stream = async (
    read: TileStore['read'],
    writers: Partial<Record<Picture, RegionWriter>>,
  ): Promise<Header> => {
    const [name, destination] = listExtras(extras).find(([name]) => !writers[name]) ?? [];
    if (!name)
      return restore({ read, write: (region, values, picture) => writers[picture]?.(region, values) });
    await destination!.stream({ ...layout, dtype: flags.precision }, { header, overwrite }, (write) =>
      stream(read, { ...writers, [name]: write }).then(() => headerFor(name)),
    );
    return header;
  };
  let stored: Facts = layout;
  if (read) await output.stream(layout, { header, overwrite }, (write) => stream(read, { image: write }));
  else {
    await restore();
    stored = await writeOutput(output, result.image, { header, like: image, whiteLevel }, flags);
    for (const [name, destination] of listExtras(extras))
      await writeOutput(
        destination,
        (result as Partial<Deconvolution>)[name]!,
        { header: headerFor(name) },
        { overwrite, quiet },
      );
  }
  const summary = `${counted(result.iterations, 'iteration')} of ${run.method} on ${result.backend}`;
  const facts = { ...stored, method: run.method, ...restorationFacts(result, flags.precision) };
  return { result, facts, summary: read ? `${summary}, streamed` : summary };
}
