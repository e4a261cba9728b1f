import { readPixels } from '../image/input';
import { invalid, option } from '../image/notices';
import { formatShape } from '../image/shape';
import type { ImageLike } from '../image/types';
import { type ColourScale, shadeAt } from './colour-scale';
import type { Bitmap, Colour } from './render/scene';

/** Values to draw. */
export interface Picture {
  data: ArrayLike<number>;
  rows: number;
  columns: number;
  /** For RGB: the distances in `data` between pixels, and between one pixel's channels. */
  rgb?: { pixel: number; channel: number };
}

export function readPicture(image: ImageLike, name: string, allowRgb = true): Picture {
  const { data, shape } = readPixels(image, name);
  const [a, b, c] = shape;
  if (shape.length === 2) return { data, rows: a, columns: b };
  if (shape.length === 3 && allowRgb) {
    if (c === 3) return { data, rows: a, columns: b, rgb: { pixel: 3, channel: 1 } };
    if (a === 3) return { data, rows: b, columns: c, rgb: { pixel: 1, channel: b * c } };
  }
  const advice = shape.length === 1 ? 'Draw a signal with plotCurves' : 'Choose a plane, as in image.pick(0)';
  throw invalid`${option(name)} must have 2 dimensions${allowRgb ? ', or 3 colour channels on its first or last axis' : ''}; received shape ${formatShape(shape)}. ${advice}.`;
}

export function colourPicture(
  { data, rows, columns, rgb }: Picture,
  scale: ColourScale,
  missing: Colour,
  flip: boolean,
): Bitmap {
  const bytes = new Uint8Array(3 * rows * columns);
  const colourAt = (pixel: number): readonly number[] => {
    if (!rgb) return Number.isNaN(data[pixel]) ? missing : shadeAt(scale, scale.position(data[pixel]));
    const values = [0, 1, 2].map((channel) => data[pixel * rgb.pixel + channel * rgb.channel]);
    return values.some(Number.isNaN)
      ? missing
      : values.map((value) => Math.round(255 * scale.position(value)));
  };
  for (let y = 0, next = 0; y < rows; y++) {
    const start = (flip ? rows - 1 - y : y) * columns;
    for (let x = 0; x < columns; x++) {
      const colour = colourAt(start + x);
      for (let channel = 0; channel < 3; channel++) bytes[next++] = colour[channel];
    }
  }
  return { width: columns, height: rows, data: bytes };
}
