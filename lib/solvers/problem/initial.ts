import { createImage } from '../../image/create';
import { levelAt } from '../../image/input';
import { invalid } from '../../image/notices';
import { checkChoice } from '../../image/options';
import { rangeOf } from '../../image/statistics';
import type { Level, Pixels } from '../../image/types';
import { readFiniteCompanion } from './companions';
import type { Observation } from './observation';
import type { ProblemOptions } from './options';
import type { Units } from './units';

/** The first estimate, with the offset added. */
export interface Start {
  values: Level;
  /** A level typical of the scene. */
  level: number;
  /** Whether the values are the data, so that those of pixels which are not used must be replaced. */
  isObserved?: boolean;
}

/** Multiplicative updates can never leave zero, so a start that would be negative is this share of the data instead. */
const FAINT = 1e-3;

function fromObservation({ pixels, usable, background }: Observation, offset: number, level: number): Pixels {
  const start = createImage(pixels.shape, 'float64');
  for (let i = 0; i < start.size; i++) {
    const value = pixels.data[i] + offset - levelAt(background, i);
    if (usable && !usable.data[i]) start.data[i] = level;
    else start.data[i] = value < 0 ? FAINT * level : value;
  }
  return start;
}

/** The data say little about the middle of a saturated star, which from the mean level would stay a dark hole. */
function fromLevel({ pixels, saturated, max }: Observation, offset: number, level: number): Level {
  if (saturated.length === 0) return level;
  const start = createImage(pixels.shape, 'float64');
  start.data.fill(level);
  for (const position of saturated) start.data[position] = Math.max(level, max + offset);
  return start;
}

function fromCaller(given: Pixels, offset: number, level: number): Pixels {
  const { min, max } = rangeOf(given.data);
  // An earlier result may have been rounded to float32 at the lowest value allowed.
  if (min < -offset * (1 + 1e-6))
    throw invalid`{initial} must not go below ${0 - offset}; received a pixel of ${min}.`;
  if (max + offset <= 0 && level > 0)
    throw invalid`{initial} must have a positive pixel, since an update cannot leave zero; use 'flat' instead.`;
  return {
    shape: given.shape,
    data: Float64Array.from(given.data).map((value) => Math.max(value + offset, 0)),
  };
}

export function initialEstimate(
  observation: Observation,
  { offset, pedestal }: Units,
  { initial = 'flat' }: ProblemOptions,
): Start {
  const mean = observation.meanSignal + offset;
  const level = mean > 0 ? mean : FAINT * (observation.max + offset + pedestal);
  if (typeof initial === 'object') {
    return {
      values: fromCaller(readFiniteCompanion(initial, 'initial', observation.pixels.shape), offset, level),
      level,
    };
  }
  const isObserved = checkChoice(initial, 'initial', ['flat', 'observed']) === 'observed';
  return {
    values: (isObserved ? fromObservation : fromLevel)(observation, offset, level),
    level,
    isObserved,
  };
}
