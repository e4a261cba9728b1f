import type { Notice } from '../image/notices';
import type { Sky } from '../measure/sky';
import type { Best } from '../solvers/run/held-out/best-iteration';
import { HeldOutSearch } from '../solvers/run/held-out/search';
import type { Budget } from '../solvers/run/loop';
import type { Method } from '../solvers/run/method';
import type { Call } from '../solvers/run/options';
import type { Steps } from '../solvers/run/steps';
import type { Denoising } from './denoise/stage';
import { type Choices, type DeconvolveOptions, isModelled } from './options';
import { signedMethod } from './signed';
import type { Survey } from './survey/survey';

/**
 * Dark rings cost a prediction nothing, so the highest sky is taken unless it predicts this much worse. Stars seen
 * through a PSF that is a little too wide are even predicted better with rings, and a volume whose PSF has too much
 * haze with a moat. The figure for `stars` applies only where they are left among the diffuse light.
 */
const SKY_TOLERANCE = { stars: 1.15, volume: 2, other: 1.002 };
/** A floor fills in whatever lies below it. One that adds more than this share of the flux is too high. */
const MOST_ADDED_FLUX = 0.02;

/** If the noise will be taken out, the run goes this many times as far as the held-out count. */
const OVERRUN = 1.45;

/** The skies to try, lowest first, with `undefined` for none. */
function skiesFor(
  survey: Survey,
  isStarField: boolean,
  { plan, options }: Call<DeconvolveOptions>,
): (Sky | undefined)[] {
  const isRuledOut =
    options.background !== undefined ||
    typeof options.initial === 'object' ||
    options.sky === 'none' ||
    plan.boundary === 'zero';
  const { skies, noise } = survey.sky.candidates();
  if (isRuledOut || skies.length === 0) return [undefined];
  if (options.sky === 'level' || options.sky === 'map')
    return [options.sky === 'map' ? skies.at(-1) : skies[0]];
  if (isStarField) return skies;
  // Non-negative data whose lowest level is lost in the noise have nothing to gain from it.
  return survey.summary.min >= 0 && skies[0].level <= noise ? [undefined] : [undefined, skies[0]];
}

interface Trial {
  sky?: Sky;
  best?: Best;
}

function chooseTrial(trials: Trial[], tolerance: number): Trial {
  const missOf = ({ best }: Trial): number => best?.typicalMiss ?? 0;
  const sound = trials.filter(({ sky, best }) => !sky || (best?.addedFlux ?? 0) <= MOST_ADDED_FLUX);
  const limit = Math.min(...sound.map(missOf)) * tolerance;
  return sound.findLast((trial) => missOf(trial) <= limit) ?? trials[0];
}

export interface Decision {
  method: Method;
  sky?: Sky;
  budget: Budget;
  denoising?: Denoising;
  notices: Notice[];
  choices: Pick<Choices, 'sky' | 'skyLevel' | 'heldOut' | 'signed' | 'denoise' | 'noise'>;
}

/** The choices for a film, which the first frame to be restored fills in and the others follow. */
export interface SharedChoices {
  /** Whether an image's planes are its frames. Otherwise each plane follows the same plane of the first frame. */
  planesAreFrames?: boolean;
  decisions?: Decision[];
}

/** A frame's own sky is of the kind that the first had, since a sample may bleach. All else is the same. */
function follow({ sky: kind, ...first }: Decision, survey: Survey): Decision {
  const { skies } = survey.sky.candidates();
  const own = first.choices.signed
    ? { kind: 'level' as const, level: kind!.level && survey.sky.middle }
    : skies.findLast((sky) => sky.kind === kind?.kind);
  const sky = kind && (own ?? skies[0]);
  return {
    ...first,
    sky,
    notices: [],
    choices: { ...first.choices, sky: sky?.kind ?? 'none', skyLevel: sky?.level ?? first.choices.skyLevel },
  };
}

