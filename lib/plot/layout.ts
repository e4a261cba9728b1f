import { checkNumber, checkOptions } from '../image/options';
import { checkList } from './checks';
import { type Figure, createFigure, sceneOf } from './figure';
import { FONT_SIZES, checkText, makeLabel } from './labels';
import { type Scene, place } from './render/scene';

/** What every figure takes. */
export interface TitleOptions {
  /** Text above the figure. */
  title?: string;
}

/** Options of {@link combineFigures}. */
export interface GridOptions extends TitleOptions {
  /** How many go in a row. Defaults to all of up to four, and otherwise to a grid at most four wide. */
  columns?: number;
}

const MOST_COLUMNS = 4;
const PADDING = 4;

export function columnCount(columns: number | undefined, count: number): number {
  if (columns === undefined) return Math.ceil(count / Math.ceil(count / MOST_COLUMNS));
  return Math.min(count, checkNumber(columns, 'columns', { integer: true, min: 1 }));
}

/** Fills rows from the left. Each column is as wide, and each row as tall, as its largest cell. */
export function grid(cells: Scene[], columns: number): Scene {
  const [widths, heights]: number[][] = [[], []];
  cells.forEach(({ width, height }, i) => {
    const [row, column] = [Math.floor(i / columns), i % columns];
    widths[column] = Math.max(widths[column] ?? 0, width);
    heights[row] = Math.max(heights[row] ?? 0, height);
  });
  const total = (lengths: number[], count?: number): number =>
    lengths.slice(0, count).reduce((a, b) => a + b, 0);
  return {
    width: total(widths),
    height: total(heights),
    shapes: cells.map((cell, i) =>
      place(cell, total(widths, i % columns), total(heights, Math.floor(i / columns))),
    ),
  };
}

export function titledFigure(body: Scene, title: string | undefined): Figure {
  const label = makeLabel(checkText(title, 'title'), FONT_SIZES.title, Math.max(body.width, 240));
  const width = Math.max(body.width, label.width) + 2 * PADDING;
  return createFigure({
    width,
    height: label.height + body.height + 2 * PADDING,
    shapes: [
      ...label.draw([width / 2, PADDING], 'middle'),
      place(body, Math.floor((width - body.width) / 2), PADDING + label.height),
    ],
  });
}

/**
 * Sets figures of any kind side by side, or in a grid, as one figure.
 *
 * @example
 * ```ts
 * import { airyPsf } from 'ndarray-deconvolve';
 * import { combineFigures, plotImage, plotRadialProfile } from 'ndarray-deconvolve/plot';
 *
 * const psf = airyPsf({ cutoff: 0.25, shape: [41, 41] });
 * combineFigures([plotImage(psf, { stretch: 'log' }), plotRadialProfile(psf)]).save('psf.svg');
 * ```
 */
export function combineFigures(figures: readonly Figure[], options: GridOptions = {}): Figure {
  checkOptions(options, ['title', 'columns'], 'combineFigures');
  const cells = checkList(figures, 'figures', '[plotImage(image)]').map(([figure, name]) =>
    sceneOf(figure, name),
  );
  return titledFigure(grid(cells, columnCount(options.columns, cells.length)), options.title);
}
