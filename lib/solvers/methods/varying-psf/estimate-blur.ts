import { ENGINE_TABLE, type EngineOptions } from '../../../compute/backend';
import { checkImage, viewPixels } from '../../../image/input';
import { invalid, mistyped } from '../../../image/notices';
import { settleOptions } from '../../../image/option-table';
import { checkChoice, checkNumber, describe } from '../../../image/options';
import { medianOf, rangeOf } from '../../../image/statistics';
import type { Image, ImageLike, Pixels } from '../../../image/types';
import { edgeWidth } from '../../../measure/edge-width';
import { findStars } from '../../../measure/stars/star-finder';
import { FWHM_PER_SIGMA } from '../../../psf/width';
import { PROBLEM_OPTIONS } from '../../problem/options';
import {
  type ContrastPoint,
  LEAST_SIGMA,
  WHOLE_RANGE,
  searchContrast,
  widthsBetween,
} from './contrast-search';

/** Options of {@link estimateBlur}. An option of another method than the one chosen is an error. */
export interface EstimateBlurOptions extends EngineOptions {
  /** `'edges'`, the default, needs sharp steps in the scene, and `'stars'` needs points. `'contrast'` is rough. */
  method?: 'edges' | 'stars' | 'contrast';
  /** For `'stars'`: leave out those that reach this level. Tops that are clipped flat are left out anyway. */
  saturation?: number;
  /** For `'contrast'`: the least and the greatest `sigma` to try. Defaults to `[0.5, 10]`. */
  sigmaRange?: readonly number[];
  /** For `'contrast'`: how many widths to try, in equal ratios. Defaults to 24. */
  trials?: number;
  /** For `'contrast'`: the Richardson–Lucy iterations of each trial. Defaults to 5. */
  iterations?: number;
}

/** A star or bead that {@link estimateBlur} used. Lists have a number for each axis. */
export interface BlurStar {
  centroid: number[];
  fwhm: number[];
  /** Its height above its sky. */
  peak: number;
}

/** The result of {@link estimateBlur}. The widths are in pixels, and NaN if there was nothing to measure. */
export interface BlurEstimate {
  /** Of the Gaussian that stands for the blur. If the axes differ, their geometric mean. */
  sigma: number;
  fwhm: number;
  method: 'edges' | 'stars' | 'contrast';
  /** For `'edges'`: how many points on edges were used. */
  edges?: number;
  /** For `'stars'`: their median FWHM along each axis. */
  fwhmPerAxis?: number[];
  /** For `'stars'`: those that were used, brightest first. */
  stars?: BlurStar[];
  /** For `'contrast'`: every trial, narrowest first. */
  curve?: ContrastPoint[];
  /** Reasons to doubt the estimate. */
  warnings: string[];
}

type Finding = Omit<BlurEstimate, 'fwhm' | 'method'>;

const CONTRAST_OPTIONS = {
  sigmaRange: { default: [LEAST_SIGMA, WHOLE_RANGE.most] },
  trials: { rule: { integer: true, min: 3 }, default: WHOLE_RANGE.trials },
  iterations: { rule: { integer: true, min: 1 }, default: 5 },
};

const FEW_STARS = 3;

function byEdges(pixels: Pixels, options: EstimateBlurOptions): Finding {
  const { sigma, edges, isFaint } = edgeWidth(pixels, options);
  const warnings = edges > 0 ? [] : ['No edge stands out from the noise.'];
  if (isFaint)
    warnings.push('The edges are faint beside the noise, so the blur may be much wider than this.');
  else if (sigma < LEAST_SIGMA)
    warnings.push(
      "The edges show almost no blur. If the brightest features are points, use the method 'stars'.",
    );
  return { sigma, edges, warnings };
}

function byStars(pixels: Pixels, options: EstimateBlurOptions): Finding {
  const stars = findStars(pixels, options).map(({ centre, fwhm, peak }) => ({
    centroid: centre,
    fwhm,
    peak,
  }));
  const fwhmPerAxis = pixels.shape.map((_, axis) => medianOf(stars.map(({ fwhm }) => fwhm[axis])));
  const fwhm = fwhmPerAxis.reduce((product, width) => product * width) ** (1 / fwhmPerAxis.length);
  const warnings: string[] = [];
  if (stars.length === 0) warnings.push('No isolated, unsaturated star stands out from the noise.');
  else if (stars.length < FEW_STARS)
    warnings.push(`Too few stars were found (${stars.length}) to tell them from galaxies or blends.`);
  return { sigma: fwhm / FWHM_PER_SIGMA, fwhmPerAxis, stars, warnings };
}

function byContrast(pixels: Pixels, options: EstimateBlurOptions, image: Image): Finding {
  const { sigmaRange, trials, iterations, precision, backend, threads } = options as Required<typeof options>;
  if (!Array.isArray(sigmaRange) || sigmaRange.length !== 2)
    throw mistyped`{sigmaRange} must be [least, greatest]; received ${describe(sigmaRange)}.`;
  const low = checkNumber(sigmaRange[0], 'sigmaRange[0]', { above: 0 });
  const high = checkNumber(sigmaRange[1], 'sigmaRange[1]', { above: low });
  const { min, max } = rangeOf(pixels.data);
  const sigmas = widthsBetween(low, high, trials);
  const settings = { iterations, precision, backend, threads };
  const { curve, best, restoration } = searchContrast(image, sigmas, Math.min(0, min), settings);
  if (min === max) return { sigma: NaN, curve, warnings: ['The image is constant, so it has no contrast.'] };
  const warnings = restoration.notices.map(({ message }) => message);
  if (best.sigma === low || best.sigma === high) {
    warnings.push(
      `The contrast has no maximum inside sigmaRange, ${low} to ${high}: it is greatest at ${best.sigma}, ` +
        "which is only the end of the range. Try the method 'edges' or 'stars'.",
    );
  }
  return { sigma: best.sigma, curve, warnings };
}

const METHODS = {
  edges: { estimate: byEdges, options: {} },
  stars: { estimate: byStars, options: { saturation: PROBLEM_OPTIONS.saturation } },
  contrast: { estimate: byContrast, options: CONTRAST_OPTIONS },
};

/**
 * The width of an image's blur, taken as a Gaussian, from its strongest edges, from its stars or beads, or as the
 * width whose deconvolution gives the greatest global contrast. NaN pixels are left out.
 *
 * @example
 * ```ts
 * import { convolve, discPsf, estimateBlur, gaussianPsf } from 'ndarray-deconvolve';
 *
 * const disc = discPsf({ diameter: 60, shape: [128, 128] });
 * console.log(estimateBlur(convolve(disc, gaussianPsf({ sigma: 2 }))).sigma); // about 2
 * ```
 */
export function estimateBlur(image: ImageLike, options: EstimateBlurOptions = {}): BlurEstimate {
  const names = Object.keys(METHODS) as (keyof typeof METHODS)[];
  const method = checkChoice(options?.method ?? 'edges', 'method', names);
  const table = { method: {}, ...METHODS[method].options, ...ENGINE_TABLE };
  const settled = settleOptions(options, table, `estimateBlur by ${method}`);
  const given = checkImage(image, 'image');
  const pixels = viewPixels(given, 'image');
  if (rangeOf(pixels.data).nonFinite === pixels.data.length)
    throw invalid`{image} must have a finite pixel; received none.`;
  const { sigma, ...details } = METHODS[method].estimate(pixels, settled, given);
  return { sigma, fwhm: FWHM_PER_SIGMA * sigma, method, ...details };
}
