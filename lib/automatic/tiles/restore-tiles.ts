import { createImage } from '../../image/create';
import { copyValues } from '../../image/input';
import { type Notice, notice } from '../../image/notices';
import { type Region, type Tile, placeOfCore, viewOf } from '../../image/region';
import type { FloatImage, Image } from '../../image/types';
import type { HistoryEntry } from '../../solvers/run/history';
import type { Call } from '../../solvers/run/options';
import { mergeNotices } from '../../solvers/run/stack';
import { type Steps, awaiting } from '../../solvers/run/steps';
import type { Decision } from '../decide';
import type { DeconvolveOptions } from '../options';
import { addMisfits } from '../residual/fit';
import { type Report, restoreTile } from '../restore-tile';
import type { Survey } from '../survey/survey';
import { PICTURES, type Picture, type TileStore } from './store';

/** One image, or one plane of a stack, in a store. */
export class StoredPlane {
  constructor(
    private readonly store: TileStore,
    private readonly call: Call<DeconvolveOptions>,
  ) {}

  *read({ region }: Tile): Steps<Image> {
    const { planes } = this.call;
    const image = yield* awaiting(this.store.read(this.inStore(region)));
    return planes ? planes.at(0, image) : image;
  }

  /** Keeps the core of a restored tile, or fills it with one value. */
  *write(tile: Tile, result: FloatImage | number, picture: Picture = 'image'): Steps<void> {
    const core = createImage(tile.core.shape, this.call.options.precision!);
    if (typeof result === 'number') core.data.fill(result);
    else copyValues(viewOf(result, tile.core), 'image', core.data);
    yield* awaiting(this.store.write(this.inStore(placeOfCore(tile)), core.data, picture));
  }

  /** For a tile with no data. */
  *fill(tile: Tile, value: number): Steps<void> {
    yield* this.write(tile, value);
    if (this.call.options.uncertainty) yield* this.write(tile, NaN, 'uncertainty');
    if (!this.call.options.parts) return;
    yield* this.write(tile, value, 'diffuse');
    yield* this.write(tile, NaN, 'residual');
  }

  private inStore(region: Region): Region {
    const { planes, place } = this.call;
    if (!planes) return region;
    return {
      start: region.start.toSpliced(planes.axis, 0, place!.plane!),
      shape: region.shape.toSpliced(planes.axis, 0, 1),
    };
  }
}

/** Restores the tiles of a surveyed image one by one into the store. */
export function* restoreTiles(
  plane: StoredPlane,
  survey: Survey,
  decision: Decision,
  call: Call<DeconvolveOptions>,
): Steps<Report> {
  const { tiles } = survey.reader.image;
  const keepsBlanks = call.options.blanks === 'keep';
  let { budget } = decision;
  const history: HistoryEntry[] = [];
  const sources: Report['sources'] = [];
  let misfit: Report['misfit'];
  const ofTiles: Notice[][] = [];
  const ofImage = new Map<string, Notice>();
  for (const [index, tile] of tiles.entries()) {
    const place = { ...call.place, tile: index, tiles: tiles.length };
    const outcome = yield* restoreTile(survey, tile, { ...decision, budget }, { ...call, place });
    ofTiles.push(
      outcome?.screening ?? [
        notice.blankTile`No pixel could be used, so it was ${keepsBlanks ? 'left blank' : 'filled with the mean level'}.`,
      ],
    );
    if (!outcome) {
      yield* plane.fill(tile, keepsBlanks ? NaN : survey.summary.meanSignal);
      continue;
    }
    for (const name of PICTURES) if (outcome[name]) yield* plane.write(tile, outcome[name], name);
    for (const source of outcome.sources) sources.push(source);
    misfit = outcome.misfit && addMisfits(misfit, outcome.misfit);
    for (const entry of outcome.history) history.push(entry);
    for (const each of outcome.notices) ofImage.set(each.message, each);
    if (outcome.iterations === budget.iterations) continue;
    const uneven = notice.unevenTiles`onIteration stopped tile ${index} early, so the tiles before it ran longer than the rest.`;
    if (index > 0) ofImage.set(uneven.message, uneven);
    budget = { iterations: outcome.iterations, reason: outcome.stopReason };
  }
  const notices = [...ofImage.values(), ...mergeNotices('Tile', ofTiles)];
  return {
    iterations: budget.iterations,
    stopReason: budget.reason,
    history,
    notices,
    sources,
    misfit,
    usedPixels: survey.summary.usableCount,
  };
}
