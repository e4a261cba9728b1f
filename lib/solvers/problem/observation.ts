import { copyPixels, levelAt, viewPixels } from '../../image/input';
import { type Notice, invalid } from '../../image/notices';
import { type Region, cropPixels } from '../../image/region';
import { peakOf, rangeOf, type Scan, scanOf, sumOf } from '../../image/statistics';
import type { Image, Level, Pixels } from '../../image/types';
import { DETECTOR_DEFAULTS } from '../../simulate/detector';
import { lessLevel, readCompanion, readFiniteCompanion, readLevel } from './companions';
import type { ProblemOptions } from './options';
import { type Screen, type Screened, screenPixels } from './screening';

/** Weights other than 0 and 1: `values`, whose greatest is 1, times `scale`. */
export interface Grading {
  values: Pixels;
  scale: number;
  /** The flat field, 0 at unused pixels, and the power of it that is in the weights. */
  flat?: { values: Pixels; power: 1 | 2 };
}

/**
 * The data that a solver fits, in the image's units. A flat field has been divided out of the pixels and the
 * background, and multiplied into the weights, which leaves the fit as it was.
 */
export interface Observation extends Omit<Screened, 'scan'> {
  grading?: Grading;
  /** What the library itself took off the pixels. */
  sky?: Level;
  /** Whether the `saturated` pixels are used, as lower limits. */
  hasLimits?: boolean;
  /** The range of the pixels that are used. */
  min: number;
  max: number;
  background: Level;
  /** The mean of the pixels that are used, less their background. */
  meanSignal: number;
  gain: number;
  /** The read-out noise as a background that would have the same photon noise. */
  readLevel: number;
  /** The norm that the noise alone would give the residual. */
  noiseNorm: number;
}

/** How a method treats the data. */
export interface Fit {
  /** Whether it treats negative pixels as noise, and so needs no offset for them: if their mean is positive, or `'always'`. */
  fitsNegativePixels?: boolean | 'always';
  /** Whether pixels far below zero can be real. */
  hasNegativeSources?: boolean;
  /** Whether it can take a clipped pixel as a lower limit. */
  takesLimits?: boolean;
  /** Whether it fits by least squares, and not by the Poisson likelihood. */
  fitsSquares?: boolean;
  /** Whether it has no model to put the background in, so that it must come off the data. */
  subtractsBackground?: boolean;
}

function readScreen({ mask, weights, flat, saturation }: ProblemOptions, shape: readonly number[]): Screen {
  const screen = {
    mask: mask === undefined ? undefined : readCompanion(mask, 'mask', shape),
    weights: weights === undefined ? undefined : readFiniteCompanion(weights, 'weights', shape),
    flat: flat === undefined ? undefined : readCompanion(flat, 'flat', shape),
    saturation,
  };
  const least = screen.weights ? rangeOf(screen.weights.data).min : 0;
  if (least < 0) throw invalid`{weights} must be 0 or more everywhere; received ${least}.`;
  return screen;
}

/** An array of `valueAt` at the pixels that are used, and 0 elsewhere. */
function atUsable(
  { pixels, usable }: Screened,
  valueAt: (position: number) => number,
): Pixels & { data: Float64Array } {
  const data = new Float64Array(pixels.data.length);
  for (let i = 0; i < data.length; i++) if (!usable || usable.data[i]) data[i] = valueAt(i);
  return { shape: pixels.shape, data };
}

function gradingOf(screened: Screened, { weights, flat }: Screen, power: 1 | 2): Grading | undefined {
  if (!weights && !flat) return undefined;
  const values = atUsable(screened, (i) => levelAt(weights ?? 1, i) * levelAt(flat ?? 1, i) ** power);
  const scale = peakOf(values.data);
  values.data.forEach((value, i) => (values.data[i] = value / scale));
  return { values, scale, flat: flat && { values: atUsable(screened, (i) => flat.data[i]), power } };
}

function summarise(
  { pixels: { data }, usable, usableCount }: Omit<Screened, 'saturated'>,
  background: Level,
  weights: Level,
  readLevel: number,
  scan?: Scan,
): { min: number; max: number; meanSignal: number; variance: number } {
  if (!usable && typeof background === 'number' && typeof weights === 'number') {
    const { min, max, total } = scan ?? scanOf(data);
    return {
      min,
      max,
      meanSignal: total / usableCount - background,
      variance: (total + usableCount * readLevel) * weights,
    };
  }
  let [min, max, signal, variance] = [Infinity, -Infinity, 0, 0];
  for (let i = 0; i < data.length; i++) {
    if (usable && !usable.data[i]) continue;
    const value = data[i];
    if (value < min) min = value;
    if (value > max) max = value;
    signal += value - levelAt(background, i);
    variance += (value + readLevel) * levelAt(weights, i);
  }
  return { min, max, meanSignal: signal / usableCount, variance };
}

