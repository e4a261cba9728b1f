import { sumOf } from '../../image/statistics';
import { type Bin, type LevelSample, binByLevel } from './bins';
import type { NoiseModel } from './model';

type Line = Pick<NoiseModel, 'variance' | 'slope'>;

/** Detail in the scene can only raise a bin, so a bin above the line counts for less. */
const WEIGHT_ABOVE = 0.5;
/** The noise of a local level, over that of a pixel. */
const LEVEL_NOISE = 0.37;
/** The shares of a flat sky's variance that may be read-out noise. */
const READ_OUT_SHARES = [0.25, 0.5, 0.75, 1];
/** A line that needs such a share must miss by less than this fraction of the plain line's misses. */
const CLEARLY_BETTER = 0.7;
/** A sky's bins span no more than this many standard deviations of its pixels. */
const SKY_SIGMAS = 2.5;
/** A bin lies on a line if the logarithm of their ratio is within this. */
const NEAR_LINE = 0.3;
/** A bin that a line gives fewer photons than this could as well be faint, sharp stars. */
const LEAST_PHOTONS = 2;
/** A bin's trust is its starless share to this power. The least keeps a line near the lowest bins if all are starry. */
const TRUST = { power: 4, least: 0.003 };

const missOf = (bin: Bin, { variance, slope }: Line): number =>
  Math.log(bin.variance / (variance + slope * bin.level));

/** A starry bin that is far above the line does not pull it up. */
function costOf(bin: Bin, line: Line): number {
  const miss = missOf(bin, line);
  if (!(miss > 0)) return -bin.weight * miss;
  const near = Math.min(miss, NEAR_LINE);
  const trust = Math.max(TRUST.least, bin.starless ** TRUST.power);
  return WEIGHT_ABOVE * bin.weight * (near + trust * (miss - near));
}

/** The line, level or rising, through one or two bins that the others miss by the least factors. */
function fitLine(bins: Bin[]): Line & { cost: number } {
  let best = { variance: 0, slope: 0, cost: Infinity };
  bins.forEach((low, first) => {
    for (const high of bins.slice(first)) {
      const slope = Math.max(0, (high.variance - low.variance) / (high.level - low.level) || 0);
      const variance = low.variance - slope * low.level;
      let cost = 0;
      for (const bin of bins) cost += costOf(bin, { variance, slope });
      if (cost < best.cost * (1 - 1e-6)) best = { variance, slope, cost };
    }
  });
  return best;
}

/** Draws each run of bins that noise alone could have set apart towards its middle, by `share` of the way. */
function drawTogether(bins: Bin[], share: number): Bin[] {
  const runs: Bin[][] = [];
  bins.forEach((bin, i) => {
    const last = bins[i - 1];
    if (last && bin.level - last.level < LEVEL_NOISE * Math.sqrt(last.variance)) runs.at(-1)!.push(bin);
    else runs.push([bin]);
  });
  return runs.flatMap((run) => {
    const middle =
      sumOf(run.map(({ level, weight }) => level * weight ** 2)) /
      sumOf(run.map(({ weight }) => weight ** 2));
    return run.map((bin) => ({ ...bin, level: bin.level + share * (middle - bin.level) }));
  });
}

/** Whether most of what is above the sky is free of stars and lies on the line. Sharp stars would pass for a steep one. */
function holdsAboveSky(bins: Bin[], line: Line): boolean {
  const [sky] = bins;
  const least = sky.level + Math.max(SKY_SIGMAS * Math.sqrt(sky.variance), LEAST_PHOTONS * line.slope);
  const lit = bins.filter(({ level }) => level > least);
  const agrees = (bin: Bin): boolean => Math.abs(missOf(bin, line)) < NEAR_LINE && bin.starless > 0.5;
  return sumOf(lit.map((bin) => (agrees(bin) ? bin.weight : -bin.weight))) > 0;
}

/**
 * The variance as a line against the level. Read-out noise spreads a flat sky over many levels of one variance, which
 * would flatten the line. Its share is not known, so several are tried.
 *
 * @param starDetail - From `starDetailOf`.
 */
export function fitLevels(sample: LevelSample, starDetail: number): Line {
  const bins = binByLevel(sample, starDetail);
  const plain = fitLine(bins);
  const best = READ_OUT_SHARES.map((share) => fitLine(drawTogether(bins, share))).reduce((a, b) =>
    b.cost < a.cost ? b : a,
  );
  return best.cost < CLEARLY_BETTER * plain.cost && holdsAboveSky(bins, best) ? best : plain;
}
