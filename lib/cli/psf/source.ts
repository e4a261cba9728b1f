import { type Command, Option } from 'commander';
import { createImage, formatBytes } from '../../image/create';
import { copyPixels, readPixels, viewPixels } from '../../image/input';
import { counted, invalid } from '../../image/notices';
import { formatShape, sizeOf } from '../../image/shape';
import { levelAndNoise, sortedSample, sumOf } from '../../image/statistics';
import type { FloatImage, Image } from '../../image/types';
import { looksLikeMosaic } from '../../measure/mosaic';
import {
  MEASURE_PSF_OPTIONS,
  type MeasurePsfOptions,
  PSF_MODELS,
  measurePsf,
} from '../../measure/psf-from-stars/measure';
import type { PsfCentre } from '../../psf/centre';
import { gaussianLength, gaussianPsf } from '../../psf/gaussian';
import { FWHM_PER_SIGMA } from '../../psf/width';
import { PSF_BYTES_PER_PIXEL } from '../../solvers/operator/plan';
import { Mosaic, MOST_CHANNELS } from '../../solvers/problem/planes';
import { readInput } from '../files/input';
import { flagOf, listArgument } from '../flags/arguments';
import { choiceOption, hduArgument } from '../flags/files';
import { warn } from '../report/messages';
import { UsageError } from '../report/outcome';
import { sourceName } from '../report/record';
import { type ChosenPsf, addPreparationFlags, preparedPsf } from './preparation';

/** The flags that choose a PSF. One of `psf` and `fwhm` is given. */
export interface PsfFlags {
  psf?: string;
  psfHdu?: number | string;
  psfModel?: (typeof PSF_MODELS)[number];
  psfOversampling?: number[];
  psfIncludesPixel?: boolean;
  psfBackground?: number | 'edge';
  psfRecentre?: PsfCentre;
  psfTrim?: number;
  fwhm?: number[];
  channelFwhm?: number[][];
  na?: number;
  /** The command's own flag, if it has one. */
  saturation?: number;
  maxBytes: number;
}

export const STARS = 'stars';

/** Unless a limit is given. It allows a FWHM of 2,400 pixels in a plane. */
const MOST_GAUSSIAN_BYTES = 2 ** 30;
/** The flags that apply only to a PSF from a file. */
const FILE_FLAGS = [
  'psfHdu',
  'psfOversampling',
  'psfIncludesPixel',
  'psfBackground',
  'psfRecentre',
  'psfTrim',
];

/** What is wrong with a combination of the flags, if anything. */
function conflictIn(flags: PsfFlags): string | undefined {
  if (flags.psfModel && flags.psf !== STARS) return `--psf-model needs --psf ${STARS}`;
  const given = FILE_FLAGS.find((key) => key in flags);
  return given && (flags.psf ?? STARS) === STARS ? `${flagOf(given)} needs --psf <file>` : undefined;
}

/** Adds {@link PsfFlags}, and refuses those that do not go together. */
export function addPsfFlags(command: Command): Command {
  command
    .optionsGroup('PSF:')
    .option('--psf <file|stars>', `the point-spread function, or '${STARS}' to measure it from the image`)
    .option('--psf-hdu <number|name>', 'the FITS unit of the PSF (default: the first image)', hduArgument)
    .addOption(
      choiceOption(
        '--psf-model <name>',
        `what to make of the stars (default: ${MEASURE_PSF_OPTIONS.model.default})`,
        PSF_MODELS,
      ),
    )
    .addOption(
      new Option('--fwhm <pixels>', 'use a Gaussian PSF: one width, or one for each axis (3,2.5)')
        .argParser(listArgument({ above: 0 }))
        .conflicts(['psf', 'psfHdu']),
    )
    .hook('preAction', () => {
      const clash = conflictIn(command.opts());
      if (clash) throw new UsageError(clash);
    });
  return addPreparationFlags(command, '--psf-');
}

function gaussianFor(
  shape: readonly number[],
  widths: readonly number[],
  room = MOST_GAUSSIAN_BYTES,
): ChosenPsf {
  if (widths.length > shape.length)
    throw invalid`--fwhm takes at most one width for each axis of the ${formatShape(shape)} image; received ${widths.length}.`;
  const fwhm = widths.length === 1 && shape.length > 1 ? [widths[0], widths[0]] : widths;
  const lengths = fwhm.map((width) => gaussianLength(width / FWHM_PER_SIGMA));
  const bytes = sizeOf(lengths) * PSF_BYTES_PER_PIXEL.fft;
  if (bytes > room) {
    const excess = `needs ${formatBytes(bytes)} for its ${formatShape(lengths)} PSF, and there is room for ${formatBytes(room)}`;
    throw invalid`--fwhm ${widths.join()} ${excess}. The width is in pixels.`;
  }
  return { psf: gaussianPsf({ fwhm }), description: `Gaussian, FWHM ${widths.join(',')} pixels` };
}

