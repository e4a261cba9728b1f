// Restores one file within --max-memory: whole, in tiles in memory, or in tiles from file to file.
import ndarray from 'ndarray';
import type { SharedChoices } from '../../automatic/decide';
import { optionsFor, runSolver, SOLVERS } from '../../automatic/solvers';
import { DENOISING_MEMORY, Footprint } from '../../automatic/tiles/footprint';
import { memoryLimit } from '../../compute/backend';
import { choosePrecision, FLOAT_ARRAYS, formatBytes } from '../../image/create';
import { viewPixels } from '../../image/input';
import { invalid, tooLarge, wordingOf } from '../../image/notices';
import type { Region } from '../../image/region';
import { formatShape, sizeOf } from '../../image/shape';
import type { Image } from '../../image/types';
import { ARRAY_TYPES, storedDtype } from '../../io/dtypes';
import { DEFAULT_MAX_BYTES } from '../../io/limit';
import { type RegionReader } from '../../io/regions';
import type { ImageFile } from '../../io/types';
import { checkAgainstStars } from '../../measure/psf-checks/stars';
import { MOST_CHANNELS, Planes } from '../../solvers/problem/planes';
import { describeChoices } from '../../solvers/run/restoration';
import type { Job } from '../files/batch';
import type { Companions } from '../files/companions';
import { forEachImage } from '../files/images';
import { readOptions } from '../files/input';
import { isStoredAsFloat } from '../files/storage';
import type { Done, Task } from '../files/task';
import { ownOptions } from '../flags/solver';
import { stackAxisOf, type ChosenPsfs, type ImagePsfSource } from '../psf/for-image';
import { STARS } from '../psf/source';
import { tell, warn } from '../report/messages';
import type { Facts } from '../report/outcome';
import { settingLines } from '../report/record';
import { DEFAULT_MAX_MEMORY, MemoryBudget } from './memory';
import { companionsFor, restoreImage, type Run } from './run';
import { type RestoreFlags, obstacleToTiles, tiledRun } from './tiles';

const STREAMED_FORMATS = 'FITS, TIFF, NPY and raw files that are not gzipped';
/** Of a frame that does not fit, stars are measured on at most this many pixels. */
const MOST_STAR_PIXELS = 2 ** 22;
const STAR_BYTES_PER_PIXEL = 128;
/** Fitting a result to integers takes a copy in float64, and the integers. */
const FITTING_BYTES_PER_PIXEL = 12;

/** The frames of a film share their PSF, as they do their choices. */
const psfsOfFilms = new WeakMap<SharedChoices, ChosenPsfs>();

/** An image of zeros that takes no memory, for code that needs only the shape and the type. */
function outlineOf({ shape, dtype }: RegionReader): ImageFile['image'] {
  const strides = shape.map(() => 0);
  return ndarray(new ARRAY_TYPES[storedDtype(dtype)](1), [...shape], strides);
}

function middleOf(bounds: readonly number[], mostPixels: number): Region {
  const shape = [...bounds];
  while (sizeOf(shape) > mostPixels) {
    const axis = shape.indexOf(Math.max(...shape));
    shape[axis] = Math.floor(0.9 * shape[axis]);
  }
  return { start: shape.map((length, axis) => (bounds[axis] - length) >> 1), shape };
}

const budgetFor = (flags: RestoreFlags, companions: Companions): MemoryBudget =>
  new MemoryBudget(flags.maxMemory ?? DEFAULT_MAX_MEMORY, companions, memoryLimit(flags));

async function choosePsf(
  { reader, channel }: Task,
  flags: RestoreFlags,
  budget: MemoryBudget,
  psfFor: ImagePsfSource,
): Promise<ChosenPsfs> {
  const subject = { ...reader, channel, room: flags.maxMemory && budget.spare };
  if (flags.psf !== STARS) return psfFor(outlineOf(reader), subject);
  const room = budget.workingBytes(reader.heldBytes) / STAR_BYTES_PER_PIXEL;
  const isWhole = sizeOf(reader.shape) <= room;
  const part = isWhole ? undefined : middleOf(reader.shape, Math.min(room, MOST_STAR_PIXELS));
  const chosen = psfFor(await reader.read(part), subject);
  if (!part) return chosen;
  return { ...chosen, description: `${chosen.description}, in the middle ${formatShape(part.shape)}` };
}

/** True if the header says that it is a raw frame. A picture that has been made from one may still have the card. */
function isRawFrame({ header, shape }: RegionReader, { quiet }: RestoreFlags): true | undefined {
  const pattern = String(header.get('BAYERPAT')).trim();
  if (!/^[RGB]{4}$/i.test(pattern) || shape.length < 2 || Math.min(...shape) <= MOST_CHANNELS)
    return undefined;
  if (!quiet)
    tell(`BAYERPAT is ${pattern}, so each colour is restored on its own grid; --no-bayer turns that off.`);
  return true;
}

/** A method by itself does not look at the image's stars, so the command does. */
function checkStars(image: Image, psf: Image): void {
  const part = image.shape.length > psf.shape.length ? new Planes(image).at(0) : image;
  if (part.shape.length === psf.shape.length)
    checkAgainstStars(viewPixels(part, 'image'), viewPixels(psf, 'psf')).forEach(warn);
}

