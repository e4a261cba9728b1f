import { type Command, Option } from 'commander';
import type { EngineOptions } from '../../compute/backend';
import { BOUNDARIES, type Boundary } from '../../image/boundary';
import { copyPixels, readPixels } from '../../image/input';
import type { Notice } from '../../image/notices';
import { sumOf } from '../../image/statistics';
import type { FloatImage, Image } from '../../image/types';
import { Header } from '../../io';
import { conditionPsf } from '../../psf/condition';
import { addNoise, barTarget, planetScene, starField } from '../../simulate';
import { DETECTOR_DEFAULTS } from '../../simulate/detector';
import { Planes } from '../../solvers/problem/planes';
import { convolve } from '../../spatial/convolve';
import { checkDistinct } from '../files/batch';
import { readInput } from '../files/input';
import { checkHolds, checkImageOutput, checkOutput, reportWritten, writeOutput } from '../files/output';
import { countArgument, flagOf, numberArgument, wholeArgument } from '../flags/arguments';
import { type ReadFlags, type WriteFlags, addReadFlags, addWriteFlags, choiceOption } from '../flags/files';
import { addExamples } from '../flags/help';
import { addEngineFlags } from '../flags/solver';
import { type PsfFlags, addPsfFlags, openPsf, requirePsf } from '../psf/source';
import { warn } from '../report/messages';
import { type Facts, type Outcome, UsageError, runJobs } from '../report/outcome';
import { inputLines, recordRun, settingLines } from '../report/record';

interface SimulateFlags extends ReadFlags, WriteFlags, PsfFlags, EngineOptions {
  size?: number;
  sceneSeed?: number;
  boundary: Boundary;
  noise: boolean;
  photons?: number;
  background?: number;
  gain: number;
  readNoise: number;
  seed: number;
  saveTruth?: string;
  savePsf?: string;
}

const DEFAULTS = { seed: 0, sceneSeed: 0, boundary: 'reflect' } as const;

const square = (size?: number): number[] | undefined => (size === undefined ? undefined : [size, size]);
const SCENES: Record<string, (size: number | undefined, seed: number) => { image: FloatImage }> = {
  planet: (size, seed) => planetScene({ size, seed }),
  stars: (size, seed) => starField({ shape: square(size), seed }),
  bars: (size) => barTarget({ shape: square(size) }),
};

/** A 2-D PSF blurs a stack or a colour image plane by plane, along the axes on which the solvers restore it. */
function blur(
  scene: Image,
  psf: Image,
  { boundary, precision, backend, threads }: SimulateFlags,
): FloatImage {
  const options = { boundary, precision, backend, threads };
  if (scene.shape.length < 3 || psf.shape.length !== 2) return convolve(scene, psf, options);
  const planes = new Planes(scene);
  let stack: FloatImage | undefined;
  for (let i = 0; i < planes.count; i++) stack = planes.put(i, convolve(planes.at(i), psf, options), stack);
  return stack!;
}

/** The scene in the units of the observation, so that a restoration can be compared with it. */
function truthOf(scene: Image, blurred: FloatImage, { photons, gain }: SimulateFlags): FloatImage {
  const truth = copyPixels(readPixels(scene, 'scene'), blurred.dtype);
  const factor = photons === undefined ? 1 : photons / gain / sumOf(blurred.data);
  for (let i = 0; i < truth.data.length; i++) truth.data[i] *= factor;
  return truth;
}