export function readObservation(
  image: Image,
  options: ProblemOptions,
  notices: Notice[],
  { fitsSquares, subtractsBackground, hasNegativeSources }: Fit = {},
): Observation {
  const {
    gain = DETECTOR_DEFAULTS.gain,
    readNoise = DETECTOR_DEFAULTS.readNoise,
    background: givenBackground = 0,
  } = options;
  const noiseLevel = readNoise ** 2 / gain;
  let background = readLevel(givenBackground, 'background', image.shape);
  const screen = readScreen(options, image.shape);
  if (subtractsBackground && background) [screen.less, background] = [background, 0];
  const { scan, ...screened } = screenPixels(viewPixels(image, 'image'), screen, notices, hasNegativeSources);
  const { flat, weights = 1 } = screen;
  if (flat) {
    const flattened = (level: Level): Pixels =>
      atUsable(screened, (i) => (levelAt(level, i) + noiseLevel) / flat.data[i] - noiseLevel);
    [screened.pixels, background] = [flattened(screened.pixels), flattened(background)];
  }
  const { variance, ...summary } = summarise(
    screened,
    background,
    flat ? atUsable(screened, (i) => levelAt(weights, i) * flat.data[i]) : weights,
    noiseLevel,
    scan,
  );
  const noiseNorm = Math.sqrt(Math.max(variance, 0) / gain);
  return {
    ...screened,
    ...summary,
    grading: gradingOf(screened, screen, fitsSquares ? 2 : 1),
    background,
    gain,
    readLevel: noiseLevel,
    noiseNorm,
  };
}

/** The same observation with a sky taken off its pixels, to be put back in the result. */
export function withoutSky(observation: Observation, sky: Level): Observation {
  const [{ usable }, pixels] = [observation, lessLevel(observation.pixels, sky)];
  for (let i = 0; usable && i < pixels.size; i++) if (!usable.data[i]) pixels.data[i] = 0;
  const lowered = { ...observation, sky, pixels };
  const { min, max, meanSignal } = summarise(lowered, observation.background, 1, 0);
  return { ...lowered, min, max, meanSignal };
}

/**
 * The same observation with other pixels. The saturated ones are used again: as they are, or if they are among the
 * `limits`, as lower limits. Those stay masked for a method that cannot take them.
 */
export function withPixels(
  observation: Observation,
  data: Float64Array,
  limits: Map<number, number>,
  takesLimits: boolean,
): Observation {
  const {
    pixels: { shape },
    grading,
    background,
    saturated,
  } = observation;
  const changed = {
    ...observation,
    pixels: { data, shape },
    saturated: [...limits.keys()],
    hasLimits: takesLimits && limits.size > 0,
  };
  const regained = saturated.filter((position) => takesLimits || !limits.has(position));
  const regain = (values: Pixels): Pixels => {
    const copy = copyPixels(values, 'float32');
    for (const position of regained) copy.data[position] = 1;
    return copy;
  };
  if (regained.length > 0) {
    changed.usable = regain(observation.usable!);
    changed.usableCount += regained.length;
    changed.grading = grading && { ...grading, values: regain(grading.values) };
  }
  for (const [position, limit] of limits) data[position] = limit;
  for (let i = 0, { usable } = changed; usable && i < data.length; i++) if (!usable.data[i]) data[i] = 0;
  const { min, max, meanSignal } = summarise(changed, background, 1, 0);
  return { ...changed, min, max, meanSignal };
}

export type Summary = Pick<Observation, 'min' | 'max' | 'meanSignal' | 'usableCount'>;

export function summariseRegion(observation: Observation, region: Region): Summary {
  const pixels = cropPixels(observation.pixels, region);
  if (pixels === observation.pixels) return observation;
  const usable = observation.usable && cropPixels(observation.usable, region);
  const usableCount = usable ? sumOf(usable.data) : pixels.data.length;
  const { background } = observation;
  return {
    ...summarise(
      { pixels, usable, usableCount },
      typeof background === 'number' ? background : cropPixels(background, region),
      1,
      0,
    ),
    usableCount,
  };
}