/** What restoring the image, or each of its planes, in one piece would take. */
function wholeWorkingBytes(outline: Image, psf: Image | undefined, flags: RestoreFlags): number {
  const isStack = outline.shape.length === 3 && (psf?.shape.length ?? 2) === 2;
  const { shape } = isStack ? new Planes(outline).at(0) : outline;
  const kernel = shape.map((_, axis) => psf?.shape[axis] ?? 1);
  // A method by itself has the full margins, unless it goes through the tiles.
  const boundary = flags.method === 'auto' ? flags.boundary : 'reflect';
  return new Footprint(shape, kernel, choosePrecision(flags.precision, outline), boundary).bytes(shape);
}

async function restoreTask(
  task: Task,
  given: RestoreFlags,
  named: Companions,
  psfFor?: ImagePsfSource,
): Promise<Done> {
  const { reader, output, extras } = task;
  const outputs = [output, ...Object.values(extras)];
  const flags = { ...given, bayer: given.bayer ?? isRawFrame(reader, given) };
  const { method, bayer } = flags;
  const { companions, lines } = await companionsFor(task, named, flags, Object.keys(SOLVERS[method].options));
  const budget = budgetFor(flags, companions);
  const chosen =
    psfFor && (psfsOfFilms.get(task.sharedChoices!) ?? (await choosePsf(task, flags, budget, psfFor)));
  if (chosen && task.sharedChoices) psfsOfFilms.set(task.sharedChoices, chosen);
  const description = chosen?.description ?? 'Gaussian, estimated from the image';
  const psfs = [chosen?.psf ?? []].flat();
  const sharedChoices =
    task.sharedChoices ?? (stackAxisOf(flags, reader) === 'T' ? { planesAreFrames: true } : undefined);
  const outline = outlineOf(reader);
  const own = ownOptions(flags);
  const settings: Run['settings'] = (result) => [
    `psf: ${description}`,
    ...settingLines(own),
    ...describeChoices(result, own),
    ...lines,
  ];
  const by = async (restore: Run['restore'], streamed = false): Promise<Done> => {
    const image = streamed ? outline : await reader.read();
    if (method !== 'auto' && psfs.length === 1 && !streamed) checkStars(image, psfs[0]);
    const run = { command: 'restore', method, companions, settings, restore };
    const { facts, summary } = await restoreImage(
      task,
      image,
      flags,
      run,
      streamed ? reader.read : undefined,
    );
    return { facts: { psf: description, ...facts, streamed }, summary };
  };

  const pixels = sizeOf(reader.shape);
  // Integers are fitted to the whole result at once, and colours are put together whole.
  const isStored = outputs.every(({ isStreamable }) => isStreamable) && isStoredAsFloat(flags);
  const streamsOut = isStored && !bayer && psfs.length <= 1;
  const resultBytes = FLOAT_ARRAYS[choosePrecision(flags.precision, outline)].BYTES_PER_ELEMENT;
  const held =
    Math.max(reader.heldBytes, pixels * reader.bytesPerPixel) +
    pixels * (resultBytes * outputs.length + (isStored ? 0 : FITTING_BYTES_PER_PIXEL));
  const work = wholeWorkingBytes(outline, psfs[0], flags);
  const isReadable = pixels * reader.bytesPerPixel <= Math.max(flags.maxBytes, DEFAULT_MAX_BYTES);
  const obstacle = obstacleToTiles(flags);
  const mayDenoise =
    method === 'auto' && (own.denoise ?? true) && !obstacle && (streamsOut || budget.canHold(held));
  const fits = work * (mayDenoise ? DENOISING_MEMORY : 1) <= budget.workingBytes(held) && isReadable;
  const subject = `The ${formatShape(reader.shape)} image does not fit in ${formatBytes(budget.limit)}`;

  // A limit that nobody asked for is no reason to refuse.
  if (fits || (obstacle && flags.maxMemory === undefined)) {
    return by((image, shared) =>
      runSolver(
        method,
        image,
        chosen?.psf,
        { ...optionsFor(method, { ...shared, ...own, fwhm: flags.fwhm?.[0] }), bayer },
        sharedChoices,
      ),
    );
  }
  if (obstacle)
    throw tooLarge`${subject}, and cannot be split into tiles with ${obstacle}; change that${work > budget.engineLimit ? '' : `, or ${budget.advice(held + work)}`}.`;
  if (streamsOut) return by(tiledRun(chosen!.psf, flags, budget, reader.heldBytes, sharedChoices), true);
  if (!budget.canHold(held))
    throw invalid`${subject}, and only ${STREAMED_FORMATS} are written in tiles; write one of those, in floating point, or ${budget.advice(held)}.`;
  return by(tiledRun(chosen!.psf, flags, budget, held, sharedChoices));
}

/** Restores a job's input, and gives what `--json` says of it. */
export async function restoreFile(
  job: Job,
  flags: RestoreFlags,
  companions: Companions,
  psfFor?: ImagePsfSource,
): Promise<Facts> {
  const budget = budgetFor(flags, companions);
  // Decoding a file can take as much again as its image.
  const room = flags.maxMemory === undefined ? Infinity : budget.spare / 2;
  const options = readOptions({ ...flags, maxBytes: Math.min(flags.maxBytes, room) });
  return forEachImage(job, flags, (task) => restoreTask(task, flags, companions, psfFor), options).catch(
    (error) => {
      if (error.option !== 'maxBytes') throw error;
      const excess = `Cannot read ${job.input}: it does not fit in ${formatBytes(budget.limit)}; raise --max-memory.`;
      throw tooLarge`${room < flags.maxBytes ? excess : wordingOf(error)} Only ${STREAMED_FORMATS} are read in tiles.`;
    },
  );
}
