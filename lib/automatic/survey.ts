import { viewPixels } from '../image/input';
import { choice, type Notice, notice } from '../image/notices';
import { type Tile, cropPixels } from '../image/region';
import type { Image } from '../image/types';
import { findBlanks, hasWideBlank, ZeroSurvey } from '../measure/blanks';
import { NoiseSurvey } from '../measure/noise/survey';
import { checkAgainstStars } from '../measure/psf-checks/stars';
import { coreWidths } from '../measure/psf-width';
import { SaturationFinder } from '../measure/saturation';
import { type Sky, SkySurvey, skyOver } from '../measure/sky';
import { cropCompanions } from '../solvers/problem/companions';
import {
  type Observation,
  type Summary,
  readObservation,
  summariseRegion,
  withoutSky,
} from '../solvers/problem/observation';
import { type Problem, poseProblem } from '../solvers/problem/problem';
import { NoUsablePixels } from '../solvers/problem/screening';
import type { Method } from '../solvers/run/method';
import type { Call } from '../solvers/run/options';
import type { Steps } from '../solvers/run/steps';
import { maskBadPixels } from './bad-pixels';
import { typicalVariance } from './noise';
import type { DeconvolveOptions } from './options';

/** An image that can be read a tile at a time. One that fits in memory is a single tile. */
export interface TiledImage {
  shape: readonly number[];
  tiles: readonly Tile[];
  read(tile: Tile): Steps<Image>;
}

