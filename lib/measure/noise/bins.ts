import { sortedSample, sumOf } from '../../image/statistics';

/** Pixels' local levels, the squares of their finest detail, which is nearly all noise, and those of a coarser detail. */
export type LevelSample = Record<'levels' | 'squares' | 'coarseSquares', Float64Array>;

/** Pixels of about one level. */
export interface Bin {
  level: number;
  variance: number;
  /** The coarser detail's power over the finest's. White noise gives 1, and stars give more. */
  roughness: number;
  weight: number;
}

const LEAST_IN_BIN = 24;
/** A bin is split if its brighter pixels have this many times the variance of the others. Clipping would drop them. */
const MOST_CONTRAST = 4;

export function emptySample(count: number): LevelSample {
  const [levels, squares, coarseSquares] = [0, 1, 2].map(() => new Float64Array(count));
  return { levels, squares, coarseSquares };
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

/** Sorts a sample into the ranges of level that end at `limits`, which rise to infinity. */
function divide({ levels, squares, coarseSquares }: LevelSample, limits: Float64Array): LevelSample[] {
  const [places, counts] = [new Uint8Array(levels.length), new Uint32Array(limits.length)];
  for (let i = 0; i < levels.length; i++) {
    let place = 0;
    while (levels[i] > limits[place]) place++;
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
    part.coarseSquares[at] = coarseSquares[i];
  }
  return parts;
}

function binOf({ levels, squares, coarseSquares }: LevelSample, whole: number): Bin {
  return {
    level: sumOf(levels) / levels.length,
    variance: clippedMean(squares),
    roughness: sumOf(coarseSquares) / sumOf(squares),
    // The pieces of a whole share its weight.
    weight: Math.sqrt(whole) * (levels.length / whole),
  };
}

/** A sample in pieces where it mixes unlike pixels, as at the edge of a bright body. */
function split(sample: LevelSample): LevelSample[] {
  const halves = divide(sample, Float64Array.of(sumOf(sample.levels) / sample.levels.length, Infinity));
  const [dim, bright] = halves.map(({ squares }) => sumOf(squares) / squares.length);
  const isMixed = bright > MOST_CONTRAST * dim && halves.every(({ levels }) => levels.length >= LEAST_IN_BIN);
  return isMixed ? halves.flatMap(split) : [sample];
}

/** Tenths of the pixels by level, and then ever smaller bins, since the few bright pixels set the slope. */
export function binByLevel(sample: LevelSample, splitsMixed: boolean): Bin[] {
  const sorted = sortedSample(sample.levels, 16384);
  const least = Math.max(3, (LEAST_IN_BIN * sorted.length) / sample.levels.length);
  const edges: number[] = [];
  for (let rest = sorted.length; rest >= 2 * least;) {
    rest -= Math.max(least, Math.min(sorted.length / 10, rest / 2));
    edges.push(sorted[Math.floor(sorted.length - rest)]);
  }
  return divide(sample, Float64Array.of(...edges, Infinity))
    .flatMap((part) => (splitsMixed ? split(part) : [part]).map((piece) => binOf(piece, part.levels.length)))
    .filter(({ variance }) => variance > 0);
}
