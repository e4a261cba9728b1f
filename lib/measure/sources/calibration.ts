// What an image's brightest sources say of its PSF.
import { medianAndScatter, medianOf, quantile } from '../../image/statistics';
import { type Candidate, MatchedFilter } from './detection';
import type { SourceModel } from './model';
import { BLUR, FLUX, PARAMETERS, STRETCH } from './profile';
import { Selection, screen, standsClear } from './selection';
import {
  type Calibration,
  SHAPE_TOLERANCE,
  type Source,
  UNCALIBRATED,
  significantPart,
  stretchOf,
} from './source';

/** How many of the highest peaks are fitted: at first, and then if those were no stars, as they may all be saturated. */
export const PROBE_COUNTS = [32, 256];
const LEAST_STARS = 3;
/** The stars are the narrowest sequence: within this of the lower quartile, in the logarithm of the width. */
const SEQUENCE_WIDTH = 0.12;
/** Even if a quarter of the peaks are on it, a sequence that is wider than the PSF by more than this is of resolved sources. */
const MOST_STRETCH = 0.25;
/** Together they must give their width to this. */
const MOST_JOINT_ERROR = 0.055;
/** No PSF is trusted to have its width right to better than this. */
const LEAST_SPREAD = 0.005;

/** A peak, and its fit if it is a point whose shape can be measured. */
export interface Probe extends Candidate {
  source?: Source;
}

/** Fits, each by itself, the highest peaks among those that are `wanted`. It leaves the model empty. */
export function probeSources(
  model: SourceModel,
  signs: readonly number[],
  wanted: (pixel: number[]) => boolean = () => true,
  most = PROBE_COUNTS[0],
): Probe[] {
  const isUnclipped = (pixel: number[]): boolean =>
    !model.positionsOf(model.stamps.at(0), pixel).some((position) => model.data.limits.has(position));
  return new MatchedFilter(model)
    .candidates(signs, (pixel) => wanted(pixel) && isUnclipped(pixel), most)
    .map((candidate) => {
      const group = screen(model, model.sourceAt(candidate.pixel, candidate.flux));
      if (group.length === 0) return candidate;
      const selection = new Selection(model, group.with(0, { ...group[0], isLoose: group.length === 1 }));
      if (selection.drop()) return candidate;
      selection.adjustPsfError();
      if (!standsClear(selection.best.sources[0])) return candidate;
      selection.split();
      const [source] = selection.best.sources;
      // Any blob can be split, but only a double's halves then have the PSF's shape.
      const isStrained =
        !source.isLoose && Math.abs(stretchOf(source.parameters, model.axes)) > UNCALIBRATED.spreads[STRETCH];
      return isStrained || !standsClear(source) ? candidate : { ...candidate, source };
    });
}

/** The calibration that the probes of all an image's tiles give. */
export function calibrate(
  probes: readonly Probe[],
  axes: readonly number[],
  count = PROBE_COUNTS[0],
): Calibration {
  const fitted = probes
    .toSorted((a, b) => Math.abs(b.flux) - Math.abs(a.flux))
    .slice(0, count)
    .flatMap(({ source }) => source ?? []);
  const widths = Float64Array.from(fitted, ({ parameters }) => stretchOf(parameters, axes));
  const narrow = quantile(widths.toSorted(), 0.25);
  const stars = fitted.filter(
    ({ errors }, i) => Math.abs(widths[i] - narrow) < Math.hypot(SEQUENCE_WIDTH, 2 * stretchOf(errors, axes)),
  );
  const most = 4 * stars.length > Math.min(count, probes.length) ? MOST_STRETCH : SHAPE_TOLERANCE;
  const precision = Math.hypot(...stars.map(({ errors }) => 1 / stretchOf(errors, axes)));
  if (
    stars.length < LEAST_STARS ||
    precision < 1 / MOST_JOINT_ERROR ||
    medianOf(stars.map(({ parameters }) => stretchOf(parameters, axes))) > most
  )
    return UNCALIBRATED;

  const [means, spreads] = [new Float64Array(PARAMETERS), new Float64Array(PARAMETERS)];
  for (let index = STRETCH; index < PARAMETERS; index++) {
    const best = stars
      .toSorted((a, b) => a.errors[index] - b.errors[index])
      .slice(0, Math.max(LEAST_STARS, stars.length >> 1));
    const [mean, scatter] = medianAndScatter(Float64Array.from(best, ({ parameters }) => parameters[index]));
    const error = medianOf(best.map(({ errors }) => errors[index]));
    const uncertainty = Math.max(scatter, error) ** 2 / best.length;
    // What noise could have made is no reason to doubt the PSF.
    means[index] = index === BLUR ? mean : significantPart(mean, 2 * Math.sqrt(uncertainty));
    spreads[index] = Math.sqrt(
      Math.max(0, scatter ** 2 - error ** 2) +
        Math.min(uncertainty, UNCALIBRATED.spreads[index] ** 2) +
        LEAST_SPREAD ** 2,
    );
  }
  [means[BLUR], spreads[BLUR]] = [Math.max(0, Math.min(1, means[BLUR])), 0];
  // Only in the brightest does the PSF's error stand out from the noise.
  const brightest = stars.toSorted((a, b) => Math.abs(b.parameters[FLUX]) - Math.abs(a.parameters[FLUX]));
  const psfError = medianOf(brightest.slice(0, 2 * LEAST_STARS - 1).map((star) => star.psfError));
  return { means, spreads, psfError, count: stars.length };
}
