import type { Command } from 'commander';
import { counted } from '../../image/notices';
import type { Region } from '../../image/region';
import { asVolume, sizeOf } from '../../image/shape';
import { formatOfName } from '../../io/formats';
import { type RowSource, medianFilter, medianFilterBands } from '../../spatial/median';
import { MEDIAN_OPTIONS, type MedianFilterOptions, exactPrecision } from '../../spatial/median/options';
import { planJobs } from '../files/batch';
import { forEachImage } from '../files/images';
import { writeOutput } from '../files/output';
import { isStoredAsFloat } from '../files/storage';
import type { Done, Task } from '../files/task';
import { addTableFlags, addUnitFlags, type FileFlags } from '../flags/files';
import { addExamples } from '../flags/help';
import { type Facts, type Outcome, runJobs } from '../report/outcome';
import { createProgressBar } from '../report/progress';
import { inputLines, recordRun } from '../report/record';

interface MedfilFlags extends FileFlags, Omit<MedianFilterOptions, 'output'> {
  residual?: boolean;
}

/** An image of more pixels than this is streamed. */
const MOST_PIXELS_HELD = 2 ** 22;

/** Writes the output, and says how. */
type Filter = (
  task: Task,
  options: MedianFilterOptions,
  flags: FileFlags,
) => Promise<Facts & { corrections: number }>;

const filterWhole: Filter = async ({ reader, output }, options, flags) => {
  const input = await reader.read();
  const { image, corrections } = medianFilter(input, options);
  const like = options.output === 'residual' ? undefined : input;
  const origin = { header: reader.header, like, whiteLevel: like && reader.whiteLevel };
  return { ...(await writeOutput(output, image, origin, flags)), corrections };
};

const filterInBands: Filter = async ({ reader, output }, options, { overwrite = false, quiet }) => {
  const { shape, header } = reader;
  const [planes, rows, columns] = asVolume(shape, 1);
  const regionOf = (row: number, count: number, plane: number): Region => ({
    start: [plane, row, 0].slice(-shape.length),
    shape: [1, count, columns].slice(-shape.length),
  });
  const source: RowSource = { shape, readRows: (...band) => reader.read(regionOf(...band)) };
  const layout = { shape, dtype: options.precision ?? exactPrecision(reader.dtype) };
  const bar = quiet ? undefined : createProgressBar();
  let total = 0;
  await output
    .stream(layout, { header, overwrite }, async (write) => {
      for await (const { plane, row, image, corrections } of medianFilterBands(source, options)) {
        await write(regionOf(row, image.shape[0], plane), image.data);
        total += corrections;
        bar?.update(plane * rows + row + image.shape[0], planes * rows);
      }
    })
    .finally(() => bar?.clear());
  return { ...layout, corrections: total };
};

async function medfil(task: Task, flags: MedfilFlags): Promise<Done> {
  const { input, reader } = task;
  const { diameter, window, threshold, boundary, precision, maxBytes } = flags;
  const output = flags.residual ? 'residual' : 'smoothed';
  const options = { diameter, window, output, threshold, boundary, precision } as const;
  recordRun(reader.header, 'medfil', [
    ...inputLines(input, flags),
    `window: ${window}, diameter: ${diameter}, boundary: ${boundary}`,
    `output: ${output}, threshold: ${threshold}`,
  ]);
  const isLarge = sizeOf(reader.shape) > Math.min(MOST_PIXELS_HELD, maxBytes / reader.bytesPerPixel);
  // Another type is fitted to the whole result at once.
  const streamed = isLarge && !flags.dtype && isStoredAsFloat(flags, formatOfName(task.output.path).dtypes);
  const facts = await (streamed ? filterInBands : filterWhole)(task, options, flags);
  const summary = `${output}, ${counted(facts.corrections, 'correction')}${streamed ? ', streamed' : ''}`;
  return { facts: { ...facts, streamed }, summary };
}

export function define(command: Command, outcome: Outcome): void {
  command
    .usage('<inputs...> --diameter <pixels> -o <file|folder> [options]')
    .argument('<inputs...>', 'the images')
    .option('--residual', 'write the image minus its median');
  addTableFlags(command, MEDIAN_OPTIONS);
  addExamples(
    addUnitFlags(command),
    'medfil frame.fits --diameter 31 --residual -o detail.fits',
    'medfil frame.fits frame2.fits --diameter 5 --threshold 500 -o clean/',
  ).action(async (inputs: string[], flags: MedfilFlags) =>
    runJobs(outcome, await planJobs(inputs, flags), (job) =>
      forEachImage(job, flags, (task) => medfil(task, flags)),
    ),
  );
}
