import ndarray from 'ndarray';
import { copyPixels, readPixels } from '../../image/input';
import { counted, spell, wordingOf } from '../../image/notices';
import { formatShape, sizeOf } from '../../image/shape';
import { rangeOf } from '../../image/statistics';
import type { Image } from '../../image/types';
import type { Header, ValueScaling, WrittenImage } from '../../io';
import { isFloat } from '../../io/dtypes';
import { encodeAs } from '../../io/encode';
import { extensionOf, formatOfName } from '../../io/formats';
import { fileError } from '../../io/paths';
import { checkWritable } from '../../io/save';
import type { StoreFlags } from '../flags/files';
import { tell, warn } from '../report/messages';
import { type Facts, UsageError } from '../report/outcome';
import { formatDuration } from '../report/progress';
import { fileAt, type Destination } from './destination';
import { chooseStorage } from './storage';

/** Longer than any axis of channels, so a format treats an axis cut to this as it would the whole. */
const TRIAL_LENGTH = 5;

const rounded = (value: number): number => Number(value.toPrecision(6));

/** Refuses a name in no format that is written, and a type that its format lacks. */
export function checkImageOutput(path: string, { dtype, scale }: StoreFlags, flag = '--output'): void {
  let format;
  try {
    format = formatOfName(path);
  } catch (error) {
    throw new UsageError(spell(wordingOf(error), { path: flag }));
  }
  if (dtype && format.dtypes && !format.dtypes.includes(dtype))
    throw new UsageError(
      `--dtype must be ${format.dtypes.join(' or ')} for ${format.name}; received ${dtype}.`,
    );
  if (scale && dtype && isFloat(dtype))
    throw new UsageError(`--scale needs an integer --dtype; received ${dtype}.`);
}

/** Refuses an output that could not be written. Call it before any work. */
export async function checkOutput(path: string, overwrite: boolean): Promise<void> {
  try {
    await checkWritable(path, overwrite);
  } catch (error) {
    if ((error as { code?: string }).code !== 'EEXIST') throw error;
    throw new Error(`${path} already exists; pass --overwrite to replace it.`, { cause: error });
  }
}

/** Refuses a shape that the output's format cannot hold, by encoding a small blank. Call it before the work. */
export async function checkHolds(
  path: string,
  shape: readonly number[],
  { dtype }: StoreFlags,
): Promise<void> {
  const small = shape.map((length) => Math.min(length, TRIAL_LENGTH));
  try {
    const blank = ndarray(new Uint8Array(sizeOf(small)), small);
    for await (const chunk of encodeAs(formatOfName(path), blank, { dtype }, extensionOf(path)).chunks)
      void chunk;
  } catch (error) {
    const message = (error as Error).message
      .replace(formatShape(small), formatShape(shape))
      .replace(`[${small.join(', ')}]`, `[${shape.join(', ')}]`);
    throw fileError('write', path, new Error(message));
  }
}

/** Integers have no value for a blank pixel, so it takes the image's least. */
function withoutBlanks(path: string, image: Image): Image {
  const pixels = readPixels(image, 'image');
  const { min, nonFinite } = rangeOf(pixels.data);
  if (nonFinite === 0) return image;
  const filled = copyPixels(pixels, 'float64');
  const least = Number.isFinite(min) ? min : 0;
  for (let i = 0; i < filled.data.length; i++) if (!Number.isFinite(filled.data[i])) filled.data[i] = least;
  warn(`${path}: stored ${counted(nonFinite, 'NaN or infinite pixel')} as ${rounded(least)}.`);
  return filled;
}

/** The values that lost more than rounding takes. White that a transform leaves at 255.00001 is not among them. */
function countClipped(image: Image, { min, max, step }: ValueScaling): number {
  const { data } = readPixels(image, 'image');
  let count = 0;
  for (let i = 0; i < data.length; i++) if (data[i] < min - step / 2 || data[i] > max + step / 2) count++;
  return count;
}

function reportScaling(path: string, { dtype, scaling }: WrittenImage, { quiet }: StoreFlags): void {
  if (!scaling) return;
  const { min, max, step, zero, clipped } = scaling;
  const range = `${rounded(min)} to ${rounded(max)}`;
  const isOnlyRounded = rounded(step) === 1 && Math.abs(zero) < 1e-6;
  if (!quiet)
    tell(
      isOnlyRounded
        ? `${path}: rounded to ${dtype}, in the same units.`
        : `${path}: scaled ${range} onto ${dtype}; value = ${rounded(zero)} + ${rounded(step)} × stored.`,
    );
  if (clipped > 0)
    warn(
      `${path}: clipped ${counted(clipped, 'value')} outside ${range}; floating-point FITS, TIFF or NPY would keep them.`,
    );
}

/** Writes a result, and says what rounding, scaling or clipping that took. `like` is the image whose brightness it has. */
export async function writeOutput(
  to: string | Destination,
  image: Image,
  { header, like, whiteLevel }: { header: Header; like?: Image; whiteLevel?: number },
  flags: StoreFlags,
): Promise<Facts> {
  const { path, save } = typeof to === 'string' ? fileAt(to) : to;
  const { dtype, scale = false } = chooseStorage(image, like, flags, formatOfName(path).dtypes, whiteLevel);
  const options = { header, dtype, scale, overwrite: flags.overwrite ?? false };
  const written = await save(scale ? withoutBlanks(path, image) : image, options);
  if (written.scaling?.clipped) written.scaling.clipped = countClipped(image, written.scaling);
  reportScaling(path, written, flags);
  return { shape: image.shape, ...written };
}

/** Says that an output was written, unless told to be quiet. `began` is from `performance.now()`. */
export function reportWritten(
  path: string,
  shape: readonly number[],
  summary: string,
  began: number,
  { quiet }: StoreFlags,
): void {
  if (!quiet)
    tell(
      `Wrote ${path}: ${formatShape(shape)}, ${summary}, ${formatDuration((performance.now() - began) / 1000)}`,
    );
}
