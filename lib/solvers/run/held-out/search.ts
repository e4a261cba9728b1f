import { BoundedCache } from '../../../compute/bounded-cache';
import { type Notice, notice } from '../../../image/notices';
import type { Tile } from '../../../image/region';
import { sizeOf } from '../../../image/shape';
import { type NoiseModel, neighbourCorrelation } from '../../../measure/noise/model';
import { LoadedProblem } from '../../operator/loaded-problem';
import type { Problem } from '../../problem/problem';
import type { Budget } from '../loop';
import type { IterativeMethod } from '../method';
import { Monitor } from '../monitor';
import type { Call } from '../options';
import type { Steps } from '../steps';
import { type Best, type Sample, bestIteration } from './best-iteration';
import { Scorer, type Sums, addSums, sampleOf } from './scorer';
import { drawSplit, type Split, testedShare } from './split';

/** Small images are split up to several ways, to score about this many pixels. */
const WANTED_TESTS = 6000;
const MOST_FOLDS = 6;
/** Of a larger image in tiles, only a sample is searched. A volume's tiles cost far more, for their margins. */
const MOST_SEARCHED_PIXELS = { plane: 2 ** 24, volume: 2 ** 22 };
/** With fewer scored pixels in all, the best iteration is a matter of chance. */
const LEAST_TESTS = 30;
/** The count for an image that cannot choose its own. */
const FALLBACK_ITERATIONS = 10;

/** How far past the best iteration a trial runs before it believes that no better one is coming. */
function patienceAfter(iteration: number, folds: number): number {
  // The fewer pixels a trial scores, the bumpier its curve.
  return Math.ceil(1.3 * iteration) + 4 * folds;
}

/** The image that a search is about. */
export interface Subject {
  shape: readonly number[];
  /** The tiles that have something to score. */
  tiles: readonly Tile[];
  usableCount: number;
  noise: NoiseModel;
}

const WIDEST_GUARD = 2;
/** From this correlation between neighbours, the noise needs the widest guard. */
const WIDE_CORRELATION = 0.65;

interface Setting {
  /** How many pixels round each scored one share its noise, and so are hidden with it. */
  guard: number;
  watchesRunaway: boolean;
}

function judge(samples: readonly Sample[], { guard, watchesRunaway }: Setting): Best {
  return bestIteration(samples, { isCautious: guard > 0, watchesRunaway });
}

/** An even spread of the tiles, with about {@link MOST_SEARCHED_PIXELS} in their cores. */
function sampleTiles(tiles: readonly Tile[]): Tile[] {
  const { shape } = tiles[0].core;
  const count = Math.min(
    tiles.length,
    Math.ceil(MOST_SEARCHED_PIXELS[shape.length === 3 ? 'volume' : 'plane'] / sizeOf(shape)),
  );
  // The golden ratio keeps the sample from falling in one column of tiles.
  return Array.from(
    { length: count },
    (_, i) => tiles[Math.floor(((i + ((0.5 + i * 0.618) % 1)) * tiles.length) / count)],
  );
}

/** Chooses the number of iterations by how well the model predicts pixels that it was not shown. */
export class HeldOutSearch {
  /** What is held out: single pixels, blocks round them, or nothing because the image is too small. */
  readonly kind: 'pixels' | 'blocks' | 'none';
  private readonly guard: number;
  private readonly folds: number;
  private readonly mostIterations: number;
  /** Whether the time limit left part of the search undone. */
  wasCutShort = false;
  private trials = 0;
  /** Each sky is tried on the same split. */
  private readonly splits = new BoundedCache<Split>(1);
  /** Of the problem being searched. */
  private scale = 1;

  constructor(
    private readonly subject: Subject,
    private readonly method: IterativeMethod,
    private readonly call: Call,
  ) {
    this.mostIterations = call.options.iterations!;
    const correlation = neighbourCorrelation(subject.noise);
    this.guard = correlation > WIDE_CORRELATION ? WIDEST_GUARD : Number(correlation > 0);
    const tests = subject.usableCount * testedShare(subject.shape, this.guard);
    this.folds = Math.min(MOST_FOLDS, Math.ceil(WANTED_TESTS / tests));
    this.kind = this.guard > 0 ? 'blocks' : 'pixels';
    if (tests * this.folds < LEAST_TESTS) this.kind = 'none';
  }

  *run(pose: (tile: Tile) => Steps<Problem>): Steps<Best> {
    if (this.kind === 'none' || this.mostIterations === 0) {
      return { iteration: Math.min(this.mostIterations, FALLBACK_ITERATIONS), typicalMiss: 0, addedFlux: 0 };
    }
    const best = yield* this.pooled(pose, { guard: this.guard, watchesRunaway: true });
    if (best.runawayAt === undefined || this.isOutOfTime()) return best;
    // Detail that comes late looks the same, but unlike shared noise it also helps to predict across a gap.
    const acrossGaps = yield* this.pooled(pose, { guard: WIDEST_GUARD, watchesRunaway: false });
    return acrossGaps.iteration < best.runawayAt
      ? best
      : yield* this.pooled(pose, { guard: this.guard, watchesRunaway: false });
  }

