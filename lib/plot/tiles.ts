import { invalid, mistyped, option } from '../image/notices';
import { checkBoolean, checkChoice, describe } from '../image/options';
import { checkLength } from './checks';
import { colourBar } from './colour-bar';
import { type ColourScale, shadeAt } from './colour-scale';
import { checkColour } from './colours';
import { contourLevels, contourLines } from './contours';
import { FONT_SIZES, makeLabel } from './labels';
import { type TitleOptions, grid } from './layout';
import { type Picture, colourPicture } from './picture';
import { type Box, type Colour, type Point, type Scene, type Shape, frame, hairlines } from './render/scene';

/** How an image is set on the page. */
export interface FrameOptions extends TitleOptions {
  /** The longer side of each image, in the figure's pixels. By default a small image is enlarged a whole number of times. */
  size?: number;
  /** Where row 0 goes. Defaults to `'upper'`; FITS viewers use `'lower'`. */
  origin?: 'upper' | 'lower';
  /** Defaults to true. RGB images have none. */
  colourBar?: boolean;
}

/** What is drawn over an image. */
export interface OverlayOptions {
  /** The colour of NaN pixels. Defaults to teal, `'#4fb3bf'`. */
  nanColour?: string;
  /** Lines of equal brightness: their values, or how many to spread evenly along the colour bar. */
  isophotes?: number | readonly number[];
  /** Places to ring: positions in pixel indices, row first, or the `sources` of a result. */
  marks?: readonly (readonly number[] | { position: readonly number[] })[];
}

export const FRAME_OPTIONS = ['title', 'size', 'origin', 'colourBar'] as const;
export const OVERLAY_OPTIONS = ['nanColour', 'isophotes', 'marks'] as const;

export interface Tile {
  picture: Picture;
  label: string;
  scale: ColourScale;
  /** Draws the isophotes alone, each in the colour of its level. */
  linesOnly?: boolean;
  /** Its width and height on the page, if its pixels are not square. */
  extent?: [number, number];
}

type TileOptions = FrameOptions & OverlayOptions;
const MARGIN = 8;
const NAN_COLOUR = '#4fb3bf';
const ISOPHOTE_COLOUR: Colour = [0, 200, 120];
const MARK = { colour: [255, 80, 40] as Colour, radius: 7, sides: 24 };
export const ROOM = { alone: 512, several: 320 };

function sizeOnPage({ rows, columns }: Picture, size: number | undefined, room: number): [number, number] {
  const longer = Math.max(rows, columns);
  const side = size === undefined ? longer * Math.floor(room / longer) || room : checkLength(size, 'size');
  const [width, height] = [columns, rows].map((length) => Math.max(1, Math.round((length * side) / longer)));
  return [width, height];
}

function drawMarks(
  { rows, columns, rgb }: Picture,
  box: Box,
  flip: boolean,
  { marks = [] }: TileOptions,
): Shape[] {
  if (!Array.isArray(marks))
    throw mistyped`{marks} must be a list of positions or of sources; received ${describe(marks)}.`;
  const lines = marks.flatMap((mark, i) => {
    const position: unknown = mark?.position ?? mark;
    if (!Array.isArray(position) || position.length < 2 || !position.every(Number.isFinite))
      throw invalid`${option(`marks[${i}]`)} must be a position such as [12.5, 40]; received ${describe(position)}.`;
    const [row, column] = rgb?.pixel === 3 ? position : position.slice(-2);
    const [x, y] = [(column + 0.5) / columns, (row + 0.5) / rows];
    if (Math.min(x, y) < 0 || Math.max(x, y) > 1) return [];
    const ring = Array.from({ length: MARK.sides + 1 }, (_, side): Point => {
      const angle = (2 * Math.PI * side) / MARK.sides;
      return [
        box.x + box.width * x + MARK.radius * Math.cos(angle),
        box.y + box.height * (flip ? 1 - y : y) + MARK.radius * Math.sin(angle),
      ];
    });
    return [ring];
  });
  return lines.length > 0 ? [hairlines(lines, MARK.colour)] : [];
}

function drawPicture({ picture, scale, linesOnly }: Tile, box: Box, options: TileOptions): Shape[] {
  const flip = checkChoice(options.origin ?? 'upper', 'origin', ['upper', 'lower']) === 'lower';
  const missing = checkColour(options.nanColour ?? NAN_COLOUR, 'nanColour');
  const levels = options.isophotes === undefined ? [] : contourLevels(options.isophotes, 'isophotes', scale);
  if (picture.rgb && levels.length > 0) throw invalid`isophotes need an image of 2 dimensions; received RGB.`;
  const isophotes = levels.map((level): Shape => ({
    kind: 'stroke',
    lines: contourLines(picture, level).map((line) =>
      line.map(([x, y]) => [
        box.x + (box.width * x) / picture.columns,
        box.y + box.height * (flip ? 1 - y / picture.rows : y / picture.rows),
      ]),
    ),
    colour: linesOnly ? shadeAt(scale, scale.position(level)) : ISOPHOTE_COLOUR,
    width: linesOnly ? 1.25 : 0.8,
  }));
  if (linesOnly) return [...isophotes, frame(box)];
  return [
    { kind: 'bitmap', box, bitmap: colourPicture(picture, scale, missing, flip) },
    ...isophotes,
    ...drawMarks(picture, box, flip, options),
    frame(box),
  ];
}

/** Labelled images in a grid. If all have one scale there is one bar; otherwise each has its own. */
export function drawTiles(tiles: Tile[], columns: number, options: TileOptions): Scene {
  const hasBars = checkBoolean(options.colourBar ?? true, 'colourBar');
  const shared = tiles.every(({ scale }) => scale === tiles[0].scale);
  const room = tiles.length === 1 ? ROOM.alone : ROOM.several;
  const sizes = tiles.map(({ picture, extent }) => extent ?? sizeOnPage(picture, options.size, room));
  const labels = tiles.map(({ label }, i) => makeLabel(label, FONT_SIZES.label, Math.max(sizes[i][0], 96)));
  const topOf = (i: number): number => {
    const first = i - (i % columns);
    return MARGIN + Math.max(...labels.slice(first, first + columns).map(({ height }) => height));
  };
  const beside = (scene: Scene, scale: ColourScale, top: number): Scene =>
    grid([scene, colourBar(scale, top, Math.max(64, scene.height - top - MARGIN))], 2);

  const cells = tiles.map((tile, i) => {
    const [[width, height], label, top] = [sizes[i], labels[i], topOf(i)];
    const across = Math.max(width, label.width) + MARGIN;
    const box = { x: Math.floor((across - width) / 2), y: top, width, height };
    const shapes = [
      ...label.draw([across / 2, top - label.height - 4], 'middle'),
      ...drawPicture(tile, box, options),
    ];
    const cell = { width: across, height: top + height + MARGIN, shapes };
    return hasBars && !shared && !tile.picture.rgb ? beside(cell, tile.scale, top) : cell;
  });
  const all = grid(cells, columns);
  return hasBars && shared && tiles.some(({ picture }) => !picture.rgb)
    ? beside(all, tiles[0].scale, topOf(0))
    : all;
}
