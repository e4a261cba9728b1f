import { BOUNDARIES, type Boundary } from '../../image/boundary';
import { PRECISIONS } from '../../image/create';
import type { OptionTable, Settled } from '../../image/option-table';
import type { Precision } from '../../image/types';

/** Options of `medianFilter` and `medianFilterBands`. */
export interface MedianFilterOptions {
  /** The window's width in pixels, a whole number. The window is centred, so it spans `2·floor(diameter / 2) + 1`. */
  diameter: number;
  /** The window's outline. Default: `'circular'`. */
  window?: 'circular' | 'square';
  /** The median, or the image minus the median. Default: `'smoothed'`. */
  output?: 'smoothed' | 'residual';
  /** A pixel no further than this from its median keeps its value, and has a residual of 0. Default: 0. */
  threshold?: number;
  /** What lies beyond the edges. Default: `'periodic'`. */
  boundary?: Boundary;
  /** The result's dtype. Default: `'float32'` for float32 and integers of up to 16 bits, else `'float64'`. */
  precision?: Precision;
  /** The most threads to use. Results do not depend on it. */
  threads?: number;
}

export const MEDIAN_OPTIONS = {
  diameter: { rule: { integer: true, min: 1 }, required: true, value: 'pixels', help: "the window's width" },
  window: {
    rule: ['circular', 'square'],
    default: 'circular',
    value: 'outline',
    help: "the window's outline",
  },
  output: { rule: ['smoothed', 'residual'], default: 'smoothed' },
  threshold: {
    rule: { min: 0 },
    default: 0,
    value: 'level',
    help: 'correct only pixels this far from their median',
  },
  boundary: { rule: BOUNDARIES, default: 'periodic', value: 'name', help: 'what lies beyond the edges' },
  precision: {
    rule: PRECISIONS,
    value: 'type',
    help: "the output's type (default: one that holds the input)",
  },
  threads: { rule: { integer: true, min: 1 } },
} as const satisfies OptionTable<MedianFilterOptions>;

export type MedianSettings = Settled<MedianFilterOptions, typeof MEDIAN_OPTIONS>;

/** The narrowest precision that holds every value of a dtype. */
export function exactPrecision(dtype: string): Precision {
  return /^(float32|u?int(8|16)|uint8_clamped|buffer)$/.test(dtype) ? 'float32' : 'float64';
}
