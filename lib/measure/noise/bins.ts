import { peakOf, sortedSample, sumOf } from '../../image/statistics';

/** For each pixel: its local level, the square of its finest detail, and the third moment of the pixels round it. */
export type LevelSample = Record<'levels' | 'squares' | 'cubes', Float64Array>;

/** Pixels of about one level. */
export interface Bin {
  level: number;
  variance: number;
  /** The share of the pixels whose finest detail no star could account for. */
  starless: number;
  weight: number;
}

const LEAST_IN_BIN = 24;
/** A bin is split if its brighter pixels have this many times the variance of the others. Clipping would drop them. */
const MOST_CONTRAST = 4;
/** A pixel is left out if a star could give it this share of the bin's variance. */
const MOST_FROM_STAR = 0.3;
/** The share of a bin's pixels that stay in, however starry. */
const LEAST_KEPT = 0.25;

export function emptySample(count: number): LevelSample {
  const [levels, squares, cubes] = [0, 1, 2].map(() => new Float64Array(count));
  return { levels, squares, cubes };
}

/** The mean of the squares that are within 3.3 standard deviations, which leaves out edges. */
function clippedMean(squares: Float64Array): number {
  let mean = Infinity;
  for (let round = 0; round < 8; round++) {
    let total = 0;
    let count = 0;
    for (let i = 0, most = 11 * mean; i < squares.length; i++) {
      if (squares[i] > most) continue;
      total += squares[i];
      count++;
    }
    // Sparse counts would otherwise be clipped away to nothing.
    if (count < squares.length / 2 || total === 0 || total / count === mean) break;
    mean = total / count;
  }
  return mean === Infinity ? 0 : 1.012 * mean;
}

/** Sorts a sample into the ranges of `keys` that end at `limits`, which rise to infinity. */
function divide(
  { levels, squares, cubes }: LevelSample,
  keys: Float64Array,
  limits: Float64Array,
): LevelSample[] {
  const [places, counts] = [new Uint8Array(levels.length), new Uint32Array(limits.length)];
  for (let i = 0; i < levels.length; i++) {
    let place = 0;
    while (keys[i] > limits[place]) place++;
    places[i] = place;
    counts[place]++;
  }
  const parts = Array.from(counts, emptySample);
  counts.fill(0);
  for (let i = 0; i < levels.length; i++) {
    const part = parts[places[i]];
    const at = counts[places[i]]++;
    part.levels[at] = levels[i];
    part.squares[at] = squares[i];
    part.cubes[at] = cubes[i];
  }
  return parts;
}

/** Noise is about as often low as high, and a star is only high. So pixels in a lopsided place are left out. */
function withoutStars(sample: LevelSample, starDetail: number): { kept: LevelSample; starless: number } {
  const count = sample.levels.length;
  let [kept, variance, starless] = [sample, clippedMean(sample.squares), 1];
  for (let round = 0; round < 8; round++) {
    const most = ((MOST_FROM_STAR * variance) / starDetail) ** 1.5;
    if (!(peakOf(kept.cubes) > most)) break;
    const [rest] = divide(kept, kept.cubes, Float64Array.of(most, Infinity));
    const lower = clippedMean(rest.squares);
    starless = rest.levels.length / count;
    if (starless < LEAST_KEPT || !(lower > 0)) break;
    [kept, variance] = [rest, lower];
  }
  return { kept, starless };
}

/** A sample in pieces where it mixes unlike pixels, as at the edge of a bright body. */
function split(sample: LevelSample): LevelSample[] {
  const halves = divide(
    sample,
    sample.levels,
    Float64Array.of(sumOf(sample.levels) / sample.levels.length, Infinity),
  );
  const [dim, bright] = halves.map(({ squares }) => sumOf(squares) / squares.length);
  const isMixed = bright > MOST_CONTRAST * dim && halves.every(({ levels }) => levels.length >= LEAST_IN_BIN);
  return isMixed ? halves.flatMap(split) : [sample];
}

/** The bins of one range of level, which share its weight. */
function binsOf(range: LevelSample, starDetail: number): Bin[] {
  return split(range).flatMap((piece) => {
    const { kept, starless } = withoutStars(piece, starDetail);
    const weight = piece.levels.length / Math.sqrt(range.levels.length);
    // Stars may have hidden that the rest is mixed.
    return (kept === piece ? [kept] : split(kept)).map(({ levels, squares }) => ({
      level: sumOf(levels) / levels.length,
      variance: clippedMean(squares),
      starless,
      weight: (weight * levels.length) / kept.levels.length,
    }));
  });
}

/** Tenths of the pixels by level, and then ever smaller bins, since the few bright pixels set the slope. */
export function binByLevel(sample: LevelSample, starDetail: number): Bin[] {
  const sorted = sortedSample(sample.levels, 16384);
  const least = Math.max(3, (LEAST_IN_BIN * sorted.length) / sample.levels.length);
  const edges: number[] = [];
  for (let rest = sorted.length; rest >= 2 * least;) {
    rest -= Math.max(least, Math.min(sorted.length / 10, rest / 2));
    edges.push(sorted[Math.floor(sorted.length - rest)]);
  }
  return divide(sample, sample.levels, Float64Array.of(...edges, Infinity))
    .flatMap((range) => binsOf(range, starDetail))
    .filter(({ variance }) => variance > 0);
}
