import type { EngineOptions } from '../../compute/backend';
import { copyPixels } from '../../image/input';
import { sumOf } from '../../image/statistics';
import type { FloatImage, Pixels } from '../../image/types';
import { convolve } from '../../spatial/convolve';

/** An image's noise, in the image's units. */
export interface NoiseModel {
  /** The variance of a pixel whose value is `level` is `variance + slope · level`, or 0 if that is negative. */
  variance: number;
  slope: number;
  /** The value of a typical pixel. */
  typicalLevel: number;
  /** The taps that have smoothed the noise along each axis of a plane: `[1]` for white noise. */
  taps: readonly number[];
  /** The amplitude of white noise that was added after that smoothing, relative to the noise before it. */
  white: number;
  /** The share of the variance that is the same in every plane of a volume, as from a camera's uneven response. */
  fixedPattern: number;
}

/** No model of an image is expected to be better than this share of its range. */
const ACCURACY = 1e-5;

/** The least variance to assume for any pixel: that of one photon, or of a model's own errors. */
export const leastVariance = ({ slope }: NoiseModel, range: number): number =>
  Math.max(slope ** 2, (ACCURACY * range) ** 2) || 1;

export type NoiseColour = Pick<NoiseModel, 'taps' | 'white'>;

/** The correlation of a pixel's noise with that of its neighbour in a row. */
export function neighbourCorrelation(colour: NoiseColour): number {
  const { data, shape } = colouringKernel(colour, [2, 2]);
  return sumOf(Array.from(data, (value, i) => ((i + 1) % shape[1] ? value * data[i + 1] : 0)));
}

/** How many times as much variance this colour gives the flux of a point as white noise does. */
export function gainThrough(colour: NoiseColour, psf: Pixels, engine: EngineOptions): number {
  if (colour.taps.length === 1) return 1;
  const [kernel, colouring] = [psf, colouringKernel(colour, psf.shape)].map((each) =>
    copyPixels(each, 'float64'),
  );
  const powerOf = ({ data }: FloatImage): number => sumOf(data.map((value) => value * value));
  return powerOf(convolve(kernel, colouring, engine)) / powerOf(kernel);
}

/** The kernel that gives white noise this colour and keeps its variance. It acts along the last two axes. */
export function colouringKernel({ taps: given, white }: NoiseColour, shape: readonly number[]): Pixels {
  const taps = given.map((tap) => tap / sumOf(given));
  const lines = shape.map((length, axis) => (axis >= shape.length - 2 && length > 1 ? taps : [1]));
  const data = lines.reduce((product, line) => product.flatMap((a) => line.map((b) => a * b)));
  data[data.length >> 1] += white;
  const norm = Math.hypot(...data);
  return { data: data.map((value) => value / norm), shape: lines.map(({ length }) => length) };
}