interface Look {
  observation: Observation;
  /** The caller's, with the arrays among them cut to the tile. */
  options: DeconvolveOptions;
  notices: Notice[];
  /** Not 0 where the image has no data. */
  blanks?: Uint8Array;
}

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
  readonly notices: Notice[] = [];
  readonly sky: SkySurvey;
  /** As measured. */
  noise!: ReturnType<NoiseSurvey['measure']>;
  /** The tiles that have a usable pixel in their core. */
  readonly observedTiles: Tile[] = [];
  /** Whether the sources have both signs. */
  signed = false;
  saturation?: number;
  private zerosAreBlank = false;
  private droppedNegatives = false;
  summary = NOTHING;
  private readonly summariesAbove = new Map<Sky, Summary>();
  private last?: { tile: Tile; look?: Look; lowered?: { sky: Sky; observation: Observation } };

  /** Surveys an image. Pixels far below zero are faults, unless with them it looks like a difference image. */
  static *of(image: TiledImage, call: Call<DeconvolveOptions>, method: Method): Steps<Survey> {
    const { signed } = call.options;
    const survey = yield* new Survey(image, call, { ...method, hasNegativeSources: signed }).run();
    if (signed !== undefined || !survey.droppedNegatives) return survey;
    const other = yield* new Survey(image, call, { ...method, hasNegativeSources: true }).run();
    return other.signed ? other : survey;
  }

  private constructor(
    readonly image: TiledImage,
    private readonly call: Call<DeconvolveOptions>,
    private readonly method: Method,
  ) {
    this.sky = new SkySurvey(image.shape, coreWidths(call.plan.psf));
  }

  private *run(): Steps<this> {
    const { tiles } = this.image;
    yield* this.findLimits();
    const patches = new NoiseSurvey(this.image.shape);
    for (const tile of tiles) {
      const observation = (yield* this.look(tile))?.observation;
      const summary = observation && summariseRegion(observation, tile.core);
      if (!summary?.usableCount) continue;
      if (this.observedTiles.push(tile) === 1)
        this.notices.push(...checkAgainstStars(observation!.pixels, this.call.plan.psf));
      this.summary = combine(this.summary, summary);
      patches.add(observation!, tile);
      if ('solve' in this.method) continue;
      this.sky.add(observation!, tile);
    }
    if (this.observedTiles.length === 0) throw new NoUsablePixels();
    this.noise = patches.measure(this.call.plan.psf);
    this.signed =
      this.call.options.signed ??
      (this.summary.min < 0 && this.sky.hasBothSigns(Math.sqrt(typicalVariance(this.noise))));
    return this;
  }

  /** A tile's problem above a sky, or nothing if it has no usable pixel. */
  *pose(
    tile: Tile,
    sky: Sky | undefined,
  ): Steps<(Omit<Look, 'observation'> & { problem: Problem }) | undefined> {
    const summary = sky ? yield* this.summaryAbove(sky) : this.summary;
    const look = yield* this.look(tile);
    if (!look) return undefined;
    const { options, notices, blanks } = look;
    const own = sky ? this.lastAbove(sky) : look.observation;
    // An overlap can hold a pixel that the tile whose core it is has masked.
    const observation = {
      ...own,
      min: Math.min(summary.min, own.min),
      max: summary.max,
      meanSignal: summary.meanSignal,
    };
    return {
      problem: poseProblem(
        observation,
        options,
        sky !== undefined || (this.method.fitsNegativePixels ?? false),
        [],
      ),
      options,
      notices,
      blanks,
    };
  }

  /** Finds the level at which the image is clipped, and whether its zeros are blank. */
  private *findLimits(): Steps<void> {
    const { saturation, badPixels } = this.call.options;
    this.saturation = saturation;
    if (badPixels === false) return;
    const [finder, zeros] = [new SaturationFinder(), new ZeroSurvey(this.call.plan.psf)];
    for (const tile of this.image.tiles) {
      const pixels = viewPixels(yield* this.image.read(tile), 'image');
      zeros.add(pixels);
      if (saturation === undefined) finder.add(cropPixels(pixels, tile.core).data);
    }
    this.zerosAreBlank = zeros.areBlank();
    if (saturation !== undefined) return;
    this.saturation = finder.level();
    if (this.saturation !== undefined)
      this.notices.push(
        notice.saturation`The image seems to be clipped at ${this.saturation}, so pixels at that level were masked and filled from the model.`,
      );
  }

  /** The tile that was last looked at, without a sky. A search and the final run ask for the same one. */
  private lastAbove(sky: Sky): Observation {
    const last = this.last!;
    if (last.lowered?.sky !== sky) {
      last.lowered = undefined;
      last.lowered = { sky, observation: withoutSky(last.look!.observation, skyOver(sky, last.tile.region)) };
    }
    return last.lowered.observation;
  }

  private *summaryAbove(sky: Sky): Steps<Summary> {
    const { min, max, meanSignal, usableCount } = this.summary;
    if (sky.kind === 'level')
      return { min: min - sky.level, max: max - sky.level, meanSignal: meanSignal - sky.level, usableCount };
    if (!this.summariesAbove.has(sky)) {
      let summary = NOTHING;
      for (const tile of this.observedTiles) {
        yield* this.look(tile);
        summary = combine(summary, summariseRegion(this.lastAbove(sky), tile.core));
      }
      this.summariesAbove.set(sky, summary);
    }
    return this.summariesAbove.get(sky)!;
  }

  private *look(tile: Tile): Steps<Look | undefined> {
    if (this.last?.tile === tile) return this.last.look;
    this.last = undefined;
    const image = yield* this.image.read(tile);
    const notices: Notice[] = [];
    const options = {
      ...cropCompanions(this.call.options, tile.region, this.image.shape),
      saturation: this.saturation,
    };
    const [pixels, { psf }] = [viewPixels(image, 'image'), this.call.plan];
    const blanks = findBlanks(pixels, this.zerosAreBlank);
    const mask =
      options.badPixels === false ? options.mask : maskBadPixels(pixels, options.mask, blanks, psf, notices);
    if (blanks && !options.blanks && hasWideBlank(blanks, pixels.shape, coreWidths(psf)))
      notices.push(
        notice.wideBlank`A blank region is wider than the PSF, so what fills it is invented, and adds to the sum. Use ${choice('blanks', 'keep')} to leave it blank.`,
      );
    try {
      const observation = readObservation(image, { ...options, mask }, notices, this.method);
      this.droppedNegatives ||= notices.some(({ code }) => code === 'wildPixels');
      this.last = { tile, look: { observation, options, notices, blanks } };
    } catch (error) {
      if (!(error instanceof NoUsablePixels)) throw error;
      this.last = { tile };
    }
    yield;
    return this.last.look;
  }
}
