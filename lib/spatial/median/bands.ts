import { NOWHERE } from '../../image/boundary';
import { allocate, createImage } from '../../image/create';
import { checkImage, viewPixels } from '../../image/input';
import { invalid, mistyped, option } from '../../image/notices';
import { settleOptions } from '../../image/option-table';
import { describe } from '../../image/options';
import { asVolume, checkShape, formatShape, sizeOf } from '../../image/shape';
import type { FloatArray, ImageLike, Precision } from '../../image/types';
import type { MedianFilterResult } from './filter';
import { MEDIAN_OPTIONS, type MedianFilterOptions, type MedianSettings, exactPrecision } from './options';
import { planMedian, runMedian, sourceIndices } from './plan';

/** An image that is read a few rows at a time. */
export interface RowSource {
  /** The shape of the whole image. */
  readonly shape: readonly number[];
  /**
   * Gives `count` rows from row `first` on, as a `[count, columns]` image or one flat list. `plane` is 0 unless the
   * image is a stack. A row may be asked for more than once, and wrapped edges need the last rows first.
   */
  readRows(first: number, count: number, plane: number): ImageLike | Promise<ImageLike>;
}

/** Some finished rows, as a `[count, columns]` image, and the corrections among them. */
export interface MedianBand extends MedianFilterResult {
  /** The plane that the rows belong to. */
  plane: number;
  /** The index of the first of them in that plane. */
  row: number;
}

/** Reads these rows, in ascending order, into `band`. Gives the precision that their dtype needs. */
async function readBand(
  source: RowSource,
  plane: number,
  rows: number[],
  columns: number,
  band: FloatArray,
): Promise<Precision> {
  let precision: Precision = 'float32';
  for (let start = 0, count; start < rows.length; start += count) {
    for (count = 1; rows[start + count] === rows[start] + count;) count++;
    const name = `source.readRows(${rows[start]}, ${count}, ${plane})`;
    const run = checkImage(await source.readRows(rows[start], count, plane), name);
    if (sizeOf(run.shape) !== count * columns || (run.shape.length > 1 && run.shape.at(-1) !== columns))
      throw invalid`${option(name)} must give ${formatShape([count, columns])} values; received ${formatShape(run.shape)}.`;
    band.set(viewPixels(run, name).data, start * columns);
    if (exactPrecision(run.dtype) === 'float64') precision = 'float64';
  }
  return precision;
}

async function* filterBands(
  source: RowSource,
  shape: number[],
  settings: MedianSettings,
): AsyncIterable<MedianBand> {
  const [planes, rows, columns] = asVolume(shape, 1);
  const plan = planMedian(shape, settings);
  const span = plan.halfWidths.length;
  const band = allocate([Math.min(rows, plan.tileRows + span - 1), columns], 'float64');
  for (let plane = 0; plane < planes; plane++) {
    for (let row = 0; row < rows; row += plan.tileRows) {
      const count = Math.min(plan.tileRows, rows - row);
      const needed = sourceIndices(row, count, span, rows, settings.boundary);
      const held = [...new Set(needed.toSorted())].filter((index) => index !== NOWHERE);
      const places = new Map(held.map((index, place) => [index, place]));
      const precision = await readBand(source, plane, held, columns, band);
      const image = createImage([count, columns], settings.precision ?? precision);
      const sourceRows = needed.map((index) => places.get(index) ?? NOWHERE);
      const corrections = runMedian(plan, {
        source: band,
        planes: 1,
        rows: count,
        sourceRows,
        output: image.data,
      });
      yield { plane, row, image, corrections };
    }
  }
}

/**
 * `medianFilter` for an image too large to hold: it reads a band of rows at a time, and gives the finished rows in
 * order, with the same values. It holds at most `diameter + max(diameter + 1, 200)` rows of the input.
 *
 * @example
 * ```ts
 * import { medianFilterBands } from 'ndarray-deconvolve';
 *
 * const source = {
 *   shape: [200, 300],
 *   readRows: (first: number, count: number) => new Uint16Array(count * 300).map((_, i) => first + i / 300),
 * };
 * for await (const { row, image } of medianFilterBands(source, { diameter: 15 })) {
 *   console.log(row, image.shape);
 * }
 * ```
 */
export function medianFilterBands(
  source: RowSource,
  options: MedianFilterOptions,
): AsyncIterable<MedianBand> {
  if (typeof source?.readRows !== 'function')
    throw mistyped`{source} must have a shape and a function readRows; received ${describe(source)}.`;
  return filterBands(
    source,
    checkShape(source.shape, 'source.shape'),
    settleOptions(options, MEDIAN_OPTIONS, 'medianFilterBands'),
  );
}
