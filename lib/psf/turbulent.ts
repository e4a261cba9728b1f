import { checkSeed } from '../compute/random';
import { caller, misplaced, option } from '../image/notices';
import { checkBoolean, checkChoice, checkNumber, checkOptions, describe } from '../image/options';
import { peakOf } from '../image/statistics';
import type { FloatImage } from '../image/types';
import { APERTURE_OPTIONS, type AiryPsfOptions, sampleAperture } from './aperture';
import { diffract } from './diffraction';
import { structureFunction } from './phase-screen';
import { PUPIL_SAMPLES, readPupilGrid } from './pupil-grid';
import { turbulentPhase } from './turbulent-phase';

/** Options of {@link turbulentPsf}. The turbulence is given by exactly one of `aberration` and `diameterOverR0`. */
export interface TurbulentPsfOptions extends AiryPsfOptions {
  /** The largest magnitude of the atmosphere's phase over the pupil, in radians. For short exposures only. */
  aberration?: number;
  /** The pupil's diameter over Fried's length r0. */
  diameterOverR0?: number;
  /** One frozen atmosphere (`'short'`, the default), or the mean over all of them (`'long'`). */
  exposure?: 'short' | 'long';
  /** Chooses the atmosphere of a short exposure, which needs it. */
  seed?: number;
  /** Let the atmosphere's tilt move a short exposure off the origin. Defaults to false. */
  keepTilt?: boolean;
}

const SHORT_EXPOSURE_OPTIONS = ['aberration', 'seed', 'keepTilt'] as const;
const OPTIONS = [...APERTURE_OPTIONS, ...SHORT_EXPOSURE_OPTIONS, 'diameterOverR0', 'exposure'];

const SAMPLES_PER_R0 = 4;
/** Keeps the screen within memory. */
const STRONGEST_SHORT_EXPOSURE = 256;

function longExposure(options: TurbulentPsfOptions): FloatImage {
  const stray = SHORT_EXPOSURE_OPTIONS.find((name) => options[name] !== undefined);
  if (stray)
    throw misplaced`${option(stray)} is for short exposures, and a long one takes {diameterOverR0} alone; received ${describe(options[stray])}.`;
  const strength = checkNumber(options.diameterOverR0, 'diameterOverR0', { min: 0 });
  const grid = readPupilGrid(options);
  const damping = (frequency: number): number => Math.exp(-structureFunction(frequency * strength) / 2);
  return diffract(grid, { amplitude: sampleAperture(grid, options), damping }, options);
}

function shortExposure(options: TurbulentPsfOptions): FloatImage {
  const { aberration, diameterOverR0, keepTilt = false } = options;
  if ((aberration === undefined) === (diameterOverR0 === undefined))
    throw misplaced`${caller('turbulentPsf')} needs exactly one of {aberration} and {diameterOverR0}; received ${aberration === undefined ? 'neither' : 'both'}.`;
  // The largest phase in radians is of the order of D/r0, so either tells how finely to sample.
  const strength = checkNumber(
    aberration === undefined ? diameterOverR0 : aberration,
    aberration === undefined ? 'diameterOverR0' : 'aberration',
    { min: 0, max: STRONGEST_SHORT_EXPOSURE },
  );
  const seed = checkSeed(options.seed, 'seed');
  checkBoolean(keepTilt, 'keepTilt');
  const samples = Math.max(PUPIL_SAMPLES, 2 ** Math.ceil(Math.log2(SAMPLES_PER_R0 * strength)));
  const grid = readPupilGrid(options, samples);
  const amplitude = sampleAperture(grid, options);
  const phase = turbulentPhase(grid, amplitude, { samples, seed, keepTilt });
  const scale = aberration === undefined ? strength ** (5 / 6) : strength / peakOf(phase.data);
  for (let i = 0; i < phase.data.length; i++) phase.data[i] *= scale;
  return diffract(grid, { amplitude, phase }, options);
}

/**
 * The PSF of a circular aperture under Kolmogorov turbulence: the speckles of a short exposure, or the seeing disc
 * of a long one. It has unit sum, its origin at index `floor(n / 2)`, and no power beyond `cutoff`.
 *
 * @example
 * ```ts
 * import { turbulentPsf } from 'ndarray-deconvolve';
 *
 * const frame = { shape: [128, 128], cutoff: 0.4 };
 * const speckles = turbulentPsf({ ...frame, aberration: 3 * Math.PI, seed: 1 });
 * const seeing = turbulentPsf({ ...frame, diameterOverR0: 8, exposure: 'long' });
 * console.log(speckles.get(64, 64), seeing.get(64, 64));
 * ```
 */
export function turbulentPsf(options: TurbulentPsfOptions): FloatImage {
  checkOptions(options, OPTIONS, 'turbulentPsf');
  const { exposure = 'short' } = options;
  checkChoice(exposure, 'exposure', ['short', 'long']);
  return exposure === 'long' ? longExposure(options) : shortExposure(options);
}
