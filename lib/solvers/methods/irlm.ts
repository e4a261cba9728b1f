import { createImage } from '../../image/create';
import { viewPixels } from '../../image/input';
import { conflict, invalid } from '../../image/notices';
import { type Region, checkRegion } from '../../image/region';
import { formatShape } from '../../image/shape';
import type { FloatImage, Image, ImageLike } from '../../image/types';
import { measureStar } from '../../measure/stars/star';
import { gaussianLength } from '../../psf/gaussian';
import { readSigmas } from '../../psf/width';
import { circularHalfWidths } from '../../spatial/circular-window';
import type { LoadedProblem } from '../operator/loaded-problem';
import { whole } from '../operator/operator';
import { type Approach, planFrame } from '../operator/plan';
import { Sensitivity } from '../operator/sensitivity';
import { lessLevel, readLevel } from '../problem/companions';
import { Planes } from '../problem/planes';
import { solve } from '../run/driver';
import type { HistoryEntry } from '../run/history';
import type { Iteration } from '../run/method';
import type { Monitor } from '../run/monitor';
import { type Progress, SOLVER_OPTIONS, type SolverOptions } from '../run/options';
import type { Restoration } from '../run/restoration';
import { type Descriptor, runDescribed } from './descriptor';

/** The state of {@link irlm} after one iteration. */
export interface IrlmHistoryEntry extends HistoryEntry {
  /** The FWHM of `star` in pixels, if one was given. */
  fwhm?: number;
  /** Its FWHM in the input over its FWHM now. */
  resolutionGain?: number;
}

/** Options of {@link irlm}. Give exactly one of `sigma` and `fwhm`. It defaults to 5 iterations and wrapped edges. */
export interface IrlmOptions extends Omit<SolverOptions, (typeof LEFT_OUT)[number] | 'onIteration'> {
  /** The standard deviation of the Gaussian, in pixels: about that of the image's stars. */
  sigma?: number;
  /** Its full width at half maximum instead. */
  fwhm?: number;
  /** The diameter of the circular window that the Gaussian is cut to. Defaults to `2 · ceil(4 · sigma) + 1`. */
  diameter?: number;
  /** A box round a star, to report its resolution gain at each iteration. */
  star?: Region;
  /** Called after each iteration. Return `false` to stop. */
  onIteration?: (progress: Progress & IrlmHistoryEntry) => unknown;
}

/** The result of {@link irlm}. */
export interface IrlmRestoration extends Restoration {
  history: IrlmHistoryEntry[];
  /** The diameter of the window that was used. */
  diameter: number;
}

const LEFT_OUT = ['initial', 'gain', 'readNoise', 'weights', 'flat', 'seed', 'onSearch'] as const;

export const IRLM_OPTIONS = {
  sigma: {},
  fwhm: {},
  diameter: {
    rule: { integer: true, min: 1 },
    value: 'pixels',
    help: 'the circular window (default: eight sigma)',
  },
  star: {},
  ...Object.fromEntries(Object.entries(SOLVER_OPTIONS).filter(([name]) => !LEFT_OUT.includes(name as never))),
  iterations: { ...SOLVER_OPTIONS.iterations, default: 5 },
  boundary: { ...SOLVER_OPTIONS.boundary, default: 'periodic' },
} as const;

const APPROACH: Approach = { convolution: 'direct', subtractsBackground: true };

/** `O ← O · (G ∗ (O / (G ∗ O)))`: a Richardson–Lucy step that takes the estimate itself for the data. */
function irlmRule(loaded: LoadedProblem, monitor: Monitor): Iteration {
  const { workspace, blur, estimate, weight } = loaded;
  const sensitivity = new Sensitivity(loaded);
  const blurred = blur.forward(estimate);
  const correction = blur.adjoint(loaded.quotient(estimate, blurred.result).minus(1).times(weight));
  const next = estimate.times(sensitivity.normalise(correction.result).plus(1)).keptAbove(loaded.negligible);

  const compare = [...whole(blurred), ...monitor.fit(blurred.result), ...correction.load];
  workspace.run(compare);
  return { step: workspace.compile([...correction.apply, ...monitor.update(next), ...compare]) };
}

