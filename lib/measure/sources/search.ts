import { MatchedFilter, clippedSources } from './detection';
import type { SourceModel } from './model';
import { FLUX } from './profile';
import { Selection, groupOf, isDoubtful, screen } from './selection';
import { type Source, placeOf } from './source';

/** Each round finds the sources that brighter ones hid. Within it, a source is looked at again if a neighbour comes or goes. */
const [MOST_ROUNDS, MOST_SWEEPS] = [4, 4];
/** Sources that are closer than this share of the smallest stamp's radius are one. */
const SAME_PLACE = 0.2;

const brightestFirst = (sources: Iterable<Source>): Source[] =>
  [...sources].sort((a, b) => Math.abs(b.parameters[FLUX]) - Math.abs(a.parameters[FLUX]));

/**
 * Refits each of some sources with its blend, brightest first. `judge` may choose another account, and tells whether
 * the number of sources has changed. Gives the sources as they are now, or only those that such a change concerns.
 */
function* sweep(
  model: SourceModel,
  sources: Iterable<Source>,
  judge?: (selection: Selection) => boolean,
): Generator<void, Set<Source>> {
  const queue = brightestFirst(sources);
  const [places, touched] = [new Map(queue.map((source, i) => [source, i])), new Set<Source>()];
  for (let i = 0; i < queue.length; i++) {
    if (!model.sources.has(queue[i])) continue;
    const group = groupOf(model, queue[i]);
    const selection = new Selection(model, group);
    const hasChanged = judge?.(selection);
    const fitted = selection.best.sources;
    fitted.forEach((source, member) => {
      model.add(source);
      if (hasChanged || touched.has(group[member]) || (!judge && member === 0)) touched.add(source);
      const place = hasChanged ? undefined : places.get(group[member]);
      if (place !== undefined) places.set((queue[place] = source), place);
    });
    if (hasChanged) for (const { source } of model.near(placeOf(group[0]))) touched.add(source);
    if (i % 64 === 63) yield;
  }
  return touched;
}

function* settle(
  model: SourceModel,
  sources: Set<Source>,
  judge: (selection: Selection) => boolean,
): Generator<void> {
  for (let count = 0; count < MOST_SWEEPS && sources.size > 0; count++)
    sources = yield* sweep(model, sources, judge);
}

/**
 * Finds an image's point sources and puts them in its model, which may already hold some that are known.
 *
 * @param signs - Those that a source may have.
 */
export function* findSources(model: SourceModel, signs: readonly number[]): Generator<void> {
  const isFree = (source: Source): boolean => !(model.near(placeOf(source))[0]?.distance < SAME_PLACE);
  for (const source of clippedSources(model)) if (isFree(source)) model.add(source);
  yield* sweep(model, model.sources);
  const [filter, tried] = [new MatchedFilter(model), new Set<string>()];
  const rounds = model.calibration.count > 0 ? MOST_ROUNDS : 2;
  for (let round = 0, count = -1; round < rounds && model.sources.size > count; round++) {
    const born = round === 0 ? [...model.sources] : [];
    count = model.sources.size - born.length;
    for (const candidate of filter.candidates(signs)) {
      const key = String(candidate.pixel);
      const source = tried.has(key) ? undefined : filter.confirm(candidate);
      tried.add(key);
      if (source && isFree(source)) born.push((model.add(source), source));
    }
    const kept = born
      .toReversed()
      .flatMap((candidate) => screen(model, candidate).map((source) => (model.add(source), source)));
    yield* settle(model, yield* sweep(model, kept), (selection) => {
      selection.adjust();
      if (selection.giveUp() || selection.drop()) return true;
      selection.adjustPsfError();
      return selection.split();
    });
  }
  // Until now, the doubtful ones have stood in for diffuse light. Without them, their neighbours may become so.
  for (
    let doubtful;
    (doubtful = [...model.sources].filter((source) => isDoubtful(model, source))).length > 0;
  ) {
    for (const source of doubtful) model.remove(source);
    const neighbours = doubtful.flatMap((source) => model.near(placeOf(source)).map((near) => near.source));
    yield* settle(model, new Set(neighbours), (selection) => selection.drop());
  }
}