/** The mean of the channels of a colour image, whether they come last or first. Any other image is left alone. */
function meanOfChannels(image: Image): Image {
  const axis = image.shape.length === 3 ? [2, 0].find((i) => image.shape[i] <= MOST_CHANNELS) : undefined;
  if (axis === undefined) return image;
  const { data, shape } = readPixels(image, 'image');
  const mean = createImage(
    shape.filter((_, i) => i !== axis),
    'float64',
  );
  for (let i = 0; i < data.length; i++)
    mean.data[axis === 0 ? i % mean.size : Math.floor(i / shape[axis])] += data[i] / shape[axis];
  return mean;
}

/** A raw frame with its four colours brought to one sky and one brightness. Any other image is left alone. */
function withoutMosaic(image: Image): Image {
  if (!looksLikeMosaic(viewPixels(image, 'image'))) return image;
  const mosaic = new Mosaic(image);
  let even: FloatImage | undefined;
  for (let colour = 0; colour < mosaic.count; colour++) {
    const part = copyPixels(viewPixels(mosaic.at(colour), 'image'), 'float64');
    const { level, noise } = levelAndNoise(sortedSample(part.data));
    const light = sumOf(part.data.map((value) => (value > level + 3 * noise ? value - level : 0))) || 1;
    part.data.forEach((value, i) => (part.data[i] = (value - level) / light));
    even = mosaic.put(colour, part, even);
  }
  return even!;
}

export function measuredPsf(image: Image, options: MeasurePsfOptions): ChosenPsf {
  const {
    model = MEASURE_PSF_OPTIONS.model.default,
    count,
    radius,
    saturation,
    beadDiameter,
    voxelSize,
  } = options;
  const { psf, fwhm, beta, stars, warnings } = measurePsf(withoutMosaic(meanOfChannels(image)), {
    model,
    count,
    radius,
    ...{ saturation, beadDiameter, voxelSize },
  });
  for (const warning of warnings) warn(warning);
  const kind = model === 'stack' ? 'stack of' : `Moffat (beta ${beta.toFixed(2)}) fitted to`;
  const widths = fwhm.map((width) => width.toFixed(2)).join(',');
  return {
    psf,
    description: `${kind} ${counted(stars.length, 'star')}, FWHM ${widths} pixels`,
    facts: { fwhm, beta, stars },
  };
}

async function fromFile(path: string, flags: PsfFlags): Promise<ChosenPsf> {
  const { image, header } = await readInput(
    path,
    { hdu: flags.psfHdu, maxBytes: flags.maxBytes },
    { hdu: '--psf-hdu' },
  );
  const name = sourceName(path, flags.psfHdu);
  const preparation = {
    oversampling: flags.psfOversampling,
    includesPixel: flags.psfIncludesPixel,
    background: flags.psfBackground,
    recentre: flags.psfRecentre,
    trim: flags.psfTrim,
  };
  return Object.values(preparation).every((step) => step === undefined)
    ? { psf: image, description: name, header }
    : { ...preparedPsf(image, name, preparation, '--psf-'), header };
}

export const hasPsf = ({ psf, fwhm, channelFwhm, na }: PsfFlags): boolean =>
  (psf ?? fwhm ?? channelFwhm ?? na) !== undefined;

export function requirePsf(flags: PsfFlags): void {
  if (!hasPsf(flags)) throw new UsageError(`give a PSF with --psf <file>, --psf ${STARS} or --fwhm <pixels>`);
}

/** Gives the PSF for an image. One with two axes stays so, whatever the image has. `room` is in bytes. */
export type PsfSource = (image: Image, room?: number) => ChosenPsf;

/** The PSF that the flags ask for. A file is read once, however many images there are. */
export async function openPsf(flags: PsfFlags): Promise<PsfSource> {
  const { fwhm, psf, psfModel: model, saturation } = flags;
  if (fwhm) return (image, room) => gaussianFor(image.shape, fwhm, room);
  if (psf === STARS) return (image) => measuredPsf(image, { model, saturation });
  const chosen = await fromFile(psf!, flags);
  return () => chosen;
}
