import { checkImage, snapshot } from '../image/input';
import { misplaced } from '../image/notices';
import type { ImageLike } from '../image/types';
import { DTYPES } from './dtypes';
import { fitValues } from './fit-values';
import type { Chunks, WritableFormat } from './format';
import { writableFormatCalled } from './formats';
import { Header } from './header';
import { checkWriteOptions } from './options';
import type { EncodeImageOptions, EncodeOptions, EncodedImage, WrittenImage } from './types';

/** Fits the values to the format, and gives the file in pieces. */
export function encodeAs(
  format: WritableFormat,
  image: ImageLike,
  options: EncodeOptions,
  extension = '',
): { chunks: Chunks; written: WrittenImage } {
  const { byteOrder } = options;
  if (byteOrder !== undefined && format.name !== 'raw')
    throw misplaced`{byteOrder} applies only to raw files, and this is ${format.name}; received '${byteOrder}'.`;
  const header = new Header(options.header);
  const { image: fitted, ...written } = fitValues(
    checkImage(image, 'image'),
    format.dtypes ?? DTYPES,
    options,
  );
  return { chunks: format.encode(fitted, header, { ...written, byteOrder, extension }), written };
}

/**
 * Gives the bytes that `writeImage` would put in a file, and how the values were stored.
 *
 * @example
 * ```ts
 * import { encodeImage } from 'ndarray-deconvolve/io';
 *
 * const { bytes, scaling } = await encodeImage([[0, 0.5, 1]], { format: 'fits', dtype: 'uint8', scale: true });
 * console.log(bytes.length, scaling?.max); // 5760 1
 * ```
 */
export async function encodeImage(image: ImageLike, options: EncodeImageOptions): Promise<EncodedImage> {
  checkWriteOptions(options, 'encodeImage');
  const copy = snapshot(checkImage(image, 'image'), 'image');
  const { chunks, written } = encodeAs(writableFormatCalled(options.format), copy, options);
  const pieces: Uint8Array[] = [];
  for await (const chunk of chunks) pieces.push(chunk);
  // Not Buffer.concat, whose small results share their storage with other buffers.
  const bytes = new Uint8Array(pieces.reduce((size, { length }) => size + length, 0));
  let filled = 0;
  for (const piece of pieces) {
    bytes.set(piece, filled);
    filled += piece.length;
  }
  return { bytes, ...written };
}
