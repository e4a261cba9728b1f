import { isAnyArrayBuffer, isUint8Array } from 'node:util/types';
import { mistyped } from '../image/notices';
import { describe } from '../image/options';
import type { ReadSettings } from './format';
import { identify } from './formats';
import { checkReadOptions } from './options';
import { checkPath, fileError } from './paths';
import { type ByteSource, sourceOfBytes, withFileSource } from './source';
import type { ImageFile, ReadImageOptions } from './types';

async function readSource(file: ByteSource, settings: ReadSettings): Promise<ImageFile> {
  const { format, source } = await identify(file, settings);
  return format.read(source, settings);
}

/**
 * Reads an image file, whose format is recognised by its content. The values are physical (scaled, with NaN
 * for blank pixels) and in the order stored: row 0 of a FITS image is the one that viewers draw at the bottom.
 *
 * @example
 * ```ts
 * import { readImage, writeImage } from 'ndarray-deconvolve/io';
 *
 * await writeImage('row.fits', [[1, 2, 3]], { header: { OBJECT: 'M51' } });
 * const { image, header } = await readImage('row.fits');
 * console.log(image.shape, header.get('OBJECT')); // [ 1, 3 ] M51
 * ```
 */
export async function readImage(path: string, options: ReadImageOptions = {}): Promise<ImageFile> {
  const name = checkPath(path);
  const settings = checkReadOptions(options);
  try {
    return await withFileSource(name, (source) => readSource(source, settings));
  } catch (error) {
    throw fileError('read', name, error);
  }
}

/**
 * Does what `readImage` does, for a file that is already in memory. The bytes are left as they are.
 *
 * @example
 * ```ts
 * import { decodeImage, encodeImage } from 'ndarray-deconvolve/io';
 *
 * const { bytes } = await encodeImage([[1, 2, 3]], { format: 'fits' });
 * const { image } = await decodeImage(bytes);
 * console.log(image.get(0, 2)); // 3
 * ```
 */
export async function decodeImage(
  bytes: Uint8Array | ArrayBuffer,
  options: ReadImageOptions = {},
): Promise<ImageFile> {
  const view = isAnyArrayBuffer(bytes) ? new Uint8Array(bytes) : bytes;
  if (!isUint8Array(view))
    throw mistyped`{bytes} must be a Uint8Array or an ArrayBuffer; received ${describe(bytes)}.`;
  const settings = checkReadOptions(options, 'decodeImage');
  try {
    return await readSource(sourceOfBytes(view), settings);
  } catch (error) {
    throw fileError('read', 'the bytes', error);
  }
}
