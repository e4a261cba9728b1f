// Finding an image's point sources, and taking them out of its tiles.
import type { Notice } from '../../image/notices';
import { type Region, type Tile, contains } from '../../image/region';
import { asVolume } from '../../image/shape';
import { type NoiseModel, gainThrough } from '../../measure/noise/model';
import { checkCalibration } from '../../measure/psf-checks/stars';
import { PROBE_COUNTS, type Probe, calibrate, probeSources } from '../../measure/sources/calibration';
import { SourceModel } from '../../measure/sources/model';
import { PointProfile } from '../../measure/sources/profile';
import { findSources } from '../../measure/sources/search';
import { PROBING, type Source, placeOf } from '../../measure/sources/source';
import { Stamps } from '../../measure/sources/stamp';
import { remainderOf } from '../../measure/sources/subtraction';
import { type Observation, withPixels } from '../../solvers/problem/observation';
import type { Call } from '../../solvers/run/options';
import type { Steps } from '../../solvers/run/steps';
import type { DeconvolveOptions } from '../options';
import { type TileNoise, varianceFunction } from '../survey/noise';
import type { Reading, TileReader } from '../survey/reader';

/** A tile as its point sources, if they were sought, and the light that they leave. */
export interface Separated extends Reading {
  diffuse: Observation;
  model?: SourceModel;
}

/** What is known of an image before its sources are. */
interface Surveyed {
  reader: TileReader;
  signed: boolean;
  sky: { middle: number };
  noise: NoiseModel;
  noiseOf(reading: Reading): TileNoise;
}

/** The sources of one image. Each tile is searched once, and then remembers what it holds. */
export class Separation {
  private readonly stamps: Stamps;
  private readonly signs: number[];
  private readonly sky: number;
  private calibration = PROBING;
  private readonly found = new Map<Tile, Source[]>();
  private last?: { tile: Tile; separated: Separated };

  constructor(
    private readonly survey: Surveyed,
    private readonly call: Call<DeconvolveOptions>,
    private readonly takesLimits: boolean,
  ) {
    this.stamps = new Stamps(new PointProfile(call.plan.psf), call.plan.shape);
    this.signs = survey.signed ? [1, -1] : [1];
    this.sky = survey.sky.middle || 0;
  }

  /** Compares the brightest sources of some tiles with the PSF. */
  *calibrate(tiles: readonly Tile[]): Steps<Notice[]> {
    let axes: number[] = [];
    for (const count of PROBE_COUNTS) {
      const probes: Probe[] = [];
      for (const tile of tiles) {
        const model = this.modelOf((yield* this.survey.reader.read(tile))!);
        const isInCore = (pixel: number[]): boolean =>
          contains(tile.core, pixel.slice(-tile.core.shape.length));
        probes.push(...probeSources(model, this.signs, isInCore, count));
        axes = model.axes;
      }
      const calibration = calibrate(probes, axes, count);
      if (calibration.count === 0 && probes.length >= count && count !== PROBE_COUNTS.at(-1)) continue;
      this.calibration = calibration;
      break;
    }
    return checkCalibration(this.calibration, this.stamps.profile, axes);
  }

  *of(tile: Tile, reading: Reading): Steps<Separated> {
    if (this.last?.tile === tile) return this.last.separated;
    this.last = undefined;
    const { observation, limits } = reading;
    const model = this.call.options.sources ? yield* this.fitted(tile, reading) : undefined;
    const rest = model
      ? yield* remainderOf(model)
      : limits.size > 0 && { pixels: Float64Array.from(observation.pixels.data), limits };
    const diffuse = rest ? withPixels(observation, rest.pixels, rest.limits, this.takesLimits) : observation;
    this.last = { tile, separated: { ...reading, diffuse, model } };
    return this.last.separated;
  }

  private *fitted(tile: Tile, reading: Reading): Steps<SourceModel | undefined> {
    const found = this.found.get(tile);
    if (found?.length === 0) return undefined;
    const model = this.modelOf(reading);
    for (const source of found ?? this.knownIn(tile.region, model))
      if (found || model.near(placeOf(source))[0]?.distance !== 0) model.add(source);
    if (!found) yield* findSources(model, this.signs);
    this.found.set(tile, [...model.sources]);
    if (model.sources.size === 0) return undefined;
    model.subtractWings();
    return model;
  }

  private knownIn(region: Region, model: SourceModel): Source[] {
    const { sources } = this.call.options;
    return (Array.isArray(sources) ? (sources as number[][]) : [])
      .filter((position) => contains(region, position))
      .map((position) =>
        model.knownAt(
          asVolume(
            position.map((at, axis) => at - region.start[axis]),
            0,
          ),
        ),
      );
  }

  private modelOf(reading: Reading): SourceModel {
    const { observation, limits } = reading;
    const { plan, options } = this.call;
    const engine = { backend: plan.workspace.backend, threads: options.threads };
    const [varianceAt, gain] = [
      varianceFunction(this.survey.noiseOf(reading), observation),
      gainThrough(this.survey.noise, plan.psf, engine),
    ];
    const data = {
      pixels: observation.pixels,
      usable: observation.usable,
      limits,
      varianceAt: (level: number, position: number) => gain * varianceAt(level, position),
      sky: this.sky,
      isPeriodic: plan.boundary === 'periodic',
      engine,
    };
    return new SourceModel(data, this.stamps, this.calibration);
  }
}
