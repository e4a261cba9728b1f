import { checkOptions } from '../image/options';
import type { FloatImage } from '../image/types';
import { APERTURE_OPTIONS, type AiryPsfOptions, sampleAperture } from './aperture';
import { diffract } from './diffraction';
import { readPupilGrid } from './pupil-grid';

/**
 * The diffraction pattern of a circular aperture, with any central obstruction, spiders and Zernike aberrations.
 * It has unit sum, its origin at index `floor(n / 2)`, and no power beyond `cutoff`.
 *
 * @example
 * ```ts
 * import { airyPsf } from 'ndarray-deconvolve';
 *
 * const perfect = airyPsf({ shape: [64, 64], cutoff: 0.25 });
 * const defocused = airyPsf({ shape: [64, 64], cutoff: 0.25, obstruction: 0.33, zernike: { 4: 1 } });
 * console.log(perfect.get(32, 32), defocused.get(32, 32));
 * ```
 */
export function airyPsf(options: AiryPsfOptions): FloatImage {
  checkOptions(options, APERTURE_OPTIONS, 'airyPsf');
  const grid = readPupilGrid(options);
  return diffract(grid, { amplitude: sampleAperture(grid, options) }, options);
}
