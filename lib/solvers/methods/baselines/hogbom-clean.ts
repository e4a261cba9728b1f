import { tabulate } from '../../../compute/offsets';
import { assign } from '../../../compute/statements';
import { originOf, sourceIndex } from '../../../image/boundary';
import { createImage } from '../../../image/create';
import { notice } from '../../../image/notices';
import { pickOptions } from '../../../image/option-table';
import { asVolume, coordinatesOf, positionOf } from '../../../image/shape';
import { peakOf } from '../../../image/statistics';
import type { FloatArray, FloatImage, ImageLike } from '../../../image/types';
import { equivalentSigma } from '../../../measure/psf-width';
import { gaussianPsf } from '../../../psf/gaussian';
import { FWHM_PER_SIGMA } from '../../../psf/width';
import { convolve } from '../../../spatial/convolve';
import { LoadedProblem } from '../../operator/loaded-problem';
import { Plan } from '../../operator/plan';
import { ONE_STEP_OPTIONS, SOLVER_OPTIONS, type SolverOptions } from '../../run/options';
import type { Restoration } from '../../run/restoration';
import type { Steps } from '../../run/steps';
import { runDescribed, type Descriptor } from '../descriptor';
import { iterationsOf, LEAST_SQUARES, measureScales } from './common';

/** Options of {@link hogbomClean}. */
export interface HogbomCleanOptions extends Pick<SolverOptions, (typeof ONE_STEP_OPTIONS)[number]> {
  /** The most components to take out. Defaults to 100,000. */
  iterations?: number;
  /** The loop's gain, which is the share of a peak that is taken out at a time. It is not the detector's. Defaults to 0.1. */
  gain?: number;
  /** Stop when no residual is larger than this. Defaults to 3 times the measured noise, or the brightest pixel's photon noise if that is more. */
  threshold?: number;
  /** The FWHM of the clean beam in pixels. Defaults to half that of the PSF. */
  beam?: number;
}

/** The result of {@link hogbomClean}. Its `image` is the points under the clean beam, plus the residual. */
export interface HogbomCleanRestoration extends Restoration {
  /** The flux of the components at each pixel. */
  points: FloatImage;
  residual: FloatImage;
  threshold: number;
  beam: number;
}

const THRESHOLD_IN_SIGMAS = 3;
const COMPONENTS_BETWEEN_PAUSES = 256;

/** The residual, with the peak of each row kept up to date, so that a component costs only the rows that it touches. */
class Residual {
  private readonly lengths: number[];
  private readonly peaks: Int32Array;

  constructor(
    readonly image: FloatImage,
    private readonly weights: FloatArray,
    private readonly plan: Plan,
  ) {
    this.lengths = asVolume(image.shape, 1);
    this.peaks = tabulate(image.size / this.lengths[2], (row) => this.peakOfRow(row));
  }

  private peakOfRow(row: number): number {
    const { data } = this.image;
    let best = row * this.lengths[2];
    for (let i = best, end = i + this.lengths[2], height = -1; i < end; i++)
      if (Math.abs(data[i]) > height) height = Math.abs(data[(best = i)]);
    return best;
  }

  peak(): number {
    const { data } = this.image;
    return this.peaks.reduce((best, at) => (Math.abs(data[at]) > Math.abs(data[best]) ? at : best));
  }

  /** Takes out the image of a point. */
  subtract(place: number[], flux: number): void {
    const { psf, boundary } = this.plan;
    const kernel = asVolume(psf.shape, 1);
    // For each axis, the pixels that the point or a copy of it beyond the edge lights, each with its index in the PSF.
    const [planes, rows, columns] = asVolume(place, 0).map((at, axis) => {
      const [length, pairs] = [this.lengths[axis], [] as number[][]];
      for (let copy = -kernel[axis]; copy < length + kernel[axis]; copy++) {
        if (copy !== at && (boundary === 'extend' || sourceIndex(copy, length, boundary) !== at)) continue;
        for (let tap = 0, pixel = copy - originOf(kernel[axis]); tap < kernel[axis]; tap++, pixel++)
          if (pixel >= 0 && pixel < length) pairs.push([pixel, tap]);
      }
      return pairs;
    });
    for (const [z, a] of planes) {
      for (const [y, b] of rows) {
        const row = z * this.lengths[1] + y;
        const [first, taps] = [row * this.lengths[2], (a * kernel[1] + b) * kernel[2]];
        for (const [x, c] of columns)
          if (this.weights[first + x] > 0) this.image.data[first + x] -= flux * psf.data[taps + c];
        this.peaks[row] = this.peakOfRow(row);
      }
    }
  }
}

