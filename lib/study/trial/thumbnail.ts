import ndarray from 'ndarray';
import { createImage } from '../../image/create';
import { asVolume, sizeOf } from '../../image/shape';
import type { FloatImage, Pixels } from '../../image/types';
import type { Thumbnail } from '../types';

const MOST_SIDE = 128;

/** The middle plane of an image, in the means of as few pixels as make it small. */
export function thumbnailOf({ data, shape }: Pixels): Thumbnail {
  const [depth, rows, columns] = asVolume(shape, 1);
  const [down, across] = [rows, columns].map((length) =>
    Math.min(length, Math.ceil(Math.max(rows, columns) / MOST_SIDE)),
  );
  const small = createImage([Math.floor(rows / down), Math.floor(columns / across)], 'float32');
  for (let y = 0; y < small.shape[0] * down; y++)
    for (let x = 0; x < small.shape[1] * across; x++)
      small.data[Math.floor(y / down) * small.shape[1] + Math.floor(x / across)] +=
        data[((depth >> 1) * rows + y) * columns + x] / (down * across);
  return { shape: small.shape, data: Buffer.from(small.data.buffer).toString('base64') };
}

/** Gives nothing for one that is damaged. */
export function pictureOf({ shape, data }: Thumbnail): FloatImage | undefined {
  const bytes = new Uint8Array(Buffer.from(data, 'base64'));
  return shape.length === 2 && bytes.length === 4 * sizeOf(shape) && bytes.length > 0
    ? ndarray(new Float32Array(bytes.buffer), shape)
    : undefined;
}
