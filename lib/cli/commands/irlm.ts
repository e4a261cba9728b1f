import { type Command, InvalidArgumentError, Option } from 'commander';
import { optionsFor } from '../../automatic/solvers';
import { invalid } from '../../image/notices';
import type { Region } from '../../image/region';
import { FWHM_PER_SIGMA } from '../../psf/width';
import { IRLM_OPTIONS, irlm } from '../../solvers/methods/irlm';
import { planJobs } from '../files/batch';
import { readCompanions } from '../files/companions';
import { forEachImage } from '../files/images';
import type { Work } from '../files/task';
import { listArgument, numberArgument, numberOrNameArgument } from '../flags/arguments';
import { addTableFlags, addUnitFlags } from '../flags/files';
import { addExamples } from '../flags/help';
import { addEngineFlags } from '../flags/solver';
import { tell } from '../report/messages';
import { type Outcome, UsageError, runJobs } from '../report/outcome';
import { companionsFor, restoreImage, type RunFlags } from '../restore/run';

interface IrlmFlags extends RunFlags {
  sigma?: number;
  fwhm?: number;
  diameter?: number;
  star?: number[];
}

/** How far the box in which a star is measured reaches from its position, in FWHM and at the least. */
const STAR_REACH = { widths: 3, pixels: 6 };

function positionArgument(text: string): number[] {
  const position = listArgument({ min: 0 })(text);
  if (position.length !== 2) throw new InvalidArgumentError('It must be a row and a column, as in 120,85.');
  return position.map(Math.round);
}

function boxAround(position: number[], fwhm: number, bounds: readonly number[]): Region {
  if (bounds.length !== 2 || position.some((index, axis) => index >= bounds[axis]))
    throw invalid`--star must lie inside a two-dimensional image; received ${position.join()} for shape ${bounds.join('×')}.`;
  const reach = Math.max(STAR_REACH.pixels, Math.ceil(STAR_REACH.widths * fwhm));
  const start = position.map((index) => Math.max(0, index - reach));
  return {
    start,
    shape: position.map((index, axis) => Math.min(bounds[axis], index + reach + 1) - start[axis]),
  };
}

export function define(command: Command, outcome: Outcome): void {
  const width = numberArgument({ above: 0 });
  command
    .usage('<inputs...> (--fwhm <pixels> | --sigma <pixels>) -o <file|folder> [options]')
    .argument('<inputs...>', 'the images, or their median residuals')
    .option('--fwhm <pixels>', "the stars' full width at half maximum", width)
    .addOption(
      new Option('--sigma <pixels>', 'their standard deviation instead').argParser(width).conflicts('fwhm'),
    )
    .option(
      '--star <row,column>',
      'report the resolution gain of the star there, counting from 0',
      positionArgument,
    )
    .option(
      '--background <level|file>',
      'a known background, left out of the result',
      numberOrNameArgument(),
    );

  const { diameter, iterations, boundary } = IRLM_OPTIONS;
  addTableFlags(command, {
    diameter: { ...diameter, rule: { ...diameter.rule, min: 2 } },
    iterations: {
      ...iterations,
      rule: { ...iterations.rule, min: 1 },
      value: 'count',
      help: 'the steps to take',
    },
    boundary: { ...boundary, value: 'name', help: 'what lies beyond the edges' },
  });
  command.option('--no-companions', 'do not use the DQ unit of a FITS input');
  addUnitFlags(addEngineFlags(command));
  addExamples(
    command,
    'irlm frame.fits --fwhm 2.5 -o sharp.fits',
    'irlm frame.fits frame2.fits --sigma 1.2 --iterations 3 -o sharpened/',
  ).action(async (inputs: string[], flags: IrlmFlags) => {
    const { diameter, star } = flags;
    if (flags.fwhm === undefined && flags.sigma === undefined)
      throw new UsageError('give a width with --fwhm <pixels> or --sigma <pixels>');
    const fwhm = flags.fwhm ?? flags.sigma! * FWHM_PER_SIGMA;
    const jobs = await planJobs(inputs, flags);
    const given = await readCompanions(flags);
    const work: Work = async (task) => {
      const { companions, lines } = await companionsFor(task, given, flags, ['mask']);
      const { result, ...done } = await restoreImage(task, await task.reader.read(), flags, {
        command: 'irlm',
        method: 'irlm',
        companions,
        restore: (image, options) =>
          irlm(image, {
            ...optionsFor('irlm', options),
            fwhm,
            diameter,
            star: star && boxAround(star, fwhm, image.shape),
          }),
        settings: (result) => [
          `psf: Gaussian, FWHM ${Number(fwhm.toPrecision(6))} pixels, diameter ${result.diameter}`,
          ...lines,
        ],
      });
      if (!star || flags.quiet) return done;
      for (const entry of result.history)
        tell(
          `Iteration ${entry.iteration}: FWHM ${entry.fwhm!.toFixed(2)} pixels, gain ${entry.resolutionGain!.toFixed(2)}`,
        );
      return done;
    };
    await runJobs(outcome, jobs, (job) => forEachImage(job, flags, work));
  });
}
