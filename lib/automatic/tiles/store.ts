import { createImage } from '../../image/create';
import { type Region, paste, viewOf } from '../../image/region';
import type { FloatImage, Image, Precision } from '../../image/types';

export const PICTURES = ['image', 'uncertainty', 'diffuse', 'residual'] as const;
export type Picture = (typeof PICTURES)[number];

/** Where an image that is restored in tiles comes from, and where its result goes: memory, or files. */
export interface TileStore {
  read(region: Region): Image | Promise<Image>;
  /** Each pixel is written once, in row-major order within the region. */
  write(region: Region, values: FloatImage['data'], picture: Picture): void | Promise<void>;
}

export function storeInMemory(
  image: Image,
  precision: Precision,
): TileStore & { pictures: Partial<Record<Picture, FloatImage>> } {
  const pictures: Partial<Record<Picture, FloatImage>> = { image: createImage(image.shape, precision) };
  return {
    pictures,
    read: (region) => viewOf(image, region),
    write: (region, values, picture) =>
      paste(values, viewOf((pictures[picture] ??= createImage(image.shape, precision)), region)),
  };
}
