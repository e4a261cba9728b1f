import type { Notice } from '../../image/notices';
import type { Tile } from '../../image/region';
import type { NoiseModel } from '../../measure/noise/model';
import { NoiseSurvey } from '../../measure/noise/survey';
import { coreWidths } from '../../measure/psf-width';
import { type Sky, SkySurvey, skyOver } from '../../measure/sky';
import {
  type Observation,
  type Summary,
  summariseRegion,
  withoutSky,
} from '../../solvers/problem/observation';
import { type Problem, poseProblem } from '../../solvers/problem/problem';
import { NoUsablePixels } from '../../solvers/problem/screening';
import type { Method } from '../../solvers/run/method';
import type { Call } from '../../solvers/run/options';
import type { Steps } from '../../solvers/run/steps';
import type { DeconvolveOptions, NoiseReport } from '../options';
import { type Separated, Separation } from '../sources/separation';
import { chooseNoise, noiseOfTile, typicalVariance } from './noise';
import { type TiledImage, TileReader } from './reader';

function combine(a: Summary, b: Summary): Summary {
  const usableCount = a.usableCount + b.usableCount;
  if (b.usableCount === 0) return a;
  const meanSignal =
    a.usableCount === 0
      ? b.meanSignal
      : (a.meanSignal * a.usableCount + b.meanSignal * b.usableCount) / usableCount;
  return { min: Math.min(a.min, b.min), max: Math.max(a.max, b.max), meanSignal, usableCount };
}

const NOTHING: Summary = { min: Infinity, max: -Infinity, meanSignal: 0, usableCount: 0 };

/** What is true of an image as a whole, so that each tile is posed as part of it and no seam can form. */
export class Survey {
  readonly notices: Notice[];
  noise!: NoiseModel;
  noiseReport!: NoiseReport;
  /** The tiles that have a usable pixel in their core. */
  observedTiles: readonly Tile[];
  /** Whether the sources have both signs. */
  signed = false;
  /** Of the image as it was given. */
  whole = NOTHING;
  /** These two are of its diffuse light, once that has been separated. */
  summary = NOTHING;
  sky!: SkySurvey;
  private separation?: Separation;
  private readonly summariesAbove = new Map<Sky, Summary>();
  private lowered?: { tile: Tile; sky: Sky; observation: Observation };

  /** Surveys an image. Pixels far below zero are faults, unless with them it looks like a difference image. */
  static *of(image: TiledImage, call: Call<DeconvolveOptions>, method: Method): Steps<Survey> {
    const run = (hasNegativeSources?: boolean): Steps<Survey> =>
      new Survey(new TileReader(image, call, { ...method, hasNegativeSources }), call, method).run();
    const survey = yield* run(call.options.signed);
    if (call.options.signed !== undefined || !survey.reader.droppedNegatives) return survey;
    const other = yield* run(true);
    return other.signed ? other : survey;
  }

  private constructor(
    readonly reader: TileReader,
    private readonly call: Call<DeconvolveOptions>,
    private readonly method: Method,
  ) {
    this.observedTiles = reader.image.tiles;
    this.notices = reader.notices;
  }

  private *run(): Steps<this> {
    const { options, plan } = this.call;
    yield* this.reader.scan();
    const patches = new NoiseSurvey(this.reader.image.shape);
    yield* this.summarise(patches);
    this.whole = this.summary;
    const measured = patches.measure(plan.psf);
    ({ model: this.noise, report: this.noiseReport } = chooseNoise(measured, options, this.notices));
    this.signed =
      options.signed ?? (this.summary.min < 0 && this.sky.hasBothSigns(Math.sqrt(typicalVariance(measured))));
    return this;
  }

  /** From now on the tiles are without their point sources, and have their clipped pixels as lower limits. */
  *separate(): Steps<void> {
    const separation = new Separation(this, this.call, Boolean(this.method.takesLimits));
    this.notices.push(...(yield* separation.calibrate(this.observedTiles)));
    this.separation = separation;
    yield* this.summarise();
  }

  /** What `separate` would say of the PSF, from the first tile alone. */
  *checkPsf(): Steps<Notice[]> {
    return yield* new Separation(this, this.call, false).calibrate(this.observedTiles.slice(0, 1));
  }

  /** Gives nothing for a tile with no usable pixel. */
  *read(tile: Tile): Steps<Separated | undefined> {
    const reading = yield* this.reader.read(tile);
    if (!reading) return undefined;
    if (this.separation) return yield* this.separation.of(tile, reading);
    return { ...reading, diffuse: reading.observation };
  }

  /** The noise of a tile. */
  noiseOf({ variances }: Pick<Separated, 'variances'>): ReturnType<typeof noiseOfTile> {
    return noiseOfTile(this.noise, this.whole.max - Math.min(0, this.whole.min), variances);
  }

  /** The problem of restoring a tile's diffuse light, above a sky. */
  *pose(tile: Tile, sky: Sky | undefined): Steps<(Separated & { problem: Problem }) | undefined> {
    const summary = sky ? yield* this.summaryAbove(sky) : this.summary;
    const separated = yield* this.read(tile);
    if (!separated) return undefined;
    const own = sky ? this.above(sky, tile, separated) : separated.diffuse;
    // An overlap can hold a pixel that the tile whose core it is has masked.
    const observation = {
      ...own,
      min: Math.min(summary.min, own.min),
      max: summary.max,
      meanSignal: summary.meanSignal,
    };
    const negativesAreNoise =
      sky !== undefined ||
      (summary.min < 0 && this.whole.min >= 0 && 'always') ||
      (this.method.fitsNegativePixels ?? false);
    return { ...separated, problem: poseProblem(observation, separated.options, negativesAreNoise, []) };
  }

  private *summarise(patches?: NoiseSurvey): Steps<void> {
    const [observed, sky] = [
      [] as Tile[],
      new SkySurvey(this.reader.image.shape, coreWidths(this.call.plan.psf)),
    ];
    let total = NOTHING;
    for (const tile of this.observedTiles) {
      const diffuse = (yield* this.read(tile))?.diffuse;
      const summary = diffuse && summariseRegion(diffuse, tile.core);
      if (!summary?.usableCount) continue;
      observed.push(tile);
      total = combine(total, summary);
      patches?.add(diffuse!, tile);
      if (!('solve' in this.method)) sky.add(diffuse!, tile);
    }
    if (observed.length === 0) throw new NoUsablePixels();
    [this.observedTiles, this.summary, this.sky] = [observed, total, sky];
  }

  /** A search and the final run ask for the same one. */
  private above(sky: Sky, tile: Tile, { diffuse }: Separated): Observation {
    if (this.lowered?.tile !== tile || this.lowered.sky !== sky) {
      this.lowered = undefined;
      this.lowered = { tile, sky, observation: withoutSky(diffuse, skyOver(sky, tile.region)) };
    }
    return this.lowered.observation;
  }

  private *summaryAbove(sky: Sky): Steps<Summary> {
    const { min, max, meanSignal, usableCount } = this.summary;
    if (sky.kind === 'level')
      return { min: min - sky.level, max: max - sky.level, meanSignal: meanSignal - sky.level, usableCount };
    if (!this.summariesAbove.has(sky)) {
      let summary = NOTHING;
      for (const tile of this.observedTiles)
        summary = combine(
          summary,
          summariseRegion(this.above(sky, tile, (yield* this.read(tile))!), tile.core),
        );
      this.summariesAbove.set(sky, summary);
    }
    return this.summariesAbove.get(sky)!;
  }
}
