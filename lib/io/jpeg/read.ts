import { unreadable } from '../../image/notices';
import type { ReadSettings } from '../format';
import { Header } from '../header';
import type { ByteSource } from '../source';
import { checkEnough } from '../tiff/decompress';
import { checkRoom, pictureShape, selectChannel } from '../tiff/select';
import type { ImageFile } from '../types';
import { type Frame, frameOf } from './frame';

/** More than jpeg-js needs for a pixel: the coefficients, the planes and two copies of the result. */
const WORKING_BYTES_PER_PIXEL = 32;
/** A block of 8×8 pixels takes at least one bit. */
const MAX_PIXELS_PER_BYTE = 512;
/** The largest group of blocks, to which the picture is padded. */
const PADDING = 32;

async function decodeRgb(bytes: Buffer, { rows, columns, transformed }: Frame): Promise<Uint8Array> {
  const { decode } = await import('jpeg-js');
  const padded = (rows + PADDING) * (columns + PADDING);
  try {
    const { data, width, height } = decode(bytes, {
      useTArray: true,
      formatAsRGBA: false,
      colorTransform: transformed,
      maxResolutionInMP: padded / 1e6,
      maxMemoryUsageInMB: 1 + (padded * WORKING_BYTES_PER_PIXEL) / 2 ** 20,
    });
    if (width !== columns || height !== rows) throw unreadable`it has two sizes`;
    return data;
  } catch (cause) {
    throw new Error(`its JPEG data are damaged (${(cause as Error).message}).`, { cause });
  }
}

export async function readJpeg(source: ByteSource, settings: ReadSettings): Promise<ImageFile> {
  if (source.size > settings.maxBytes + 2 ** 24) checkRoom([source.size], 1, settings);
  const bytes = Buffer.from(await source.read(0, source.size));
  const frame = frameOf(bytes);
  const { rows, columns, channels } = frame;
  const shape = pictureShape(rows, columns, channels);
  checkRoom(shape, 1, settings);
  checkEnough(bytes.length * MAX_PIXELS_PER_BYTE, rows * columns);
  const rgb = await decodeRgb(bytes, frame);
  // jpeg-js gives a grey picture three equal channels.
  const data = channels === 1 ? new Uint8Array(rows * columns).map((_, i) => rgb[3 * i]) : rgb;
  return { image: selectChannel(data, shape, settings), header: new Header(), warnings: [] };
}
