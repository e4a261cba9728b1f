import type { Notice } from '../../image/notices';
import type { Image, Pixels } from '../../image/types';
import { readFiniteCompanion } from './companions';
import { type Start, initialEstimate } from './initial';
import { type Fit, type Observation, readObservation } from './observation';
import type { ProblemOptions } from './options';
import { type Units, chooseUnits } from './units';

/** One image for a solver, checked and repaired. */
export interface Problem {
  observation: Observation;
  units: Units;
  start: Start;
  truth?: Pixels;
  /** A part of the scene whose light has been taken out of the observation. */
  points?: Pixels;
  notices: Notice[];
}

/** @param negativesAreNoise - Whether negative pixels are to be fitted as they are, without an offset. */
export function poseProblem(
  observation: Observation,
  options: ProblemOptions,
  negativesAreNoise: boolean | 'always',
  notices: Notice[],
): Problem {
  const units = chooseUnits(observation, negativesAreNoise, notices);
  const truth =
    options.truth === undefined
      ? undefined
      : readFiniteCompanion(options.truth, 'truth', observation.pixels.shape);
  return { observation, units, start: initialEstimate(observation, units, options), truth, notices };
}

export function readProblem(image: Image, options: ProblemOptions, fit: Fit): Problem {
  const notices: Notice[] = [];
  const observation = readObservation(image, options, notices, fit);
  return poseProblem(observation, options, fit.fitsNegativePixels ?? false, notices);
}
