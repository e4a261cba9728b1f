/** What a trial sees after an iteration: how badly it predicts the pixels held out, and its `relativeChange`. */
export interface Sample {
  /** The norm of the misses, which is ruled by what is bright, as the error of a picture is. */
  score: number;
  /** The sum of their magnitudes, to which the faint parts of the picture matter too. */
  typicalMiss: number;
  change: number;
  /** How much more flux the model has than the data, as a share of the sum of their magnitudes. */
  addedFlux: number;
  /** About the share of the pixels that are changing: 0.64 for Gaussian noise, and little for stars. */
  breadth: number;
}

export interface Judgement {
  /** Stop where the faint parts are predicted best, because the scores are less to be trusted. */
  isCautious: boolean;
  /** Stop where the picture was steadiest, if it runs away while the prediction still improves. */
  watchesRunaway: boolean;
}

export interface Best {
  iteration: number;
  /** The least of the run. Those of one search can be compared. */
  typicalMiss: number;
  /** At that iteration. */
  addedFlux: number;
  /** If the prediction was still improving while the picture seemed to be swamped by noise, the iteration at which it did. */
  runawayAt?: number;
  /** Whether the prediction gained more after that than it does by chance. */
  isNoiseShared?: boolean;
  /** Whether the time ran out while the prediction was still improving. */
  wasImproving?: boolean;
}

/** How much worse than the best a prediction may get while the picture is still settling. */
const SCORE_TOLERANCE = 1.05;
const CHANCE_GAIN = 1.02;
/** How much steadier a later iteration must be than the one that predicts best. */
const STEADIER = 0.8;
/** With independent noise, the best prediction comes well before the picture is this much less steady than it was. */
const RUNAWAY = 1.8;
/** Stars that sharpen unsettle the picture too, but in fewer of its pixels than this. */
const LEAST_BREADTH_OF_NOISE = 0.15;

/** The change for each doubling of the count: it falls while the picture settles, and rises once it is noise that grows. */
function unsteadinessOf(samples: readonly Sample[]): number[] {
  return samples.map(({ change }, index) => (index + 0.3) * change);
}

/** The steadiest iteration, if by `end` the picture has run away from it and is less steady than ever before. */
function steadiestBeforeRunaway(
  samples: readonly Sample[],
  end: number,
): { steadiest: number; index: number } | undefined {
  const unsteadiness = unsteadinessOf(samples);
  // The first step only leaves the flat start.
  for (
    let [index, steadiest, most] = [2, 1, unsteadiness[1]];
    index <= end;
    most = Math.max(most, unsteadiness[index++])
  ) {
    if (unsteadiness[index] < unsteadiness[steadiest]) steadiest = index;
    const isRunaway = unsteadiness[index] > Math.max(most, RUNAWAY * unsteadiness[steadiest]);
    if (isRunaway && samples[index].breadth > LEAST_BREADTH_OF_NOISE) return { steadiest, index };
  }
  return undefined;
}

/**
 * The iteration that predicts best; or a later one that predicts nearly as well, if the picture is steadier there.
 * Stars go on sharpening long after their blurred image has stopped changing, so prediction alone stops too soon.
 */
export function bestIteration(samples: readonly Sample[], { isCautious, watchesRunaway }: Judgement): Best {
  if (samples.length === 0) return { iteration: 1, typicalMiss: 0, addedFlux: 0 };
  const leastBy = (key: keyof Sample): number =>
    samples.reduce((least, sample, index) => (sample[key] < samples[least][key] ? index : least), 0);
  const unsteadiness = unsteadinessOf(samples);
  const predictive = leastBy(isCautious ? 'typicalMiss' : 'score');
  const runaway = watchesRunaway && steadiestBeforeRunaway(samples, predictive);
  if (runaway) {
    const steadiest = samples[runaway.steadiest];
    const isNoiseShared = steadiest.score > CHANCE_GAIN * samples[predictive].score;
    return { ...steadiest, iteration: runaway.steadiest + 1, runawayAt: runaway.index + 1, isNoiseShared };
  }

  const limit = isCautious ? 0 : SCORE_TOLERANCE * samples[predictive].score;
  let best = predictive;
  for (let index = best + 1; index < samples.length && samples[index].score < limit; index++) {
    if (unsteadiness[index] < Math.min(unsteadiness[best], STEADIER * unsteadiness[predictive])) best = index;
  }
  return { ...samples[best], iteration: best + 1, typicalMiss: samples[leastBy('typicalMiss')].typicalMiss };
}
