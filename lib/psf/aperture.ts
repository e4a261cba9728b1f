import { invalid } from '../image/notices';
import { checkNumber, checkOptions } from '../image/options';
import { sumOf } from '../image/statistics';
import type { FloatImage } from '../image/types';
import { clampToUnit, directionOf } from './plane';
import { DIFFRACTION_OPTIONS, type DiffractionOptions, type PupilGrid, samplePupil } from './pupil-grid';

/** Straight vanes from the centre of the pupil to its rim, evenly spaced in angle. */
export interface Spiders {
  /** The number of vanes. */
  count: number;
  /** The width of each, as a fraction of the pupil's diameter. */
  width: number;
  /** The direction of the first, in degrees from increasing columns towards increasing rows. Defaults to 0. */
  angle?: number;
}

/** Options of {@link airyPsf}: a circular aperture and what stands in it. */
export interface AiryPsfOptions extends DiffractionOptions {
  /** The diameter of the central obstruction, as a fraction of the pupil's. Defaults to 0. */
  obstruction?: number;
  /** None by default. */
  spiders?: Spiders;
}

export const APERTURE_OPTIONS = [...DIFFRACTION_OPTIONS, 'obstruction', 'spiders'];

/** A thinner ring would fall between the pupil's samples. */
const LARGEST_OBSTRUCTION = 0.95;
const MOST_VANES = 64;

/** The transmission of the vanes, averaged over a sample `step` wide so that thin ones still count. */
function readSpiders(spiders: Spiders | undefined, step: number): (y: number, x: number) => number {
  if (spiders === undefined) return () => 1;
  checkOptions(spiders, ['count', 'width', 'angle'], 'spiders');
  const count = checkNumber(spiders.count, 'spiders.count', { integer: true, min: 0, max: MOST_VANES });
  // A fraction of the diameter is the half-width in radii.
  const halfWidth = checkNumber(spiders.width, 'spiders.width', { min: 0, max: 1 });
  const first = spiders.angle === undefined ? 0 : checkNumber(spiders.angle, 'spiders.angle');
  const vanes = Array.from({ length: count }, (_, i) => directionOf(first + (360 * i) / count));
  return (y, x) => {
    let shadow = 0;
    for (const vane of vanes) {
      if (y * vane[0] + x * vane[1] < -1e-12) continue;
      const across = y * vane[1] - x * vane[0];
      const covered =
        clampToUnit(0.5 + (across + halfWidth) / step) - clampToUnit(0.5 + (across - halfWidth) / step);
      shadow = Math.max(shadow, covered);
    }
    return 1 - shadow;
  };
}

/** The amplitude that a circular aperture transmits. */
export function sampleAperture(grid: PupilGrid, { obstruction = 0, spiders }: AiryPsfOptions): FloatImage {
  checkNumber(obstruction, 'obstruction', { min: 0, max: LARGEST_OBSTRUCTION });
  const pastVanes = readSpiders(spiders, Math.max(...grid.steps));
  const amplitude = samplePupil(grid, (y, x) => (y * y + x * x < obstruction ** 2 ? 0 : pastVanes(y, x)));
  if (sumOf(amplitude.data) === 0)
    throw invalid`{spiders} must leave part of the pupil open; received ${spiders?.count} of width ${spiders?.width}.`;
  return amplitude;
}
