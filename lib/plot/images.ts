import { checkBoolean, checkOptions } from '../image/options';
import type { ImageLike } from '../image/types';
import { checkItem, checkList } from './checks';
import { COLOUR_SCALE_OPTIONS, type ColourScaleOptions, colourScale } from './colour-scale';
import { contourLevels } from './contours';
import type { Figure } from './figure';
import { checkText } from './labels';
import { type GridOptions, columnCount, titledFigure } from './layout';
import { readPicture } from './picture';
import { FRAME_OPTIONS, type FrameOptions, OVERLAY_OPTIONS, type OverlayOptions, drawTiles } from './tiles';

/** Options of {@link plotImage}. */
export interface PlotImageOptions extends ColourScaleOptions, FrameOptions, OverlayOptions {}

/** An image of {@link plotPanels}. Any option of the colour scale given here puts it on a scale of its own. */
export interface Panel extends ColourScaleOptions {
  image: ImageLike;
  label?: string;
}

/** Options of {@link plotPanels}. */
export interface PlotPanelsOptions extends PlotImageOptions, GridOptions {
  /** Whether the panels have one colour scale, found from all of them. Defaults to true. */
  sharedScale?: boolean;
}

/** Options of {@link plotIsophotes}. The colour map defaults to `'viridis'`. */
export interface PlotIsophotesOptions extends ColourScaleOptions, FrameOptions {
  /** The values to trace, or how many to spread evenly along the colour bar. Defaults to 8. */
  levels?: number | readonly number[];
}

const IMAGE_OPTIONS = [...COLOUR_SCALE_OPTIONS, ...FRAME_OPTIONS, ...OVERLAY_OPTIONS];
const DEFAULT_LEVELS = 8;

/**
 * Draws a 2-D or RGB image, with a colour bar.
 *
 * @example
 * ```ts
 * import { planetScene } from 'ndarray-deconvolve';
 * import { plotImage } from 'ndarray-deconvolve/plot';
 *
 * plotImage(planetScene().image, { stretch: 'log', colourMap: 'inferno', unit: 'photons' }).save('scene.png');
 * ```
 */
export function plotImage(image: ImageLike, options: PlotImageOptions = {}): Figure {
  checkOptions(options, IMAGE_OPTIONS, 'plotImage');
  const picture = readPicture(image, 'image');
  const tile = { picture, label: '', scale: colourScale([picture.data], options) };
  return titledFigure(drawTiles([tile], 1, options), options.title);
}

/** A panel's own options over the figure's, less those of the figure's that would contradict them. */
function ownOptions(common: ColourScaleOptions, panel: Panel): ColourScaleOptions {
  const merged = { ...common };
  if (panel.stretch !== undefined || panel.gamma !== undefined)
    merged.stretch = merged.gamma = merged.softening = undefined;
  if (panel.range !== undefined || panel.percentile !== undefined || panel.stretch === 'zscale') {
    merged.range = merged.percentile = undefined;
    if (merged.stretch === 'zscale') merged.stretch = undefined;
  }
  return {
    ...merged,
    ...Object.fromEntries(Object.entries(panel).filter(([, value]) => value !== undefined)),
  };
}

/**
 * Draws labelled images side by side or in a grid, by default on one colour scale.
 *
 * @example
 * ```ts
 * import { barTarget, convolve, gaussianPsf } from 'ndarray-deconvolve';
 * import { plotPanels } from 'ndarray-deconvolve/plot';
 *
 * const { image } = barTarget();
 * const blurred = convolve(image, gaussianPsf({ fwhm: 4 }));
 * plotPanels([{ image, label: 'Scene' }, { image: blurred, label: 'Blurred' }]).save('panels.png');
 * ```
 */
export function plotPanels(panels: readonly Panel[], options: PlotPanelsOptions = {}): Figure {
  checkOptions(options, [...IMAGE_OPTIONS, 'columns', 'sharedScale'], 'plotPanels');
  const sharedScale = checkBoolean(options.sharedScale ?? true, 'sharedScale');
  const items = checkList(panels, 'panels', "[{ image, label: 'Observed' }]").map(([panel, name]) => {
    checkItem(panel, name, ['image', 'label', ...COLOUR_SCALE_OPTIONS], 'image');
    return {
      panel,
      picture: readPicture(panel.image, `${name}.image`),
      label: checkText(panel.label, `${name}.label`),
      shares: sharedScale && COLOUR_SCALE_OPTIONS.every((key) => panel[key] === undefined),
    };
  });
  const common = colourScale(
    items.filter(({ shares }) => shares).map(({ picture }) => picture.data),
    options,
  );
  const tiles = items.map(({ panel, picture, label, shares }) => ({
    picture,
    label,
    scale: shares ? common : colourScale([picture.data], ownOptions(options, panel)),
  }));
  return titledFigure(drawTiles(tiles, columnCount(options.columns, tiles.length), options), options.title);
}

/**
 * Draws lines of equal brightness on white, each in the colour of its level. To draw them over the image, give
 * {@link plotImage} the option `isophotes`.
 *
 * @example
 * ```ts
 * import { moffatPsf } from 'ndarray-deconvolve';
 * import { plotIsophotes } from 'ndarray-deconvolve/plot';
 *
 * plotIsophotes(moffatPsf({ fwhm: 8, shape: [65, 65] }), { stretch: 'log', levels: 6 }).save('isophotes.svg');
 * ```
 */
export function plotIsophotes(image: ImageLike, options: PlotIsophotesOptions = {}): Figure {
  checkOptions(options, [...COLOUR_SCALE_OPTIONS, ...FRAME_OPTIONS, 'levels'], 'plotIsophotes');
  const picture = readPicture(image, 'image', false);
  const scale = colourScale([picture.data], { ...options, colourMap: options.colourMap ?? 'viridis' });
  const isophotes = contourLevels(options.levels ?? DEFAULT_LEVELS, 'levels', scale);
  const tile = { picture, label: '', scale, linesOnly: true };
  return titledFigure(drawTiles([tile], 1, { ...options, isophotes }), options.title);
}