/** A bright star's own photon noise cannot be cleaned away. */
function noiseFloor(loaded: LoadedProblem): number {
  const { units, observation } = loaded.problem;
  const { noise, slope } = measureScales(loaded);
  const atPeak = Math.sqrt(Math.max(0, slope * peakOf(observation.pixels.data) * units.scale));
  return Math.max(THRESHOLD_IN_SIGMAS * noise, atPeak) / units.scale;
}

function* clean(
  loaded: LoadedProblem,
  options: HogbomCleanOptions,
): Steps<Pick<HogbomCleanRestoration, 'iterations' | 'points' | 'residual' | 'threshold' | 'beam'>> {
  const { workspace, estimate, plan, problem } = loaded;
  const { shape, psf, boundary } = plan;
  const { scale } = problem.units;
  const { threshold = noiseFloor(loaded), beam = (FWHM_PER_SIGMA * equivalentSigma(psf)) / 2 } = options;
  const [weights, data] = [loaded.weight, loaded.unweighted(loaded.source).over(scale)].map((value) => {
    workspace.run([assign(estimate, value)]);
    return workspace.read(estimate, shape);
  });
  const [residual, points] = [
    new Residual(data, weights.data, plan),
    createImage(shape, workspace.precision),
  ];
  const height = peakOf(psf.data);
  const top = coordinatesOf(Array.prototype.indexOf.call(psf.data, height), psf.shape);
  let iterations = 0;
  for (let at = residual.peak(); Math.abs(data.data[at]) > threshold; at = residual.peak()) {
    if (iterations === options.iterations) {
      problem.notices.push(
        notice.unfinished`The residual was still above {threshold} when {iterations} ran out. CLEAN suits points on an empty sky, so give any {background}.`,
      );
      break;
    }
    const place = coordinatesOf(at, shape).map((index, axis) =>
      sourceIndex(
        index + originOf(psf.shape[axis]) - top[axis],
        shape[axis],
        boundary === 'periodic' ? boundary : 'nearest',
      ),
    );
    const flux = (options.gain! * data.data[at]) / height;
    points.data[positionOf(place, shape)] += flux;
    residual.subtract(place, flux);
    if (++iterations % COMPONENTS_BETWEEN_PAUSES === 0) yield;
  }
  const kernel = gaussianPsf({ fwhm: shape.map(() => beam) });
  const restored = convolve(points, kernel, {
    boundary: boundary === 'periodic' ? boundary : 'reflect',
    backend: workspace.backend,
    threads: options.threads,
  });
  workspace.write(
    estimate,
    { shape, data: restored.data.map((value, i) => value + data.data[i]) },
    { scale },
  );
  return { iterations, points, residual: data, threshold, beam };
}

export const HOGBOM_CLEAN: Descriptor = {
  caller: 'hogbomClean',
  options: {
    ...iterationsOf(100_000),
    gain: { rule: { above: 0, max: 1 }, default: 0.1 },
    threshold: {
      rule: { min: 0 },
      value: 'level',
      help: 'stop at this residual (default: from the noise)',
    },
    beam: {
      rule: { above: 0, max: 1000 },
      value: 'pixels',
      help: "the clean beam's FWHM (default: half the PSF's)",
    },
    ...pickOptions(SOLVER_OPTIONS, ONE_STEP_OPTIONS),
  },
  takesPsf: true,
  create: (options: HogbomCleanOptions) => ({ ...LEAST_SQUARES, solve: (loaded) => clean(loaded, options) }),
};

/**
 * Högbom's CLEAN, for points on an empty sky. It takes a share of the PSF out at the residual's greatest magnitude, again
 * and again. It has no history.
 *
 * @example
 * ```ts
 * import { addNoise, convolve, gaussianPsf, hogbomClean, starField } from 'ndarray-deconvolve';
 *
 * const psf = gaussianPsf({ fwhm: 3 });
 * const image = addNoise(convolve(starField({ shape: [64, 64], count: 9, seed: 1 }).image, psf), { seed: 1 });
 * console.log(hogbomClean(image, psf));
 * ```
 */
export function hogbomClean(
  image: ImageLike,
  psf: ImageLike,
  options: HogbomCleanOptions = {},
): HogbomCleanRestoration {
  return runDescribed(HOGBOM_CLEAN, image, psf, options);
}
