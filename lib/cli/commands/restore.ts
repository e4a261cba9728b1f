import type { Command } from 'commander';
import { SOLVERS, SOLVER_NAMES } from '../../automatic/solvers';
import { spell, wordingOf } from '../../image/notices';
import { tableFormatOf } from '../../io/source-table';
import type { SolverBoundary } from '../../solvers/problem/options';
import { type Job, checkDistinct, identityOf, planJobs } from '../files/batch';
import { readCompanions } from '../files/companions';
import { EXTRAS, listExtras } from '../files/extras';
import { readPositions } from '../files/positions';
import { sizeArgument } from '../flags/arguments';
import { addUnitFlags, choiceOption } from '../flags/files';
import { addExamples } from '../flags/help';
import { CAVEATS, addEngineFlags, addSolverFlags, foreignFlags } from '../flags/solver';
import { addImagePsfFlags, openImagePsf } from '../psf/for-image';
import { hasPsf, requirePsf } from '../psf/source';
import { type Outcome, UsageError, runJobs } from '../report/outcome';
import { restoreFile } from '../restore/file';
import { DEFAULT_MAX_MEMORY, LEAST_MAX_MEMORY } from '../restore/memory';
import type { RestoreFlags } from '../restore/tiles';

const TABLE = {
  extension: 'csv',
  check(path: string): void {
    try {
      tableFormatOf(path);
    } catch (error) {
      throw new UsageError(spell(wordingOf(error), { path: '--sources-out' }));
    }
  },
};

/** Gives each job its other outputs, which keep every digit whatever `--dtype` and `--scale` say. */
async function planExtras(jobs: Job[], flags: RestoreFlags): Promise<void> {
  const [inputs, planned] = [jobs.map(({ input }) => input), [...jobs]];
  const plan = async (flag: string, output: string, table?: typeof TABLE): Promise<string[]> => {
    if (flags.method !== 'auto') throw new UsageError(`--method ${flags.method} does not take ${flag}`);
    const others = await planJobs(inputs, { output, overwrite: flags.overwrite }, flag, table);
    const clash = others.find(({ output }) =>
      inputs.some((input) => identityOf(input) === identityOf(output)),
    );
    if (clash) throw new UsageError(`${flag} would replace the input ${clash.output}.`);
    planned.push(...others);
    checkDistinct(planned);
    return others.map(({ output }) => output);
  };
  for (const [name, { key, flag }] of listExtras(EXTRAS)) {
    if (flags[key] === undefined) continue;
    (await plan(flag, flags[key])).forEach(
      (path, i) => (jobs[i].extras = { ...jobs[i].extras, [name]: path }),
    );
  }
  if (flags.sourcesOut !== undefined)
    (await plan('--sources-out', flags.sourcesOut, TABLE)).forEach((path, i) => (jobs[i].table = path));
}

function checkMethodFlags(flags: RestoreFlags): void {
  const { method, psf, fwhm } = flags;
  const [solver, [foreign]] = [SOLVERS[method], foreignFlags(method, flags)];
  if (foreign) throw new UsageError(`--method ${method} does not take ${foreign}`);
  if (solver.takesPsf) requirePsf(flags);
  else if (psf !== undefined || flags.channelFwhm || flags.na || (fwhm ? fwhm.length > 1 : solver.needsWidth))
    throw new UsageError(`--method ${method} takes one width with --fwhm <pixels>, and no --psf`);
}

export function define(command: Command, outcome: Outcome): void {
  command
    .usage('<inputs...> (--psf <file|stars> | --fwhm <pixels>) -o <file|folder> [options]')
    .argument('<inputs...>', 'the blurred images');
  addImagePsfFlags(command)
    .optionsGroup('Method:')
    .addOption(
      choiceOption(
        '--method <name>',
        `auto tunes itself, and the others run untuned${CAVEATS}`,
        SOLVER_NAMES,
        'auto',
      ),
    );
  addEngineFlags(addSolverFlags(command)).option(
    '--max-memory <size>',
    `the most memory to take, as in 500M; a larger frame goes in tiles (default: ${DEFAULT_MAX_MEMORY / 1e9}G)`,
    sizeArgument(LEAST_MAX_MEMORY),
  );
  addUnitFlags(command)
    .option(
      '--uncertainty <file|folder>',
      "auto only: write the noise's standard deviation in each pixel too",
    )
    .option('--sources-out <file|folder>', 'auto only: write the point sources as a CSV or FITS table')
    .option('--diffuse-out <file|folder>', `auto only: write ${EXTRAS.diffuse.holds}`)
    .option('--residual-out <file|folder>', `auto only: write ${EXTRAS.residual.holds}`);
  addExamples(
    command,
    'restore frame.fits --fwhm 2.5 -o sharp.fits',
    'restore frame.fits --fwhm 2.5 --resolution 1.8 --uncertainty error.fits -o round.fits',
    'restore frame.fits --fwhm 2.5 --sources-out stars.csv --residual-out residual.fits -o clean.fits',
    'restore photo.png --fwhm 3 -o sharp.png',
    'restore stack.tif --na 1.45 --wavelength 0.461 --immersion-index 1.512 --voxel-size 0.3,0.13,0.13 -o sharp.ome.tif',
    'restore frame.fits --psf psf.fits --method muller --iterations 50 -o sharp.tif',
    'restore frame.fits frame2.fits --psf stars -o restored/ --json',
  ).action(async (inputs: string[], flags: RestoreFlags) => {
    checkMethodFlags(flags);
    flags.boundary ??= SOLVERS[flags.method].options.boundary.default as SolverBoundary;
    const jobs = await planJobs(inputs, flags);
    await planExtras(jobs, flags);
    if (flags.sources !== undefined) flags.sources = await readPositions(flags.sources as string | boolean);
    const companions = await readCompanions(flags);
    const psfFor = hasPsf(flags) ? await openImagePsf(flags) : undefined;
    // What `--json` says of a job names each of its files.
    const named = jobs.map(({ extras, table, ...files }) => ({
      ...files,
      ...Object.fromEntries(listExtras(extras).map(([name, path]) => [`${name}File`, path])),
      sourcesFile: table,
    }));
    await runJobs(outcome, named, (job) => restoreFile(jobs[named.indexOf(job)], flags, companions, psfFor));
  });
}