  /** Runs a trial on each fold of each tile, again and for longer if their pooled scores call for it. */
  private *pooled(pose: (tile: Tile) => Steps<Problem>, setting: Setting): Steps<Best> {
    const parts = sampleTiles(this.subject.tiles).flatMap((tile) =>
      Array.from({ length: this.folds }, (_, fold) => ({ tile, fold, curve: [] as Sums[] })),
    );
    for (let least = 0; ;) {
      for (const part of parts) {
        if (part.curve.length >= Math.max(least, 1)) continue;
        const curve = yield* this.trial(yield* pose(part.tile), part.tile, part.fold, least, setting);
        if (curve.length > part.curve.length) part.curve = curve;
        if (this.isOutOfTime()) break;
        least ||= part.curve.length;
      }
      // Once the time is up, the parts that have not caught up with the first are left out.
      const curves = parts
        .map(({ curve }) => curve)
        .filter((curve, _, [first]) => !this.isOutOfTime() || curve.length >= first.length);
      const length = Math.min(...curves.map((curve) => curve.length));
      const samples: Sample[] = [];
      while (samples.length < Math.min(length, this.lengthWanted(samples, setting))) {
        samples.push(sampleOf(curves.map((curve) => curve[samples.length]).reduce(addSums), this.scale));
      }
      const isKnown = samples.length >= this.lengthWanted(samples, setting);
      if (isKnown || this.isOutOfTime()) {
        const best = judge(samples, setting);
        this.wasCutShort ||= !isKnown || curves.length < parts.length;
        return { ...best, wasImproving: !isKnown && best.iteration === samples.length };
      }
      least = Math.min(this.mostIterations, 2 * length);
    }
  }

  private lengthWanted(samples: readonly Sample[], setting: Setting): number {
    return Math.min(this.mostIterations, patienceAfter(judge(samples, setting).iteration, this.folds));
  }

  /** A search may take half of a time limit. */
  isOutOfTime(): boolean {
    return performance.now() > this.call.began + (1000 * (this.call.options.stop?.timeLimit ?? Infinity)) / 2;
  }

  /** The sums after each iteration: `length` of them, or for 0 as many as this trial alone calls for. */
  private *trial(
    problem: Problem,
    tile: Tile,
    fold: number,
    length: number,
    setting: Setting,
  ): Steps<Sums[]> {
    const { plan, options, place } = this.call;
    const split = this.splits.get(`${this.subject.tiles.indexOf(tile)} ${setting.guard} ${fold}`, () =>
      drawSplit(
        this.subject.shape,
        tile,
        setting.guard,
        options.seed!,
        fold,
        this.subject.noise.fixedPattern > 0,
      ),
    );
    const release = plan.workspace.mark();
    const loaded = new LoadedProblem(plan, { ...problem, truth: undefined }, split.training);
    const scorer = new Scorer(loaded, split.testing, tile.core);
    const running = this.method.start(loaded, new Monitor(loaded, { required: [], ifFree: [] }, scorer));
    this.scale = problem.units.scale;
    const trial = ++this.trials;
    const [curve, samples]: [Sums[], Sample[]] = [[], []];
    do {
      running.step(false);
      curve.push(scorer.read());
      samples.push(sampleOf(curve.at(-1)!, this.scale));
      options.onSearch?.({ ...place, trial, iteration: curve.length, score: samples.at(-1)!.score });
      yield;
    } while (curve.length < (length || this.lengthWanted(samples, setting)) && !this.isOutOfTime());
    release();
    return curve;
  }

  /** How long the final run is, and what the caller should know of how that was chosen. */
  conclude({ iteration, runawayAt, isNoiseShared, wasImproving }: Best): {
    budget: Budget;
    notices: Notice[];
  } {
    const { kind, guard, mostIterations } = this;
    const notices: Notice[] = [];
    const cause =
      'Neighbouring pixels seem to share their noise, as they do after resampling or lossy compression, so';
    const shared =
      runawayAt === undefined
        ? `blocks ${2 * guard + 1} pixels wide were held out.`
        : 'holding pixels out could not tell when to stop. The run stopped where the picture was steadiest.';
    if (kind === 'none')
      notices.push(
        notice.tooSmallToSearch`The image is too small to choose a number of iterations, so at most ${FALLBACK_ITERATIONS} were run.`,
      );
    else if (guard > 0 || isNoiseShared) notices.push(notice.sharedNoise`${cause} ${shared}`);
    if (this.wasCutShort) {
      notices.push(
        notice.searchCutShort`The search for the number of iterations may take half of {stop.timeLimit}, and was cut short. The number may be far from the best; allow more time.`,
      );
    }
    // A search that was still improving sets no limit, so the clock does.
    const iterations = wasImproving ? mostIterations : iteration;
    const reason =
      kind === 'none' || iterations === mostIterations
        ? 'iterations'
        : this.wasCutShort
          ? 'timeLimit'
          : 'heldOut';
    return { budget: { iterations, reason }, notices };
  }
}
