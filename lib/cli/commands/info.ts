import type { Command } from 'commander';
import { describeBackend } from '../../compute/backend';
import { counted } from '../../image/notices';
import { formatShape } from '../../image/shape';
import { rangeOf } from '../../image/statistics';
import type { StoredArray } from '../../io';
import { listOf } from '../../io/axis-cards';
import { frameIntervalOf, lengthsOfVoxel } from '../../io/calibration';
import { PACKAGE } from '../../io/package';
import { withRegionReader, type OpenFile } from '../../io/regions';
import { readOptions } from '../files/input';
import { type ReadFlags, addReadFlags } from '../flags/files';
import { addExamples, addJsonFlag } from '../flags/help';
import { oneLine, warn } from '../report/messages';
import { type Facts, type Outcome, runJobs } from '../report/outcome';

const NAME_WIDTH = 11;
const NOUNS: Record<string, string> = { T: 'time point', Z: 'slice', I: 'page', C: 'channel', S: 'colour' };

interface InfoFlags extends ReadFlags {
  header?: boolean;
  json?: boolean;
}

/** Of the finite values of several parts. Those that need at least one are NaN if there is none. */
async function statisticsOf(parts: AsyncIterable<StoredArray>): Promise<Record<string, number>> {
  let [count, sum, squares, min, max, nonFinite] = [0, 0, 0, NaN, NaN, 0];
  for await (const data of parts) {
    const range = rangeOf(data);
    const own = { count: data.length - range.nonFinite, sum: 0 };
    nonFinite += range.nonFinite;
    if (own.count === 0) continue;
    for (let i = 0; i < data.length; i++) if (Number.isFinite(data[i])) own.sum += data[i];
    const mean = own.sum / own.count;
    for (let i = 0; i < data.length; i++) if (Number.isFinite(data[i])) squares += (data[i] - mean) ** 2;
    if (count > 0) squares += ((mean - sum / count) ** 2 * count * own.count) / (count + own.count);
    [min, max] = count > 0 ? [Math.min(min, range.min), Math.max(max, range.max)] : [range.min, range.max];
    [count, sum] = [count + own.count, sum + own.sum];
  }
  return { min, max, mean: sum / count, deviation: Math.sqrt(squares / count), sum, nonFinite };
}

/** The whole image, or one volume of a hyperstack at a time. */
async function* partsOf({ hyperstack, read }: OpenFile): AsyncGenerator<StoredArray> {
  if (!hyperstack) return yield (await read()).data;
  const { channels, frames } = hyperstack;
  for (let i = 0; i < (channels ?? 1) * (frames ?? 1); i++)
    yield (
      await (
        await hyperstack.open(channels && i % channels, frames && Math.floor(i / (channels ?? 1)))
      ).read()
    ).data;
}

/** What a microscope's file says of its axes. */
function axisFacts({ axes = '', header }: OpenFile): Record<string, string | number | unknown[] | undefined> {
  const known = (list: unknown[]): unknown[] | undefined =>
    list.some((item) => item !== undefined) ? list : undefined;
  return {
    axes: /[TZC]/.test(axes) ? axes : undefined,
    voxelSize: known(lengthsOfVoxel(header)),
    frameInterval: frameIntervalOf(header),
    channelNames: known(listOf(header, 'ChannelName')),
    wavelengths: known(
      listOf(header, 'EmissionWavelength').map((nanometres) => nanometres && Number(nanometres) / 1000),
    ),
  };
}

function axisLines(shape: readonly number[], facts: ReturnType<typeof axisFacts>): string[] {
  const list = (name: string, separator = ', '): string | undefined =>
    (facts[name] as unknown[])?.map((item) => item ?? '?').join(separator);
  const axes = [...String(facts.axes ?? '')].flatMap((name, axis) =>
    NOUNS[name] ? counted(shape[axis], NOUNS[name]) : [],
  );
  const lines = {
    axes: facts.axes && `${facts.axes}: ${axes.join(', ')}`,
    voxel: facts.voxelSize && `${list('voxelSize', ' × ')} µm (z, y, x)`,
    interval: facts.frameInterval && `${facts.frameInterval} s`,
    channels: list('channelNames'),
    emission: facts.wavelengths && `${list('wavelengths')} µm`,
  };
  return Object.entries(lines).flatMap(([name, text]) => (text ? name.padEnd(NAME_WIDTH) + text : []));
}

async function describeFile(input: string, file: OpenFile, flags: InfoFlags): Promise<Facts> {
  const { shape, dtype, header } = file;
  const [statistics, facts] = [await statisticsOf(partsOf(file)), axisFacts(file)];
  for (const warning of file.warnings) warn(`${input}: ${warning}`);
  if (!flags.json) {
    const figures = Object.entries(statistics).map(
      ([name, value]) =>
        `${name.replace('nonFinite', 'not finite').padEnd(NAME_WIDTH)}${Number.isInteger(value) ? value : Number(value.toPrecision(7))}`,
    );
    const lines = [
      ...axisLines(shape, facts),
      ...figures,
      ...(flags.header ? header.toString().split('\n') : []),
    ];
    const title = oneLine(`${input}: ${formatShape(shape)} ${dtype}`);
    process.stdout.write(`${[title, ...lines.filter(Boolean).map(oneLine)].join('\n  ')}\n`);
  }
  return { shape, dtype, ...facts, ...statistics, ...(flags.header && { header }) };
}

function describeEngine({ json }: InfoFlags): Facts {
  const { backend, reason } = describeBackend();
  if (!json)
    process.stdout.write(
      `${PACKAGE.name} ${PACKAGE.version} uses its ${backend} back end: ${oneLine(reason)}.\n`,
    );
  return { backend, reason, warnings: [] };
}

export function define(command: Command, outcome: Outcome): void {
  command
    .argument('[inputs...]', 'the images; with none, it says which back end is in use, and why')
    .option('--header', "print each file's header too");
  addReadFlags(addJsonFlag(command));
  addExamples(command, 'info frame.fits photo.png', 'info frame.fits --header --json', 'info').action(
    async (inputs: string[], flags: InfoFlags) => {
      if (inputs.length === 0) return void outcome.results.push(describeEngine(flags));
      await runJobs(
        outcome,
        inputs.map((input) => ({ input })),
        ({ input }) =>
          withRegionReader(input, readOptions(flags), (file) => describeFile(input, file, flags), true),
      );
    },
  );
}