async function simulate(input: string, flags: SimulateFlags): Promise<Facts> {
  const {
    output,
    size,
    sceneSeed,
    boundary,
    photons,
    background,
    gain,
    readNoise,
    seed,
    saveTruth,
    savePsf,
  } = flags;
  const began = performance.now();
  const { image: scene, header } = Object.hasOwn(SCENES, input)
    ? { ...SCENES[input](size, sceneSeed ?? DEFAULTS.sceneSeed), header: new Header() }
    : await readInput(input, flags);
  const { psf: given, description } = (await openPsf(flags))(scene);
  const repairs: Notice[] = [];
  const psf = conditionPsf(readPixels(given, 'psf'), repairs);
  repairs.forEach(warn);
  // --dtype and --scale are for the observation: the truth and the PSF keep their digits where the format can.
  const plain = { overwrite: flags.overwrite, quiet: flags.quiet };
  await checkHolds(output, scene.shape, flags);
  if (saveTruth) await checkHolds(saveTruth, scene.shape, plain);
  if (savePsf) await checkHolds(savePsf, psf.shape, plain);

  const blurred = blur(scene, psf, flags);
  const noise = flags.noise ? { photons, background, gain, readNoise, seed } : undefined;
  const observed = noise ? addNoise(blurred, noise) : blurred;
  recordRun(header, 'simulate', [
    ...inputLines(input, flags),
    ...settingLines({ size, sceneSeed, psf: description, boundary, ...noise }),
  ]);

  const like = photons === undefined ? scene : undefined;
  const stored = await writeOutput(output, observed, { header, like }, flags);
  reportWritten(output, scene.shape, `${description}, ${noise ? `seed ${seed}` : 'no noise'}`, began, flags);
  if (saveTruth) {
    await writeOutput(saveTruth, truthOf(scene, blurred, flags), { header, like }, plain);
    reportWritten(saveTruth, scene.shape, 'the truth', began, flags);
  }
  if (savePsf) {
    await writeOutput(
      savePsf,
      psf,
      { header: recordRun(new Header(), 'simulate', [`psf: ${description}`]) },
      plain,
    );
    reportWritten(savePsf, psf.shape, 'the PSF', began, flags);
  }
  return { ...stored, psf: description, boundary, ...noise, truthFile: saveTruth, psfFile: savePsf };
}

async function checkFlags(input: string, flags: SimulateFlags): Promise<void> {
  requirePsf(flags);
  if (!Object.hasOwn(SCENES, input) && (flags.size ?? flags.sceneSeed) !== undefined)
    throw new UsageError(
      `--size and --scene-seed are for the built-in scenes: ${Object.keys(SCENES).join(', ')}`,
    );
  const files = (['output', 'saveTruth', 'savePsf'] as const)
    .filter((name) => flags[name] !== undefined)
    .map((name) => ({ input: flagOf(name), output: flags[name]! }));
  files.forEach((file, i) => checkImageOutput(file.output, i === 0 ? flags : {}, file.input));
  checkDistinct(files);
  for (const { output } of files) await checkOutput(output, flags.overwrite ?? false);
}

export function define(command: Command, outcome: Outcome): void {
  const [positive, nonNegative] = [numberArgument({ above: 0 }), numberArgument({ min: 0 })];
  command
    .usage('<scene> (--psf <file> | --fwhm <pixels>) -o <file> [options]')
    .argument('<scene>', `${Object.keys(SCENES).join(', ')}, or an image file`)
    .optionsGroup('Scene:')
    .option('--size <pixels>', 'the side of a built-in scene', countArgument)
    .option(
      '--scene-seed <number>',
      `chooses the stars, or the planet's texture (default: ${DEFAULTS.sceneSeed})`,
      wholeArgument,
    )
    .addOption(
      choiceOption('--boundary <name>', 'what lies beyond the edges', BOUNDARIES, DEFAULTS.boundary),
    );
  addPsfFlags(command)
    .optionsGroup('Noise:')
    .option(
      '--photons <count>',
      'scale the scene to this many in all (default: it holds the counts)',
      positive,
    )
    .option('--background <level>', 'light added after the blur, in counts', nonNegative)
    .option('--gain <electrons>', 'electrons for each count', positive, DETECTOR_DEFAULTS.gain)
    .option('--read-noise <electrons>', 'the read-out noise', nonNegative, DETECTOR_DEFAULTS.readNoise)
    .option('--seed <number>', 'chooses the noise', wholeArgument, DEFAULTS.seed)
    .addOption(
      new Option('--no-noise', 'only blur').conflicts(['photons', 'background', 'gain', 'readNoise', 'seed']),
    );
  addWriteFlags(addReadFlags(addEngineFlags(command)))
    .option('--save-truth <file>', "write the scene too, in the output's units and without the background")
    .option('--save-psf <file>', 'write the PSF too');
  addExamples(
    command,
    'simulate planet --fwhm 4 --photons 1e7 --save-truth scene.fits -o planet.fits',
    'simulate stars --psf psf.fits --background 100 --read-noise 5 --seed 7 -o stars.fits',
    'simulate photo.png --fwhm 3 --no-noise -o blurred.png',
  ).action(async (input: string, flags: SimulateFlags) => {
    await checkFlags(input, flags);
    await runJobs(outcome, [{ input, output: flags.output }], () => simulate(input, flags));
  });
}
