import { encodeBitmap, resize } from './bitmap';
import { SUPERSCRIPT, runsOf } from './font';
import {
  type Bitmap,
  type Box,
  type Colour,
  INK,
  type Point,
  type Scene,
  type Shape,
  type Text,
} from './scene';

/** They share the widths that the layout assumes. */
const FONTS = "Helvetica, Arial, 'Liberation Sans', sans-serif";
/** The most image pixels kept for each pixel of the figure: 384 an inch. */
const MOST_DETAIL = 4;

const short = (value: number): number => Number(value.toFixed(2));
const css = (colour: Colour): string => `rgb(${colour.join(',')})`;
const escape = (text: string): string => text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
const placed = ({ x, y, width, height }: Box): string =>
  `x="${short(x)}" y="${short(y)}" width="${short(width)}" height="${short(height)}"`;
const pathData = (paths: Point[][]): string =>
  paths.map((path) => `M${path.map(([x, y]) => `${short(x)},${short(y)}`).join(' ')}`).join('');

function base64(bytes: Uint8Array): string {
  let binary = '';
  for (let i = 0; i < bytes.length; i += 8192) binary += String.fromCharCode(...bytes.subarray(i, i + 8192));
  return btoa(binary);
}

function imageElement(box: Box, bitmap: Bitmap): string {
  const [width, height] = (['width', 'height'] as const).map((side) =>
    Math.min(bitmap[side], MOST_DETAIL * box[side]),
  );
  const sharp =
    width <= box.width ? ' image-rendering="optimizeSpeed" style="image-rendering:pixelated"' : '';
  const png = base64(encodeBitmap(resize(bitmap, width, height)));
  return `<image ${placed(box)} preserveAspectRatio="none"${sharp} xlink:href="data:image/png;base64,${png}"/>`;
}

function textElement({ text, at: [x, y], size, anchor, upright }: Text): string {
  const rise = short(size * SUPERSCRIPT.rise);
  const content = runsOf(text).map((run, i) => {
    if (run.raised)
      return `<tspan dy="${-rise}" font-size="${short(size * SUPERSCRIPT.size)}">${run.text}</tspan>`;
    return i === 0 ? escape(run.text) : `<tspan dy="${rise}">${escape(run.text)}</tspan>`;
  });
  const transform = `translate(${short(x)},${short(y)})${upright ? ' rotate(-90)' : ''}`;
  return `<text transform="${transform}" font-size="${size}" text-anchor="${anchor}" xml:space="preserve">${content.join('')}</text>`;
}

function element(shape: Shape): string {
  switch (shape.kind) {
    // A nested svg clips without an id, so that any number of figures can share a page.
    case 'group':
      return `<svg ${placed(shape.box)} overflow="hidden">\n${shape.shapes.map(element).join('\n')}\n</svg>`;
    case 'bitmap':
      return imageElement(shape.box, shape.bitmap);
    case 'text':
      return textElement(shape);
    case 'fill':
      return `<path d="${pathData(shape.rings)}" fill="${css(shape.colour)}" fill-opacity="${shape.opacity}"/>`;
    case 'stroke':
      return `<path d="${pathData(shape.lines)}" fill="none" stroke="${css(shape.colour)}" stroke-width="${shape.width}"/>`;
  }
}

export function toSvg({ width, height, shapes }: Scene): string {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="${FONTS}" fill="${css(INK)}" stroke-linecap="round" stroke-linejoin="round">`,
    `<rect width="${width}" height="${height}" fill="white"/>`,
    ...shapes.map(element),
    '</svg>\n',
  ].join('\n');
}
