import { levelAt, viewPixels } from '../../image/input';
import { choice, type Notice, notice } from '../../image/notices';
import type { Tile } from '../../image/region';
import { quantile, sortedSample } from '../../image/statistics';
import type { Image, Pixels } from '../../image/types';
import { findBlanks, hasWideBlank, ZeroSurvey } from '../../measure/blanks';
import { coreWidths } from '../../measure/psf-width';
import { SaturationFinder, withoutTrails } from '../../measure/saturation';
import { cropCompanions, readCompanion, readFiniteCompanion } from '../../solvers/problem/companions';
import { type Observation, readObservation } from '../../solvers/problem/observation';
import { NoUsablePixels } from '../../solvers/problem/screening';
import type { Method } from '../../solvers/run/method';
import type { Call } from '../../solvers/run/options';
import type { Steps } from '../../solvers/run/steps';
import { type DeconvolveOptions, isModelled } from '../options';
import { maskBadPixels } from './bad-pixels';
import { readVariance } from './noise';
import { VarianceWeights } from './weights';

/** An image that can be read a tile at a time. One that fits in memory is a single tile. */
export interface TiledImage {
  shape: readonly number[];
  tiles: readonly Tile[];
  read(tile: Tile): Steps<Image>;
}

/** A tile's data, with all that is wrong with them masked. */
export interface Reading {
  observation: Observation;
  /** The caller's, with the arrays among them cut to the tile. */
  options: DeconvolveOptions;
  notices: Notice[];
  /** Not 0 where the image has no data. */
  blanks?: Uint8Array;
  /** By position, the least that each clipped pixel holds. */
  limits: Map<number, number>;
  /** The caller's variance of each pixel. */
  variances?: Pixels;
}

/** Reads the tiles of an image, and screens each by what is true of the whole. */
export class TileReader {
  readonly notices: Notice[] = [];
  saturation?: number;
  droppedNegatives = false;
  private zerosAreBlank = false;
  private weights?: VarianceWeights;
  private last?: { tile: Tile; reading?: Reading };

  constructor(
    readonly image: TiledImage,
    private readonly call: Call<DeconvolveOptions>,
    private readonly method: Method,
  ) {}

  /** Finds the level at which the image is clipped, whether its zeros are blank, and what its variances imply. */
  *scan(): Steps<void> {
    const { options, plan } = this.call;
    this.saturation = options.saturation;
    if (typeof options.variance === 'object' && isModelled(options)) {
      this.weights = new VarianceWeights();
      for (const tile of this.image.tiles) {
        const { variance } = cropCompanions(options, tile.region, this.image.shape);
        this.weights.add(
          viewPixels(yield* this.image.read(tile), 'image'),
          readVariance(variance, tile.region.shape)!,
          tile.core,
        );
      }
    }
    if (options.badPixels === false) return;
    const [finder, zeros] = [new SaturationFinder(isModelled(options)), new ZeroSurvey(plan.psf)];
    for (const tile of this.image.tiles) {
      const pixels = viewPixels(yield* this.image.read(tile), 'image');
      zeros.add(pixels);
      if (options.saturation === undefined) finder.add(pixels, tile.core);
    }
    this.zerosAreBlank = zeros.areBlank();
    if (options.saturation !== undefined) return;
    this.saturation = finder.level();
    const treatment = isModelled(options) ? 'taken as lower limits' : 'masked and filled from the model';
    if (this.saturation !== undefined)
      this.notices.push(
        notice.saturation`The image seems to be clipped at ${Number(this.saturation.toPrecision(7))}, so pixels at that level were ${treatment}.`,
      );
  }

  /** Gives nothing for a tile with no usable pixel. */
  *read(tile: Tile): Steps<Reading | undefined> {
    if (this.last?.tile === tile) return this.last.reading;
    this.last = undefined;
    const image = yield* this.image.read(tile);
    try {
      this.last = { tile, reading: this.screen(image, tile) };
    } catch (error) {
      if (!(error instanceof NoUsablePixels)) throw error;
      this.last = { tile };
    }
    yield;
    return this.last.reading;
  }

  private screen(image: Image, { region }: Tile): Reading {
    const notices: Notice[] = [];
    const options = {
      ...cropCompanions(this.call.options, region, this.image.shape),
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
    const variances = readVariance(options.variance, region.shape);
    const given =
      this.weights && options.weights && readFiniteCompanion(options.weights, 'weights', region.shape);
    const weights = this.weights?.of(pixels, variances!, given) ?? options.weights;
    const observation = readObservation(image, { ...options, mask, weights }, notices, this.method);
    this.droppedNegatives ||= notices.some(({ code }) => code === 'wildPixels');

    const flat = options.flat === undefined ? 1 : readCompanion(options.flat, 'flat', region.shape);
    if (isModelled(options) && observation.saturated.length > 0)
      observation.saturated = withoutTrails(
        pixels,
        observation.saturated,
        Math.max(0, quantile(sortedSample(pixels.data), 0.25)),
      );
    const { saturated, readLevel } = observation;
    const limitAt = (position: number): number =>
      ((this.call.options.saturation ?? pixels.data[position]) + readLevel) / levelAt(flat, position) -
      readLevel;
    const limits = new Map(saturated.map((position) => [position, limitAt(position)]));
    return { observation, options, notices, blanks, limits, variances };
  }
}
