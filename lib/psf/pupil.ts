import { checkFinite, readPixels } from '../image/input';
import { invalid } from '../image/notices';
import { checkNumber, checkOptions } from '../image/options';
import { checkSameShape, coordinatesOf, formatShape } from '../image/shape';
import { peakOf } from '../image/statistics';
import type { FloatImage, ImageLike, Pixels } from '../image/types';
import { diffract } from './diffraction';
import { clampToUnit } from './plane';
import {
  DIFFRACTION_OPTIONS,
  type DiffractionOptions,
  PUPIL_SAMPLES,
  readPupilGrid,
  samplePupil,
} from './pupil-grid';

/** Options of {@link pupilPsf}. */
export interface PupilPsfOptions extends DiffractionOptions {
  /**
   * The amplitude transmitted, on any scale: a square array whose width is the diameter that `cutoff` refers to.
   * It must be zero outside its inscribed circle.
   */
  pupil: ImageLike;
  /** Radians, wrapped or not, in the shape of `pupil`. It is not read where the pupil is zero. Flat by default. */
  phase?: ImageLike;
}

/** In cells. It admits a soft rim, and a circle drawn about index `n / 2` rather than `(n − 1) / 2`. */
const RIM_TOLERANCE = 1.5;

function readPupil(value: ImageLike): Pixels {
  const pupil = readPixels(value, 'pupil');
  const { data, shape } = pupil;
  if (shape.length !== 2 || shape[0] !== shape[1])
    throw invalid`{pupil} must be a square array; received shape ${formatShape(shape)}.`;
  checkFinite(pupil, 'pupil');
  const [side] = shape;
  const middle = (side - 1) / 2;
  for (let i = 0; i < data.length; i++) {
    if (data[i] === 0) continue;
    const outside = Math.hypot(Math.floor(i / side) - middle, (i % side) - middle) > side / 2 + RIM_TOLERANCE;
    if (data[i] < 0 || outside) {
      const rule = outside
        ? 'be zero outside its inscribed circle (pad it with zeros, and raise cutoff in proportion)'
        : 'not be negative (put a sign in phase, as π)';
      throw invalid`{pupil} must ${rule}; received ${data[i]} at [${coordinatesOf(i, shape).join(', ')}].`;
    }
  }
  return pupil;
}

/** The cosine and sine of the phase where the pupil is open. Unlike the phase, they have no jumps of 2π. */
function readPhasors(value: ImageLike, pupil: Pixels): Pixels[] {
  const { data, shape } = readPixels(value, 'phase');
  checkSameShape(shape, 'phase', pupil.shape, 'pupil');
  const open = Float64Array.from(data, (angle, i) => (pupil.data[i] > 0 ? angle : 0));
  checkFinite({ data: open, shape }, 'phase');
  return [Math.cos, Math.sin].map((part) => ({
    data: open.map((angle, i) => (pupil.data[i] > 0 ? part(angle) : 0)),
    shape,
  }));
}

/** The mean of a square array's cells over a box `span` cells wide, at most 1, at a position in pupil radii. */
function boxMean({ data, shape: [side] }: Pixels, y: number, x: number, span: number): number {
  const row = ((y + 1) * side - 1) / 2;
  const column = ((x + 1) * side - 1) / 2;
  const down = clampToUnit(0.5 + (row - Math.floor(row) - 0.5) / span);
  const right = clampToUnit(0.5 + (column - Math.floor(column) - 0.5) / span);
  const first = Math.max(0, Math.floor(column));
  const second = Math.min(side - 1, Math.ceil(column));
  const upper = Math.max(0, Math.floor(row)) * side;
  const lower = Math.min(side - 1, Math.ceil(row)) * side;
  return (
    (1 - down) * ((1 - right) * data[upper + first] + right * data[upper + second]) +
    down * ((1 - right) * data[lower + first] + right * data[lower + second])
  );
}

/**
 * The PSF `|F{pupil · exp(i · phase)}|²` of any aperture, sparse ones included. It has unit sum, its origin at index
 * `floor(n / 2)`, and no power beyond `cutoff`. The pupil's size is independent of the PSF's.
 *
 * @example
 * ```ts
 * import { pupilPsf } from 'ndarray-deconvolve';
 *
 * const twoHoles = Array.from({ length: 64 }, (_, y) =>
 *   Array.from({ length: 64 }, (_, x) => Number(Math.hypot(y - 31.5, Math.abs(x - 31.5) - 22) < 8)),
 * );
 * console.log(pupilPsf({ pupil: twoHoles, shape: [96, 96], cutoff: 0.4 }).get(48, 48));
 * ```
 */
export function pupilPsf(options: PupilPsfOptions): FloatImage {
  checkOptions(options, [...DIFFRACTION_OPTIONS, 'pupil', 'phase'], 'pupilPsf');
  const pupil = readPupil(options.pupil);
  const phasors = options.phase === undefined ? undefined : readPhasors(options.phase, pupil);
  const [side] = pupil.shape;
  const grid = readPupilGrid(options, Math.max(PUPIL_SAMPLES, side));
  const span = (Math.max(...grid.steps) * side) / 2;
  const amplitude = samplePupil(grid, (y, x) => boxMean(pupil, y, x, span));
  const peak = checkNumber(peakOf(amplitude.data), 'The largest value of pupil in its circle', { above: 0 });
  for (let i = 0; i < amplitude.data.length; i++) amplitude.data[i] /= peak;
  const phase =
    phasors &&
    samplePupil(grid, (y, x) => Math.atan2(boxMean(phasors[1], y, x, 1), boxMean(phasors[0], y, x, 1)));
  return diffract(grid, { amplitude, phase }, options);
}
