import type { Notice } from '../image/notices';
import { checkPerAxis } from '../image/options';
import type { Tile } from '../image/region';
import { runMethod } from '../solvers/run/driver';
import type { Call } from '../solvers/run/options';
import type { Outcome } from '../solvers/run/restoration';
import type { Steps } from '../solvers/run/steps';
import type { Decision } from './decide';
import { type Finishing, finishEstimate } from './finishing';
import { readVariance } from './noise';
import type { Deconvolution, DeconvolveOptions } from './options';
import type { Survey } from './survey';

/** The final run on one tile, which may be the whole image, and all that follows it. Gives nothing for a blank tile. */
export function* restoreTile(
  survey: Survey,
  tile: Tile,
  decision: Decision,
  call: Call<DeconvolveOptions>,
): Steps<(Outcome & Pick<Deconvolution, 'uncertainty'> & { screening: Notice[] }) | undefined> {
  const posed = yield* survey.pose(tile, decision.sky);
  if (!posed) return undefined;
  const { options, problem, notices: screening, blanks } = posed;
  const { method, budget, denoising } = decision;
  const { region } = tile;
  const finishing: Finishing = {
    noise: {
      ...decision.noise,
      known: readVariance(options.variance, region.shape, decision.noise),
      region,
      whole: survey.image.shape,
      seed: options.seed ?? 0,
    },
    denoising,
    resolution:
      options.resolution === undefined
        ? undefined
        : checkPerAxis(options.resolution, 'resolution', region.shape.length),
    uncertainty: options.uncertainty,
  };
  const outcome = yield* runMethod(problem, method, budget, { ...call, options }, (loaded, iterations) =>
    finishEstimate(loaded, method, iterations, finishing),
  );
  if (options.blanks === 'keep')
    for (const picture of [outcome.image, (outcome as Partial<Deconvolution>).uncertainty])
      blanks?.forEach((blank, i) => blank && picture && (picture.data[i] = NaN));
  return { ...outcome, screening };
}