/** A Gaussian on the circular window: a line for one dimension, and otherwise a plane. */
function windowedGaussian(sigma: number, diameter: number, dimensions: number): FloatImage {
  const reach = Math.floor(diameter / 2);
  const side = 2 * reach + 1;
  const kernel = createImage(dimensions === 1 ? [side] : [side, side], 'float64');
  const halfWidths = dimensions === 1 ? [reach] : circularHalfWidths(diameter);
  halfWidths.forEach((halfWidth, row) => {
    const dy = row - (halfWidths.length >> 1);
    for (let dx = -halfWidth; dx <= halfWidth; dx++)
      kernel.data[row * side + reach + dx] = Math.exp(-0.5 * ((dx ** 2 + dy ** 2) / sigma / sigma));
  });
  return kernel;
}

/** What measures the star in each estimate. */
function starGauge(
  image: Image,
  star: Region,
  background: IrlmOptions['background'] = 0,
): (estimate: FloatImage) => Pick<IrlmHistoryEntry, 'fwhm' | 'resolutionGain'> {
  if (image.shape.length !== 2)
    throw conflict`{star} needs a two-dimensional image; received shape ${formatShape(image.shape)}.`;
  const region = checkRegion(star, 'star', image.shape);
  const scene = lessLevel(viewPixels(image, 'image'), readLevel(background, 'background', image.shape));
  const before = measureStar(scene, { region }).fwhm;
  if (Number.isNaN(before))
    throw invalid`{star} must hold a star, but none stands out from the noise in the ${formatShape(region.shape)} box at [${region.start.join(', ')}].`;
  return (estimate) => {
    const { fwhm } = measureStar(estimate, { region });
    return { fwhm, resolutionGain: before / fwhm };
  };
}

export const IRLM: Descriptor = {
  caller: 'irlm',
  options: IRLM_OPTIONS,
  takesPsf: false,
  needsWidth: true,
  run(image, options: IrlmOptions) {
    const [sigma] = readSigmas(options, 'irlm', 1);
    const { diameter = gaussianLength(sigma), star } = options;
    if (options.stop?.heldOut)
      throw conflict`{stop.heldOut} does not apply to irlm, which does not fit the data.`;
    const { shape } = image.shape.length === 3 ? new Planes(image, options.planeAxis).at(0) : image;
    planFrame(
      shape,
      shape.map(() => diameter),
      options,
      APPROACH,
    );
    const gauge = star === undefined ? undefined : starGauge(image, star, options.background);
    return solve(
      image,
      windowedGaussian(sigma, diameter, shape.length),
      { ...options, initial: 'observed' },
      {
        ...APPROACH,
        start: (loaded, monitor) => ({
          ...irlmRule(loaded, monitor),
          measure: gauge && (() => gauge(loaded.readEstimate())),
          report: () => ({ diameter }),
        }),
      },
    );
  },
};

/**
 * Georgiev's IRLM: sharpens by Richardson–Lucy steps in which the last estimate stands in for the data, with a
 * Gaussian on a circular window and direct convolution. It does not converge, so only a few iterations are of use.
 * A sky lowers its effect: give `background`, or pass the residual of `medianFilter`. A stack goes plane by plane.
 *
 * @example
 * ```ts
 * import { gaussianPsf, irlm } from 'ndarray-deconvolve';
 *
 * const image = gaussianPsf({ fwhm: 6, shape: [64, 64] });
 * const { history } = irlm(image, { fwhm: 6, star: { start: [12, 12], shape: [41, 41] } });
 * console.log(history.map((entry) => entry.resolutionGain));
 * ```
 */
export function irlm(image: ImageLike, options: IrlmOptions): IrlmRestoration {
  return runDescribed(IRLM, image, undefined, options);
}
