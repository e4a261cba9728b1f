import type { Command } from 'commander';
import { formatShape } from '../../image/shape';
import { rangeOf } from '../../image/statistics';
import type { StoredArray } from '../../io';
import { type ReadFlags, addReadFlags } from '../flags/files';
import { addExamples, addJsonFlag } from '../flags/help';
import { readInput } from '../files/input';
import { oneLine } from '../report/messages';
import { type Facts, type Outcome, runJobs } from '../report/outcome';

interface InfoFlags extends ReadFlags {
  header?: boolean;
  json?: boolean;
}

/** Of the finite values. Those that need at least one are NaN if there is none. */
function statisticsOf(data: StoredArray): Record<string, number> {
  const { min, max, nonFinite } = rangeOf(data);
  const count = data.length - nonFinite;
  let [sum, squares] = [0, 0];
  for (let i = 0; i < data.length; i++) if (Number.isFinite(data[i])) sum += data[i];
  const mean = sum / count;
  for (let i = 0; i < data.length; i++) if (Number.isFinite(data[i])) squares += (data[i] - mean) ** 2;
  return {
    min: count ? min : NaN,
    max: count ? max : NaN,
    mean,
    deviation: Math.sqrt(squares / count),
    sum,
    nonFinite,
  };
}

async function describeFile(input: string, flags: InfoFlags): Promise<Facts> {
  const { image, header } = await readInput(input, flags);
  const statistics = statisticsOf(image.data);
  if (!flags.json) {
    const figures = Object.entries(statistics).map(
      ([name, value]) =>
        `${name.replace('nonFinite', 'not finite').padEnd(11)}${Number.isInteger(value) ? value : Number(value.toPrecision(7))}`,
    );
    const lines = [...figures, ...(flags.header ? header.toString().split('\n') : [])];
    const title = oneLine(`${input}: ${formatShape(image.shape)} ${image.dtype}`);
    process.stdout.write(`${[title, ...lines.filter(Boolean).map(oneLine)].join('\n  ')}\n`);
  }
  return { shape: image.shape, dtype: image.dtype, ...statistics, ...(flags.header && { header }) };
}

export function define(command: Command, outcome: Outcome): void {
  command.argument('<inputs...>', 'the images').option('--header', "print each file's header too");
  addReadFlags(addJsonFlag(command));
  addExamples(command, 'info frame.fits photo.png', 'info frame.fits --header --json').action(
    (inputs: string[], flags: InfoFlags) =>
      runJobs(
        outcome,
        inputs.map((input) => ({ input })),
        ({ input }) => describeFile(input, flags),
      ),
  );
}
