import { copyPixels } from '../image/input';
import type { Notice } from '../image/notices';
import { checkPerAxis } from '../image/options';
import { type Tile, contains } from '../image/region';
import type { FloatImage } from '../image/types';
import { coreWidths } from '../measure/psf-width';
import { FLUX, POSITION } from '../measure/sources/profile';
import { type Source, placeOf } from '../measure/sources/source';
import { holdToPsf, refitSources } from '../measure/sources/subtraction';
import { runMethod } from '../solvers/run/driver';
import type { Call } from '../solvers/run/options';
import type { Outcome } from '../solvers/run/restoration';
import type { Steps } from '../solvers/run/steps';
import type { Decision } from './decide';
import { type Finished, finishEstimate } from './finishing';
import { type DeconvolveOptions, type PointSource, isModelled } from './options';
import { fillUnseen } from './residual/fill';
import { type Misfit, measureMisfit } from './residual/fit';
import { Drawing } from './sources/drawing';
import { varianceFunction } from './survey/noise';
import type { Survey } from './survey/survey';
import { PICTURES, type Picture } from './tiles/store';

/** What restoring a tile or an image gives, besides its pictures. */
export type Report = Omit<Outcome, 'image'> & { sources: PointSource[]; misfit?: Misfit };

/** Those of a tile's sources that lie in its core, in the coordinates of the whole image. */
function listSources(sources: readonly Source[], { region, core }: Tile, isPeriodic: boolean): PointSource[] {
  const { start, shape } = region;
  return sources.flatMap((source) => {
    const { parameters, errors, isClipped = false } = source;
    const place = placeOf(source)
      .slice(-shape.length)
      .map((at, axis) => (isPeriodic ? at - shape[axis] * Math.floor((at + 0.5) / shape[axis]) : at));
    if (!contains(core, place)) return [];
    return {
      position: place.map((at, axis) => at + start[axis]),
      flux: parameters[FLUX],
      fluxError: errors[FLUX],
      positionError: Math.hypot(...errors.subarray(POSITION, POSITION + 3)) / Math.sqrt(shape.length),
      clipped: isClipped,
    };
  });
}

/** The final run on one tile, which may be the whole image, and all that follows it. Gives nothing for a blank tile. */
export function* restoreTile(
  survey: Survey,
  tile: Tile,
  { sky, method, budget, denoising }: Decision,
  call: Call<DeconvolveOptions>,
): Steps<(Report & Partial<Record<Picture, FloatImage>> & { screening: Notice[] }) | undefined> {
  const posed = yield* survey.pose(tile, sky);
  if (!posed) return undefined;
  const { options, problem, observation, model, blanks } = posed;
  const [{ region }, { psf, boundary, workspace }] = [tile, call.plan];
  const resolution =
    options.resolution === undefined
      ? undefined
      : checkPerAxis(options.resolution, 'resolution', region.shape.length);
  const noise = {
    ...survey.noiseOf(posed),
    region,
    whole: survey.reader.image.shape,
    seed: options.seed ?? 0,
  };
  if (model) {
    const data = new Float64Array(model.residual.length);
    new Drawing(model, survey.signed).addTo(data, model.sources);
    problem.points = { data, shape: region.shape };
  }
  const finishing = {
    noise,
    denoising,
    resolution,
    uncertainty: options.uncertainty,
    blurs: options.sources !== undefined,
  };
  const { blurred, ...outcome } = (yield* runMethod(
    problem,
    method,
    budget,
    { ...call, options },
    (loaded, iterations) => finishEstimate(loaded, method, iterations, finishing),
  )) as Outcome & Finished;

  if (isModelled(options) && outcome.iterations > 0)
    fillUnseen(outcome.image, observation, psf, { backend: workspace.backend, threads: options.threads });
  const parts = options.parts && {
    diffuse: copyPixels(outcome.image, outcome.image.dtype),
    residual: blurred,
  };
  let sources: Source[] = [];
  if (model) {
    sources = outcome.iterations > 0 ? yield* refitSources(model, blurred!.data) : [...model.sources];
    const drawing = new Drawing(model, survey.signed, resolution);
    drawing.addTo(outcome.image.data, sources);
    if (outcome.uncertainty) drawing.addErrorsTo(outcome.uncertainty.data, sources);
    holdToPsf(model);
  }
  const misfit =
    blurred &&
    measureMisfit(blurred.data, posed, varianceFunction(noise, observation), tile, coreWidths(psf));
  const restored = {
    ...outcome,
    ...parts,
    sources: listSources(sources, tile, boundary === 'periodic'),
    misfit,
    screening: posed.notices,
  };
  if (options.blanks === 'keep')
    for (const picture of PICTURES.map((name) => restored[name]))
      blanks?.forEach((blank, i) => blank && picture && (picture.data[i] = NaN));
  return restored;
}