/** Tries each sky on held-out pixels, for as long as there is time. */
function* trySkies(skies: (Sky | undefined)[], survey: Survey, search?: HeldOutSearch): Steps<Trial[]> {
  if (!search) return [{ sky: skies[0] }];
  const trials: Trial[] = [];
  for (const sky of skies) {
    search.wasCutShort ||= trials.length > 0 && search.isOutOfTime();
    if (search.wasCutShort) break;
    const best = yield* search.run(function* (tile) {
      return (yield* survey.pose(tile, sky))!.problem;
    });
    // A trial that was cut short cannot be compared with one that was not.
    if (trials.length === 0 || !search.wasCutShort) trials.push({ sky, best });
  }
  return trials;
}

/** Makes every choice for a surveyed image: its noise, its sky, the number of iterations and how to denoise. */
function* decideAfresh(survey: Survey, call: Call<DeconvolveOptions>, given: Method): Steps<Decision> {
  const { options, plan } = call;
  const { noise, noiseReport: report } = survey;
  const fixed: Budget = { iterations: options.iterations!, reason: 'iterations' };
  if ('solve' in given)
    return {
      method: given,
      budget: fixed,
      notices: [],
      choices: { sky: 'none', heldOut: 'none', noise: report },
    };

  const strength = Number(options.denoise);
  const { signed } = survey;
  const method = signed ? signedMethod(report.sigma, options.accelerate!) : given;
  const isStarField = !isModelled(options) && survey.sky.isMostlySky();
  const middle: Sky = { kind: 'level', level: options.background === undefined ? survey.sky.middle : 0 };
  const skies = signed ? [middle] : skiesFor(survey, isStarField, call);

  const stopsItself = options.stop?.heldOut !== false;
  const { reader, observedTiles: tiles, summary } = survey;
  const subject = { shape: reader.image.shape, tiles, usableCount: summary.usableCount, noise };
  const search = stopsItself || skies.length > 1 ? new HeldOutSearch(subject, method, call) : undefined;
  const isVolume = isModelled(options) && plan.psf.shape.filter((length) => length > 1).length === 3;
  const tolerance = SKY_TOLERANCE[isStarField ? 'stars' : isVolume ? 'volume' : 'other'];
  const { sky, best } = chooseTrial(yield* trySkies(skies, survey, search), tolerance);
  const { budget, notices } = stopsItself ? search!.conclude(best!) : { budget: fixed, notices: [] };
  // A run that ran away has noise that the model missed, and which would stay in.
  if (strength > 0 && budget.reason === 'heldOut' && best!.runawayAt === undefined)
    budget.iterations = Math.min(fixed.iterations, Math.round(OVERRUN * budget.iterations));

  const denoising: Denoising = {
    strength,
    // A floor is only an estimate of the sky, but data that are nowhere negative have no negative scene.
    slack: signed ? Infinity : !sky ? 0 : Math.min(report.sigma, survey.whole.min < 0 ? Infinity : sky.level),
  };
  return {
    ...{ method, sky, budget, notices },
    denoising: strength > 0 ? denoising : undefined,
    choices: {
      sky: sky?.kind ?? 'none',
      skyLevel: sky?.level ?? (isModelled(options) ? 0 : undefined),
      heldOut: search?.kind ?? 'none',
      signed,
      denoise: strength,
      noise: report,
    },
  };
}

/** Makes those choices, or follows the ones that have been made. */
export function* decide(
  survey: Survey,
  call: Call<DeconvolveOptions>,
  method: Method,
  sharedChoices: SharedChoices = {},
): Steps<Decision> {
  const [decisions, index] = [
    (sharedChoices.decisions ??= []),
    sharedChoices.planesAreFrames ? 0 : (call.place?.plane ?? 0),
  ];
  if (decisions[index]) return follow(decisions[index], survey);
  return (decisions[index] = yield* decideAfresh(survey, call, method));
}
