import { originOf } from '../image/boundary';
import { checkBoolean, checkNumber, checkOptions, checkPerAxis } from '../image/options';
import { peakOf } from '../image/statistics';
import type { ImageLike } from '../image/types';
import { CURVES_OPTIONS, type PlotCurvesOptions, plotCurves } from './curves';
import type { Figure } from './figure';
import { type Picture, readPicture } from './picture';

/** Options of {@link plotRadialProfile}. */
export interface PlotRadialProfileOptions extends PlotCurvesOptions {
  /** `[row, column]`, which may be fractional. Defaults to each image's central pixel. */
  centre?: readonly number[];
  /** The greatest distance, in pixels. Defaults to half of the shorter side. */
  radius?: number;
  /** The width of each ring, in pixels. Defaults to 1. */
  binWidth?: number;
  /** Whether each profile is divided by its peak. Defaults to false. */
  normalise?: boolean;
}

/** The mean distance and the mean value of the finite pixels in each ring that has any. */
export function radialProfile(
  { data, rows, columns }: Picture,
  options: PlotRadialProfileOptions,
): { x: number[]; y: number[] } {
  const centre = checkPerAxis(options.centre ?? [originOf(rows), originOf(columns)], 'centre', 2);
  const [row, column] = [rows, columns].map((length, axis) =>
    checkNumber(centre[axis], `centre[${axis}]`, { min: -0.5, max: length - 0.5 }),
  );
  const radius = checkNumber(options.radius ?? Math.min(rows, columns) / 2, 'radius', { above: 0 });
  const binWidth = checkNumber(options.binWidth ?? 1, 'binWidth', { min: 0.01 });
  const rings: { count: number; distance: number; value: number }[] = [];
  for (let i = 0; i < data.length; i++) {
    const distance = Math.sqrt((Math.floor(i / columns) - row) ** 2 + ((i % columns) - column) ** 2);
    if (distance > radius || !Number.isFinite(data[i])) continue;
    const ring = (rings[Math.round(distance / binWidth)] ??= { count: 0, distance: 0, value: 0 });
    ring.count++;
    ring.distance += distance;
    ring.value += data[i];
  }
  const filled = rings.filter(Boolean);
  const y = filled.map(({ value, count }) => value / count);
  const unit = checkBoolean(options.normalise ?? false, 'normalise') ? peakOf(y) || 1 : 1;
  return { x: filled.map(({ distance, count }) => distance / count), y: y.map((value) => value / unit) };
}

/**
 * Draws the mean in rings about a point, for one image or for several by name.
 *
 * @example
 * ```ts
 * import { gaussianPsf, moffatPsf } from 'ndarray-deconvolve';
 * import { plotRadialProfile } from 'ndarray-deconvolve/plot';
 *
 * const psfs = { Gaussian: gaussianPsf({ fwhm: 6 }), Moffat: moffatPsf({ fwhm: 6 }) };
 * plotRadialProfile(psfs, { radius: 10, normalise: true, yScale: 'log' }).save('profiles.svg');
 * ```
 */
export function plotRadialProfile(
  images: ImageLike | Readonly<Record<string, ImageLike>>,
  options: PlotRadialProfileOptions = {},
): Figure {
  checkOptions(
    options,
    [...CURVES_OPTIONS, 'centre', 'radius', 'binWidth', 'normalise'],
    'plotRadialProfile',
  );
  const isNamed =
    Object.prototype.toString.call(images) === '[object Object]' &&
    !('stride' in images) &&
    Object.keys(images).length > 0;
  const curves = (isNamed ? Object.entries(images) : [['', images] as const]).map(([label, image]) => ({
    label,
    ...radialProfile(readPicture(image, label ? `images['${label}']` : 'image', false), options),
  }));
  return plotCurves(curves, {
    ...Object.fromEntries(Object.entries(options).filter(([key]) => CURVES_OPTIONS.includes(key))),
    xLabel: options.xLabel ?? 'Radius (pixels)',
    yLabel: options.yLabel ?? (options.normalise ? 'Mean / peak' : 'Mean value'),
  });
}
