import type { PointSource } from '../../automatic/options';
import { counted, invalid } from '../../image/notices';
import { MAX_DIMENSIONS } from '../../image/shape';
import { fits } from '../../io/fits';
import { withRegionReader, type OpenFile } from '../../io/regions';
import { writeSources } from '../../io/source-table';
import type { ReadImageOptions } from '../../io/types';
import type { FileFlags } from '../flags/files';
import { tell, warn } from '../report/messages';
import type { Facts } from '../report/outcome';
import type { Job } from './batch';
import { fileAt } from './destination';
import { listExtras, mapExtras } from './extras';
import { forEachVolume } from './hyperstack';
import { readOptions } from './input';
import { checkHolds, reportWritten } from './output';
import type { Done, Work } from './task';
import { forEachUnit } from './units';

/** Opens a job's input, does the work on each image that the flags ask for, and says what was written. */
export async function forEachImage(
  job: Job,
  flags: FileFlags,
  work: Work,
  options: ReadImageOptions = readOptions(flags),
): Promise<Facts> {
  const { input, output, extras, table } = job;
  const began = performance.now();
  const checked: Work = async (task) => {
    try {
      if (task.reader.shape.length > MAX_DIMENSIONS)
        throw invalid`${input} has too many axes; pick a part with --channel and --frame.`;
      await checkHolds(output, task.reader.shape, flags);
      for (const [, path] of listExtras(extras)) await checkHolds(path, task.reader.shape, {});
      return await work(task);
    } finally {
      for (const warning of task.reader.warnings) warn(`${input}: ${warning}`);
    }
  };
  const inFile = (open: OpenFile): Promise<Done> => {
    if (open.format === fits) return forEachUnit(job, open, flags, checked);
    if (open.hyperstack) return forEachVolume(job, open, flags, checked);
    return checked({
      input,
      reader: open,
      output: fileAt(output),
      extras: mapExtras(extras, (path) => fileAt(path)),
    });
  };
  const { facts, summary } = await withRegionReader(input, options, inFile, true);
  reportWritten(output, facts.shape as number[], summary, began, flags);
  for (const [name, path] of listExtras(extras))
    reportWritten(path, facts.shape as number[], `the ${name}`, began, flags);
  if (table) {
    const sources = ((facts.parts ?? [facts]) as Facts[]).flatMap(({ hdu, channel, frame, sources }) =>
      (sources as PointSource[]).map((source) => ({ hdu, channel, frame, ...source })),
    );
    await writeSources(table, sources, { overwrite: flags.overwrite ?? false });
    if (!flags.quiet) tell(`Wrote ${table}: ${counted(sources.length, 'source')}`);
  }
  return facts;
}
