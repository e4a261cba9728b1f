import { checkImage, snapshot } from '../image/input';
import type { Image, ImageLike } from '../image/types';
import { encodeAs } from './encode';
import { extensionOf, formatOfName } from './formats';
import { GZIP_ENDING, gzip } from './gzip';
import { checkWriteOptions } from './options';
import { checkPath } from './paths';
import { saveFile } from './save';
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
  const { chunks, written } = encodeAs(formatOfName(path, options.format), image, options, extensionOf(path));
  await saveFile(path, GZIP_ENDING.test(path) ? gzip(chunks) : chunks, options.overwrite ?? true);
  return written;
}
