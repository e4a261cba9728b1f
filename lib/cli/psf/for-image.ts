// The PSF, or the PSFs, that an image is restored with.
import { Option, type Command } from 'commander';
import { existsSync } from 'node:fs';
import { originOf } from '../../image/boundary';
import { viewPixels } from '../../image/input';
import { counted, invalid } from '../../image/notices';
import { formatShape } from '../../image/shape';
import { sumOf } from '../../image/statistics';
import type { Image } from '../../image/types';
import { listOf } from '../../io/axis-cards';
import { lengthsOfVoxel, pixelAngleOf } from '../../io/calibration';
import type { RegionReader } from '../../io/regions';
import { MOST_CHANNELS, Planes } from '../../solvers/problem/planes';
import type { Task } from '../files/task';
import { listArgument } from '../flags/arguments';
import { choiceOption } from '../flags/files';
import { warn } from '../report/messages';
import { addOpticsFlags, opticalPsf, type OpticsFlags } from './optics';
import type { ChosenPsf } from './preparation';
import { addPsfFlags, openPsf, type PsfFlags, STARS } from './source';

/** Pixel sizes that differ by less than this share count as equal. */
const SIZE_TOLERANCE = 0.04;
const ACROSS: Record<string, string | undefined> = { T: 'time points', C: 'channels', S: 'colours' };

export interface ImagePsfFlags extends PsfFlags, OpticsFlags {
  stackAxis?: 'z' | 't' | 'c';
}

/** What is known of an image before its pixels are read. */
export type Subject = Pick<RegionReader, 'axes' | 'header'> & Pick<Task, 'channel'> & { room?: number };

export interface ChosenPsfs extends Omit<ChosenPsf, 'psf'> {
  /** One, or one for each plane. */
  psf: Image | Image[];
}

export type ImagePsfSource = (image: Image, subject: Subject) => ChosenPsfs;

/** Adds {@link ImagePsfFlags}. */
export function addImagePsfFlags(command: Command): Command {
  const widths = listArgument({ above: 0 });
  addPsfFlags(command)
    .addOption(
      new Option(
        '--channel-fwhm <pixels>',
        'a Gaussian for each channel: 3.3,3,3.6, or 6,2.5,2.5/7,3,3 for volumes',
      )
        .argParser((text) => text.split(text.includes('/') ? '/' : ',').map(widths))
        .conflicts(['psf', 'fwhm']),
    )
    .addOption(
      choiceOption(
        '--stack-axis <kind>',
        "whether a stack's planes are depths, times or channels (default: as its file says)",
        ['z', 't', 'c'],
      ),
    );
  return addOpticsFlags(command);
}

/** The letter of a stack's third axis, if it is known. */
export function stackAxisOf(
  { stackAxis }: ImagePsfFlags,
  { axes }: Pick<Subject, 'axes'>,
): string | undefined {
  return stackAxis?.toUpperCase() ?? (axes?.length === 3 ? axes.replace('YX', '') : undefined);
}

/** Warns if the files of an image and of its PSF state different pixel sizes. */
function checkPixelSize(
  { header: own, psf }: ChosenPsf,
  { header }: Subject,
  oversampling: number[] = [1],
): void {
  if (!own) return;
  const [pixel, fine] = [header, own].map((each) => [pixelAngleOf(each), pixelAngleOf(each)]);
  const isAngle = pixel[0] !== undefined && fine[0] !== undefined;
  const [sizes, psfSizes] = isAngle ? [pixel, fine] : [header, own].map((each) => lengthsOfVoxel(each));
  const ratios = psf.shape.map(
    (_, axis) => sizes.at(axis - psf.shape.length)! / psfSizes.at(axis - psf.shape.length)!,
  );
  if (
    !ratios.some(
      (ratio, axis) => Math.abs(ratio / (oversampling[axis] ?? oversampling[0]) - 1) > SIZE_TOLERANCE,
    )
  )
    return;
  const list = (values: (number | undefined)[]): string => {
    const shown = values.slice(-psf.shape.length).map((value) => Number((value || 1).toPrecision(5)));
    return (shown.every((value) => value === shown[0]) ? [shown[0]] : shown).join();
  };
  warn(
    `By their headers the image has pixels of ${list(sizes)} ${isAngle ? 'arcseconds' : 'µm'} and the PSF of ${list(psfSizes)}, a ratio of ${list(ratios)}. Mend that with --psf-oversampling ${list(ratios)}.`,
  );
}

