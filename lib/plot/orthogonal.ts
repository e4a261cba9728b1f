import { originOf } from '../image/boundary';
import { checkImage, copyPixels, viewPixels } from '../image/input';
import { invalid } from '../image/notices';
import { checkBoolean, checkChoice, checkOptions, checkPerAxis, describe } from '../image/options';
import { checkSameShape, formatShape } from '../image/shape';
import type { Image, ImageLike, PerAxis } from '../image/types';
import { Planes } from '../solvers/problem/planes';
import { checkItem, checkLength, checkList } from './checks';
import { COLOUR_SCALE_OPTIONS, type ColourScale, colourScale } from './colour-scale';
import type { Figure } from './figure';
import type { Panel, PlotImageOptions } from './images';
import { checkText } from './labels';
import { titledFigure } from './layout';
import { readPicture, type Picture } from './picture';
import { drawTiles, FRAME_OPTIONS, OVERLAY_OPTIONS, ROOM, type Tile } from './tiles';

/** Options of {@link plotOrthogonal}. */
export interface PlotOrthogonalOptions extends PlotImageOptions {
  /** A voxel's size as `[z, y, x]`, in any unit, so that the views have true proportions. Defaults to cubes. */
  voxelSize?: PerAxis;
  /** Which views to draw. Defaults to all three. */
  views?: readonly ('xy' | 'xz' | 'yz')[];
  /** The voxel that the sections pass through. Defaults to the middle one. */
  at?: readonly number[];
  /** Draws the greatest value along each line of sight, in place of a section. Defaults to false. */
  projection?: boolean;
  /** Whether several volumes have one colour scale. Defaults to true. */
  sharedScale?: boolean;
}

/** The axis that each view looks along. */
const SIGHTS = { xy: 0, xz: 1, yz: 2 } as const;
const OPTIONS = [
  ...COLOUR_SCALE_OPTIONS,
  ...FRAME_OPTIONS,
  ...OVERLAY_OPTIONS,
  'voxelSize',
  'views',
  'at',
  'projection',
  'sharedScale',
];

/** The greatest of the planes from `first` to before `end` along an axis. NaN is passed over. */
function brightestOf(volume: Image, axis: number, first: number, end: number): Picture {
  const planes = new Planes(volume, axis);
  const view = copyPixels(viewPixels(planes.at(first), 'volume'), 'float64');
  for (let index = first + 1; index < end; index++) {
    const { data } = viewPixels(planes.at(index), 'volume');
    for (let i = 0; i < data.length; i++)
      if (data[i] > view.data[i] || Number.isNaN(view.data[i])) view.data[i] = data[i];
  }
  return readPicture(view, 'volume');
}

/**
 * Draws sections or maximum projections of a volume, in true proportions. Several labelled volumes of one shape go side
 * by side, with a row for each view.
 *
 * @example
 * ```ts
 * import { microscopePsf } from 'ndarray-deconvolve';
 * import { plotOrthogonal } from 'ndarray-deconvolve/plot';
 *
 * const voxelSize = [0.2, 0.08, 0.08];
 * const psf = microscopePsf({ na: 1.3, wavelength: 0.52, immersionIndex: 1.515, voxelSize });
 * plotOrthogonal(psf, { voxelSize, stretch: 'log' }).save('psf.png');
 * ```
 */
export function plotOrthogonal(
  volumes: ImageLike | readonly Pick<Panel, 'image' | 'label'>[],
  options: PlotOrthogonalOptions = {},
): Figure {
  checkOptions(options, OPTIONS, 'plotOrthogonal');
  const isList = Array.isArray(volumes) && volumes[0]?.image !== undefined;
  const items = (
    isList
      ? checkList(volumes, 'volumes', "[{ image, label: 'Observed' }]")
      : [[{ image: volumes }, 'volume'] as const]
  ).map(([item, name]) => {
    checkItem(item, name, ['image', 'label'], 'image');
    return { name, image: checkImage(item.image, name), label: checkText(item.label, `${name}.label`) };
  });
  const { shape } = items[0].image;
  if (shape.length !== 3) throw invalid`{volumes} must have 3 dimensions; received ${formatShape(shape)}.`;
  for (const { image, name } of items) checkSameShape(image.shape, name, shape, 'the first volume');
  const at = checkPerAxis(options.at ?? shape.map(originOf), 'at', 3, { integer: true, min: 0 });
  if (at.some((index, axis) => index >= shape[axis]))
    throw invalid`{at} must lie inside the ${formatShape(shape)} volume; received ${describe(at)}.`;
  const names = Object.keys(SIGHTS) as (keyof typeof SIGHTS)[];
  const views = checkList(options.views ?? names, 'views', "['xy', 'xz']").map(([view, name]) =>
    checkChoice(view, name, names),
  );
  const projects = checkBoolean(options.projection ?? false, 'projection');
  const lengths = checkPerAxis(options.voxelSize ?? 1, 'voxelSize', 3, { above: 0 }).map(
    (size, axis) => size * shape[axis],
  );
  const zoom = checkLength(options.size ?? ROOM.several, 'size') / Math.max(...lengths);

  const pictures = items.map(({ image }) =>
    views.map((view) =>
      brightestOf(
        image,
        SIGHTS[view],
        projects ? 0 : at[SIGHTS[view]],
        projects ? shape[SIGHTS[view]] : at[SIGHTS[view]] + 1,
      ),
    ),
  );
  const scaleOf = (some: Picture[]): ColourScale =>
    colourScale(
      some.map(({ data }) => data),
      options,
    );
  const shared = checkBoolean(options.sharedScale ?? true, 'sharedScale')
    ? scaleOf(pictures.flat())
    : undefined;
  const scales = pictures.map((own) => shared ?? scaleOf(own));
  const tiles = views.flatMap((view, row) =>
    items.map(({ label }, column): Tile => {
      const axis = SIGHTS[view];
      const [height, width] = lengths
        .toSpliced(axis, 1)
        .map((length) => Math.max(1, Math.round(zoom * length)));
      const place = projects ? 'maximum' : `${'zyx'[axis]} = ${at[axis]}`;
      return {
        picture: pictures[column][row],
        label: `${label && `${label}: `}${view}, ${place}`,
        scale: scales[column],
        extent: [width, height],
      };
    }),
  );
  return titledFigure(drawTiles(tiles, isList ? items.length : views.length, options), options.title);
}
