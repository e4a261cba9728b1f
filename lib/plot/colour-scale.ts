import { mistyped } from '../image/notices';
import { checkChoice, checkNumber } from '../image/options';
import { quantile, rangeOf, sortedSample } from '../image/statistics';
import { checkRange } from './checks';
import { type ColourMap, paletteOf } from './colours';
import { checkText } from './labels';
import type { Colour } from './render/scene';
import { STRETCHES, type Stretch } from './stretches';
import { zscale } from './zscale';

/** How values become colours. */
export interface ColourScaleOptions {
  /** Defaults to `'linear'`, or to `'gamma'` if `gamma` is given. */
  stretch?: Stretch;
  /** The exponent of the gamma stretch. Defaults to 0.5. */
  gamma?: number;
  /** The part of the range over which a stretch is nearly linear. Defaults to 0.001 for log and 0.01 for asinh. */
  softening?: number;
  /** The values at the ends of the colour map. Defaults to the least and greatest finite values. */
  range?: readonly number[];
  /** Instead of `range`: the limits hold this central percentage of the pixels, such as 99.5. */
  percentile?: number;
  /** Defaults to `'grey'`. RGB images do not use it. */
  colourMap?: ColourMap;
  /** The steps in the colour map, from 2 to the default of 256. Fewer make a smaller file. */
  shades?: number;
  /** Text beside the colour bar. */
  unit?: string;
}

export const COLOUR_SCALE_OPTIONS = [
  'stretch',
  'gamma',
  'softening',
  'range',
  'percentile',
  'colourMap',
  'shades',
  'unit',
] as const;

export interface ColourScale {
  low: number;
  high: number;
  linear: boolean;
  palette: Colour[];
  unit: string;
  /** From 0 at `low` and below, to 1 at `high` and above. */
  position(value: number): number;
  valueAt(position: number): number;
}

type Curve = (t: number) => number;
const DEFAULTS = { gamma: 0.5, log: 0.001, asinh: 0.01, shades: 256 };

/** The stretch on the unit interval, and its inverse. */
function curvesOf(stretch: Stretch, { gamma, softening }: ColourScaleOptions): [Curve, Curve] {
  const soft = stretch === 'log' || stretch === 'asinh';
  if (gamma !== undefined && stretch !== 'gamma')
    throw mistyped`gamma needs the stretch 'gamma'; received '${stretch}'.`;
  if (softening !== undefined && !soft)
    throw mistyped`softening needs the stretch 'log' or 'asinh'; received '${stretch}'.`;
  if (soft) {
    const knee = checkNumber(softening ?? DEFAULTS[stretch], 'softening', { min: 1e-30 });
    const [forward, back] = stretch === 'log' ? [Math.log1p, Math.expm1] : [Math.asinh, Math.sinh];
    const top = forward(1 / knee);
    return [(t) => forward(t / knee) / top, (s) => knee * back(s * top)];
  }
  if (stretch !== 'gamma') return [(t) => t, (s) => s];
  const power = checkNumber(gamma ?? DEFAULTS.gamma, 'gamma', { above: 0 });
  return [(t) => t ** power, (s) => s ** (1 / power)];
}

function limitsOf(images: readonly ArrayLike<number>[], options: ColourScaleOptions): [number, number] {
  const { range, percentile, stretch } = options;
  const given = [
    range !== undefined && 'range',
    percentile !== undefined && 'percentile',
    stretch === 'zscale' && "the stretch 'zscale'",
  ].filter(Boolean);
  if (given.length > 1) throw mistyped`Only one option may set the limits; received ${given.join(' and ')}.`;
  if (range !== undefined) return checkRange(range, 'range');

  const ranges = images.map(rangeOf);
  const extremes = [Math.min(...ranges.map(({ min }) => min)), Math.max(...ranges.map(({ max }) => max))];
  let limits = stretch === 'zscale' ? zscale(images) : extremes;
  if (percentile !== undefined) {
    const tail = (1 - checkNumber(percentile, 'percentile', { above: 0, max: 100 }) / 100) / 2;
    const sample = Float64Array.from(images.flatMap((values) => [...sortedSample(values)])).sort();
    if (tail > 0) limits = [quantile(sample, tail), quantile(sample, 1 - tail)];
  }
  // A few stars on an empty sky leave the robust limits equal.
  if (!(limits[0] < limits[1])) limits = extremes;
  if (options.colourMap === 'diverging')
    limits = [-1, 1].map((sign) => sign * Math.max(-limits[0], limits[1]));
  const [low, high] = limits;
  if (low < high && Number.isFinite(low)) return [low, high];
  return low === high && low !== 0 ? [Math.min(0, low), Math.max(0, low)] : [0, 1];
}

/** One scale for all of the images. */
export function colourScale(images: readonly ArrayLike<number>[], options: ColourScaleOptions): ColourScale {
  const stretch = checkChoice(
    options.stretch ?? (options.gamma === undefined ? 'linear' : 'gamma'),
    'stretch',
    STRETCHES,
  );
  const [forward, back] = curvesOf(stretch, options);
  const [low, high] = limitsOf(images, options);
  const shades = checkNumber(options.shades ?? DEFAULTS.shades, 'shades', {
    integer: true,
    min: 2,
    max: DEFAULTS.shades,
  });
  // Halving keeps the widest ranges from overflowing.
  const factor = Number.isFinite(high - low) ? 1 : 0.5;
  const [start, span] = [factor * low, factor * high - factor * low];
  return {
    low,
    high,
    linear: stretch === 'linear' || stretch === 'zscale',
    palette: paletteOf(options.colourMap ?? 'grey', shades),
    unit: checkText(options.unit, 'unit'),
    position: (value) => forward(Math.max(0, Math.min(1, (factor * value - start) / span))),
    valueAt: (position) => Math.min(high, (start + span * back(position)) / factor),
  };
}

/** The colour at a position from 0 to 1. */
export function shadeAt({ palette }: ColourScale, position: number): Colour {
  return palette[Math.min(palette.length - 1, Math.floor(position * palette.length) || 0)];
}
