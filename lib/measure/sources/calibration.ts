// What an image's brightest sources say of its PSF.
import { medianAndScatter, medianOf, quantile } from '../../image/statistics';
import { type Candidate, MatchedFilter } from './detection';
import type { SourceModel } from './model';
import { BLUR, FLUX, PARAMETERS, STRETCH } from './profile';
import { Selection, screen } from './selection';
import { type Calibration, type Source, UNCALIBRATED, stretchOf } from './source';

/** How many of the highest peaks are fitted, and how many must turn out to be stars. */
const STARS = { most: 32, least: 3 };
/** The stars are the narrowest sequence: within this of the lower quartile, in the logarithm of the width. */
const SEQUENCE_WIDTH = 0.12;
/** Sources that are wider than the PSF by more than this are taken to be resolved. */
const MOST_STRETCH = 0.25;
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
  wanted?: (pixel: number[]) => boolean,
): Probe[] {
  return new MatchedFilter(model).candidates(signs, wanted).map((candidate) => {
    const group = screen(model, model.sourceAt(candidate.pixel, candidate.flux));
    if (group.length === 0) return candidate;
    const selection = new Selection(model, group.with(0, { ...group[0], isLoose: group.length === 1 }));
    const isWhole = !selection.cutout.positions.some((position) => model.data.limits.has(position));
    if (!isWhole || selection.drop()) return candidate;
    selection.adjustPsfError();
    if (!selection.standsClear()) return candidate;
    selection.split();
    const [source] = selection.best.sources;
    return stretchOf(source.errors, model.axes) < SEQUENCE_WIDTH ? { ...candidate, source } : candidate;
  });
}

/** The calibration that the probes of all an image's tiles give. */
export function calibrate(probes: readonly Probe[], axes: readonly number[]): Calibration {
  const fitted = probes
    .toSorted((a, b) => Math.abs(b.flux) - Math.abs(a.flux))
    .slice(0, STARS.most)
    .flatMap(({ source }) => source ?? []);
  const widths = Float64Array.from(fitted, ({ parameters }) => stretchOf(parameters, axes));
  const narrow = quantile(widths.toSorted(), 0.25);
  const stars = fitted.filter((_, i) => Math.abs(widths[i] - narrow) < SEQUENCE_WIDTH);
  if (stars.length < STARS.least || narrow > MOST_STRETCH) return UNCALIBRATED;

  const [means, spreads] = [new Float64Array(PARAMETERS), new Float64Array(PARAMETERS)];
  for (let index = STRETCH; index < PARAMETERS; index++) {
    const best = stars
      .toSorted((a, b) => a.errors[index] - b.errors[index])
      .slice(0, Math.max(STARS.least, stars.length >> 1));
    const [mean, scatter] = medianAndScatter(Float64Array.from(best, ({ parameters }) => parameters[index]));
    const error = medianOf(best.map(({ errors }) => errors[index]));
    const uncertainty = Math.max(scatter, error) ** 2 / best.length;
    means[index] = mean;
    spreads[index] = Math.sqrt(Math.max(0, scatter ** 2 - error ** 2) + uncertainty + LEAST_SPREAD ** 2);
  }
  [means[BLUR], spreads[BLUR]] = [Math.max(0, Math.min(1, means[BLUR])), 0];
  // Only in the brightest does the PSF's error stand out from the noise.
  const brightest = stars.toSorted((a, b) => Math.abs(b.parameters[FLUX]) - Math.abs(a.parameters[FLUX]));
  const psfError = medianOf(brightest.slice(0, 2 * STARS.least - 1).map((star) => star.psfError));
  return { means, spreads, psfError, count: stars.length };
}