function together(each: ChosenPsf[]): ChosenPsfs {
  return {
    psf: each.map(({ psf }) => psf),
    description: each.map(({ description }) => description).join('; '),
  };
}

/** A three-dimensional PSF for a stack of channels or times: as its planes, if it has one for each channel. */
function acrossPlanes(chosen: ChosenPsf, planes: Planes, kind: string): ChosenPsfs {
  const { psf } = chosen;
  const own = new Planes(psf);
  if (kind !== 'T' && own.count === planes.count && chosen.header)
    return { ...chosen, psf: Array.from({ length: own.count }, (_, index) => own.at(index)) };
  const along = new Planes(psf, planes.axis);
  const light = (image: Image): number => sumOf(viewPixels(image, 'psf').data);
  if (light(along.at(originOf(along.count))) > (1 - 1e-6) * light(psf)) return chosen;
  throw invalid`The planes of this image are ${ACROSS[kind]}, across which a ${formatShape(psf.shape)} PSF must not blur. Give a two-dimensional PSF, or --stack-axis z if they are depths.`;
}

function fromOptics(flags: ImagePsfFlags, image: Image, subject: Subject): ChosenPsfs {
  const { header, channel = { index: 0, count: 1 } } = subject;
  const [kind = 'Z', stated] = [stackAxisOf(flags, subject), listOf(header, 'EmissionWavelength')];
  const planes = image.shape.length === 3 && kind in ACROSS ? new Planes(image) : undefined;
  const { shape } = planes?.at(0) ?? image;
  if (!planes || kind === 'T') return opticalPsf(flags, shape, header, channel, stated[0]);
  const { count } = planes;
  return together(
    Array.from({ length: count }, (_, index) =>
      opticalPsf(flags, shape, header, { index, count }, stated[index]),
    ),
  );
}

/** The PSFs that the flags ask for. Files are read once, however many images there are. */
export async function openImagePsf(flags: ImagePsfFlags): Promise<ImagePsfSource> {
  const { psf: name, channelFwhm } = flags;
  const names = name === undefined || existsSync(name) ? [name] : name.split(',');
  const ofChannels = channelFwhm?.map((fwhm) => ({ fwhm })) ?? names.map((psf) => ({ psf }));
  if (flags.na !== undefined) return (image, subject) => fromOptics(flags, image, subject);
  const sources = await Promise.all(ofChannels.map((own) => openPsf({ ...flags, ...own })));
  return (image, subject) => {
    const choose = (part: Image, index: number): ChosenPsf => {
      const chosen = sources[sources.length > 1 ? index : 0](part, subject.room);
      checkPixelSize(chosen, subject, flags.psfOversampling);
      return chosen;
    };
    const kind = stackAxisOf(flags, subject);
    const planes =
      image.shape.length === 3 && !(subject.channel && kind !== 'C') ? new Planes(image) : undefined;
    const count = planes?.count ?? subject.channel?.count ?? 1;
    if (sources.length > 1 && sources.length !== count)
      throw invalid`Give one PSF, or one for each of the image's ${counted(count, 'channel')}; received ${sources.length}.`;
    const forEachPlane = (): ChosenPsfs =>
      together(Array.from({ length: count }, (_, index) => choose(planes!.at(index), index)));
    if (planes && sources.length > 1) return forEachPlane();
    if (planes && name === STARS && (kind === 'C' || (count <= MOST_CHANNELS && kind !== 'T'))) {
      try {
        return forEachPlane();
      } catch (error) {
        if (!(error instanceof RangeError)) throw error;
        warn('A channel has no usable star, so all have the PSF of their mean.');
      }
    }
    const isAcross = planes && kind !== undefined && kind in ACROSS;
    const chosen = choose(
      isAcross && name === STARS && count > MOST_CHANNELS ? planes.at(count >> 1) : image,
      subject.channel?.index ?? 0,
    );
    return isAcross && chosen.psf.shape.length === 3 ? acrossPlanes(chosen, planes, kind) : chosen;
  };
}
