import { sortedSample, sumOf } from '../../image/statistics';
import type { NoiseModel } from './model';

/** Pixels' local levels, and the squares of their finest detail, which is nearly all noise. */
export interface LevelSample {
  levels: Float64Array;
  squares: Float64Array;
}

const LEAST_IN_BIN = 24;
/** Detail in the scene can only raise a bin, so a bin above the line counts for less. */
const WEIGHT_ABOVE = 0.5;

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

/** Tenths of the pixels by level, and then ever smaller bins, since the few bright pixels set the slope. */
function binByLevel({ levels, squares }: LevelSample): { level: number; variance: number; weight: number }[] {
  const sorted = sortedSample(levels, 16384);
  const least = Math.max(3, (LEAST_IN_BIN * sorted.length) / levels.length);
  const edges: number[] = [];
  for (let rest = sorted.length; rest >= 2 * least;) {
    rest -= Math.max(least, Math.min(sorted.length / 10, rest / 2));
    edges.push(sorted[Math.floor(sorted.length - rest)]);
  }
  const limits = Float64Array.of(...edges, Infinity);
  const bins = Array.from(limits, () => ({ total: 0, squares: [] as number[] }));
  for (let i = 0; i < levels.length; i++) {
    let index = 0;
    while (levels[i] > limits[index]) index++;
    bins[index].total += levels[i];
    bins[index].squares.push(squares[i]);
  }
  return bins
    .map(({ total, squares: own }) => ({
      level: total / own.length,
      variance: clippedMean(new Float64Array(own)),
      weight: Math.sqrt(own.length),
    }))
    .filter(({ variance }) => variance > 0);
}

/** The line, level or rising, through one or two bins that the others miss by the least factors. */
export function fitLevels(sample: LevelSample): Pick<NoiseModel, 'variance' | 'slope'> {
  const bins = binByLevel(sample);
  let best = { variance: 0, slope: 0, cost: Infinity };
  bins.forEach((low, first) => {
    for (const high of bins.slice(first)) {
      const slope = Math.max(0, (high.variance - low.variance) / (high.level - low.level) || 0);
      const variance = low.variance - slope * low.level;
      const misses = bins.map((bin) => bin.weight * Math.log(bin.variance / (variance + slope * bin.level)));
      const cost = sumOf(misses.map((miss) => (miss > 0 ? WEIGHT_ABOVE * miss : -miss)));
      if (cost < best.cost * (1 - 1e-6)) best = { variance, slope, cost };
    }
  });
  return { variance: best.variance, slope: best.slope };
}
