import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { checkImage, snapshot } from '../image/input';
import { conflict, invalid, misplaced } from '../image/notices';
import { formatShape, sameShape } from '../image/shape';
import type { Image, ImageLike } from '../image/types';
import { encodeAs } from './encode';
import { fits } from './fits';
import { InstrumentFile } from './fits/instrument-file';
import type { Chunks } from './format';
import { extensionOf, formatOfName } from './formats';
import { GZIP_ENDING, gzip } from './gzip';
import { Header } from './header';
import { checkWriteOptions } from './options';
import { checkPath, fileError } from './paths';
import { withRegionReader } from './regions';
import { saveFile } from './save';
import { sourceOfBytes } from './source';
import type { WriteImageOptions, WrittenImage } from './types';

/**
 * Writes an image with its values scaled to an integer type, and states the scaling.
 *
 * @example
 * ```ts
 * import { writeImage } from 'ndarray-deconvolve/io';
 *
 * const { scaling } = await writeImage('ramp.fits', [[0, 0.5, 2]], { dtype: 'uint8', scale: [0, 1] });
 * console.log(scaling?.clipped); // 1
 * ```
 */
export function writeImage(
  path: string,
  image: ImageLike,
  options: WriteImageOptions & Required<Pick<WriteImageOptions, 'scale'>>,
): Promise<WrittenImage>;
/**
 * Writes an image in the format that the extension names. The file is written beside its destination and then
 * renamed, so a failure leaves an existing file as it was.
 *
 * @example
 * ```ts
 * import { gaussianPsf } from 'ndarray-deconvolve';
 * import { writeImage } from 'ndarray-deconvolve/io';
 *
 * await writeImage('psf.fits', gaussianPsf({ fwhm: 2.5 }), { header: { FWHM: 2.5 } });
 * ```
 */
export function writeImage(path: string, image: ImageLike, options?: WriteImageOptions): Promise<void>;
export async function writeImage(
  path: string,
  image: ImageLike,
  options: WriteImageOptions = {},
): Promise<WrittenImage | void> {
  const name = checkPath(path);
  checkWriteOptions(options, 'writeImage');
  const written = await saveImage(name, snapshot(checkImage(image, 'image'), 'image'), options);
  return options.scale === undefined ? undefined : written;
}

/** `writeImage` for checked options, and an image that nobody will change meanwhile. */
export async function saveImage(
  path: string,
  image: Image,
  options: WriteImageOptions,
): Promise<WrittenImage> {
  const { within, hdu, overwrite = true } = options;
  const format = formatOfName(path, options.format);
  if (within === undefined) {
    if (hdu !== undefined) throw misplaced`{hdu} needs {within}.`;
    const { chunks, written } = encodeAs(format, image, options, extensionOf(path));
    await saveChunks(path, chunks, overwrite);
    return written;
  }
  return withRegionReader(checkPath(within), { hdu }, async (old) => {
    if (format !== fits || old.format !== fits)
      throw conflict`{within} needs two FITS files; received ${old.format.name} and ${format.name}.`;
    if (!sameShape(old.shape, image.shape))
      throw invalid`{image} must have the shape of the one in {within}, ${formatShape(old.shape)}; received ${formatShape(image.shape)}.`;
    const file = await InstrumentFile.open(old.source, hdu, false);
    if (file.damage) throw fileError('read', within, file.damage);
    const header = file.headerFor(new Header(options.header ?? old.header));
    const { chunks, written } = encodeAs(format, image, { ...options, header });
    const result = sourceOfBytes(await buffer(Readable.from(chunks)));
    await saveChunks(path, file.rebuild([{ unit: file.image, result }]), overwrite);
    return written;
  });
}

/** Saves a file, gzipped if its name says so. */
export function saveChunks(path: string, chunks: Chunks, overwrite: boolean): Promise<void> {
  return saveFile(path, GZIP_ENDING.test(path) ? gzip(chunks) : chunks, overwrite);
}
