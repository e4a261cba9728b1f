import { copyPixels } from '../../image/input';
import { type Region, cropPixels } from '../../image/region';
import { peakOf, quantile, samplePositions, sortedSample } from '../../image/statistics';
import type { FloatImage, Pixels } from '../../image/types';

const SAMPLE_SIZE = 65536;
/** This share of the pixels, the least noisy for their level, get the full weight. */
const BEST_SHARE = 0.1;
/** A pixel's light counts as far as it is beyond this many of its own sigmas. */
const SIGNIFICANCE = 4;
/** A pixel of less weight is left out, so that its wild value cannot set the solver's range. */
const LEAST_WEIGHT = 1e-3;

/**
 * Turns an image of variances into weights. The Poisson likelihood already allows for a variance that grows with the
 * light, so only what a pixel has beyond that counts against it.
 */
export class VarianceWeights {
  private readonly values: number[] = [];
  private readonly variances: number[] = [];
  private line?: { sky: number; least: number; slope: number };

  /** Takes in a sample of a tile's core. */
  add(pixels: Pixels, variances: Pixels, core: Region): void {
    const [values, own] = [pixels, variances].map((each) => cropPixels(each, core).data);
    for (const i of samplePositions(values.length, SAMPLE_SIZE)) {
      if (!(own[i] > 0 && Number.isFinite(own[i] + values[i]))) continue;
      this.values.push(values[i]);
      this.variances.push(own[i]);
    }
  }

  /** The caller's `given` weights may say the same as the variances, so the lesser of the two counts. */
  of({ data }: Pixels, variances: Pixels, given?: Pixels): FloatImage {
    const { sky, least, slope } = (this.line ??= this.fitLine());
    const [weights, most] = [copyPixels(variances, 'float64'), given ? peakOf(given.data) || 1 : 1];
    weights.data.forEach((variance, i) => {
      const weight =
        (least + slope * Math.max(0, data[i] - sky - SIGNIFICANCE * Math.sqrt(variance))) / variance;
      const own = weight < LEAST_WEIGHT ? 0 : Math.min(1, weight >= 0 ? weight : 1);
      weights.data[i] = given ? Math.min(own, given.data[i] / most) : own;
    });
    return weights;
  }

  private fitLine(): NonNullable<VarianceWeights['line']> {
    const least = quantile(sortedSample(this.variances), BEST_SHARE);
    const sky = quantile(sortedSample(this.values.filter((_, i) => this.variances[i] <= least)), 0.5);
    const slopes = this.variances.flatMap((variance, i) => {
      const light = this.values[i] - sky - SIGNIFICANCE * Math.sqrt(variance);
      return light > SIGNIFICANCE * Math.sqrt(variance) ? Math.max(0, variance - least) / light : [];
    });
    return { sky, least, slope: quantile(sortedSample(slopes), BEST_SHARE) || 0 };
  }
}
