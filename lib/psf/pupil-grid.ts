import { checkMemory } from '../image/create';
import { invalid } from '../image/notices';
import { checkNumber } from '../image/options';
import { formatShape, sizeOf } from '../image/shape';
import type { FloatImage } from '../image/types';
import { type PsfSamplingOptions, SAMPLING_OPTIONS, checkPlaneShape, readIntegrate } from './model';
import { tabulate } from './plane';
import type { ZernikeCoefficients } from './zernike';

/** What every PSF computed from a pupil takes. */
export interface DiffractionOptions extends PsfSamplingOptions {
  /** `[rows, columns]`. The PSF is periodic on this frame: light that would leave it wraps round. */
  shape: readonly number[];
  /** The highest frequency passed, in cycles per pixel: the pixel's angle over λ/D. Above 0.5 it needs `integrate`. */
  cutoff: number;
  /** Fixed aberrations, in radians rms by Noll index. None by default. */
  zernike?: ZernikeCoefficients;
}

export const DIFFRACTION_OPTIONS = ['shape', 'cutoff', 'zernike', ...SAMPLING_OPTIONS];

/** The fewest samples across the pupil, however small the PSF. */
export const PUPIL_SAMPLES = 256;

const NYQUIST = 0.5;
const LEAST_CUTOFF = 1e-6;
/** Float64 arrays of the padded size that are alive during the transforms. */
const ARRAYS_HELD = 12;

/** Samples of the pupil plane, spaced so that each frequency of the PSF's frame is a whole number of them. */
export interface PupilGrid {
  shape: number[];
  cutoff: number;
  integrate: boolean;
  /** Samples from one frequency of the frame to the next, on each axis. */
  strides: number[];
  /** The spacing in pupil radii. */
  steps: number[];
  /** The odd lengths that cover the pupil. */
  lengths: number[];
  /** Lengths on which the pupil's autocorrelation does not wrap. */
  padded: number[];
}

function smoothLength(least: number): number {
  return Math.min(...[1, 3, 5, 9, 15].map((odd) => odd * 2 ** Math.ceil(Math.log2(least / odd))));
}

export function readPupilGrid(options: DiffractionOptions, samples = PUPIL_SAMPLES): PupilGrid {
  const shape = checkPlaneShape(options.shape);
  const cutoff = checkNumber(options.cutoff, 'cutoff', { min: LEAST_CUTOFF });
  const integrate = readIntegrate(options);
  if (cutoff > NYQUIST && !integrate)
    throw invalid`{cutoff} must be at most ${NYQUIST} cycles per pixel, or the PSF aliases; received ${cutoff}. To model an undersampled detector, pass {integrate: true}.`;
  const strides = shape.map((length) => Math.ceil(samples / (cutoff * length)));
  const steps = shape.map((length, axis) => 2 / (cutoff * length * strides[axis]));
  const lengths = steps.map((step) => 2 * Math.ceil(1 / step) - 1);
  const padded = lengths.map((length) => smoothLength(2 * length + 2));
  checkMemory(ARRAYS_HELD * 8 * sizeOf(padded), `A ${formatShape(shape)} PSF with cutoff ${cutoff}`);
  return { shape, cutoff, integrate, strides, steps, lengths, padded };
}

/**
 * A function of position in pupil radii, on the grid, and zero from the rim outwards. The rim is left hard:
 * softened outwards it would pass the cutoff, and softened inwards it would shrink the pupil.
 */
export function samplePupil(grid: PupilGrid, valueAt: (y: number, x: number) => number): FloatImage {
  const [stepY, stepX] = grid.steps;
  return tabulate(grid.lengths, (row, column) => {
    const y = row * stepY;
    const x = column * stepX;
    return y * y + x * x < 1 ? valueAt(y, x) : 0;
  });
}
