import { invalid } from '../image/notices';
import { checkNumber, checkOptions } from '../image/options';
import type { ImageLike } from '../image/types';
import { type SpectrumOptions, crossSpectrum } from './cross-spectrum';

/** Options of {@link phaseError}. */
export interface PhaseErrorOptions extends SpectrumOptions {
  /** Only frequencies below this, in cycles per pixel, count. Default 0.5. */
  cutoff?: number;
}

const DEFAULT_CUTOFF = 0.5;
/** The mean square error of a phase drawn at random. */
const RANDOM_PHASE_VARIANCE = Math.PI ** 2 / 3;

/**
 * The root mean square difference of Fourier phase inside the band, in radians: 0 for a perfect image and 1.81 for
 * an unrelated one. All frequencies weigh alike, except zero and those that the truth lacks, which are left out.
 * One that only the image lacks counts as a random phase. NaN pixels are refused.
 *
 * @example
 * ```ts
 * import { phaseError } from 'ndarray-deconvolve';
 *
 * console.log(phaseError([0, 1, 0, 0], [1, 0, 0, 0], { cutoff: 0.3 })); // π/2: a shift by a quarter of the frame
 * ```
 */
export function phaseError(image: ImageLike, truth: ImageLike, options: PhaseErrorOptions = {}): number {
  checkOptions(options, ['cutoff', 'region', 'taper'], 'phaseError');
  const { cutoff = DEFAULT_CUTOFF } = options;
  checkNumber(cutoff, 'cutoff', { above: 0, max: 1 });
  let [squares, bins] = [0, 0];
  crossSpectrum({ image, truth }, options).forEachBin(({ frequency, count, re, im, powerA, powerB }) => {
    if (frequency >= cutoff || powerB === 0) return;
    squares += count * (powerA === 0 ? RANDOM_PHASE_VARIANCE : Math.atan2(im, re) ** 2);
    bins += count;
  });
  if (bins === 0)
    throw invalid`{truth} must hold a frequency between 0 and cutoff; it has none below ${cutoff}.`;
  return Math.sqrt(squares / bins);
}
