import { invalid } from '../../image/notices';
import { MAX_DIMENSIONS } from '../../image/shape';
import { fits } from '../../io/fits';
import { withRegionReader, type OpenFile } from '../../io/regions';
import type { ReadImageOptions } from '../../io/types';
import type { FileFlags } from '../flags/files';
import { warn } from '../report/messages';
import type { Facts } from '../report/outcome';
import type { Job } from './batch';
import { fileAt } from './destination';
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
  const { input, output, uncertaintyFile } = job;
  const began = performance.now();
  const checked: Work = async (task) => {
    try {
      if (task.reader.shape.length > MAX_DIMENSIONS)
        throw invalid`${input} has too many axes; pick a part with --channel and --frame.`;
      await checkHolds(output, task.reader.shape, flags);
      if (uncertaintyFile) await checkHolds(uncertaintyFile, task.reader.shape, {});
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
      uncertainty: uncertaintyFile === undefined ? undefined : fileAt(uncertaintyFile),
    });
  };
  const { facts, summary } = await withRegionReader(input, options, inFile, true);
  reportWritten(output, facts.shape as number[], summary, began, flags);
  if (uncertaintyFile)
    reportWritten(uncertaintyFile, facts.shape as number[], 'the uncertainty', began, flags);
  return facts;
}
