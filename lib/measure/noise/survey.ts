import type { Tile } from '../../image/region';
import { asVolume, coordinatesOf, positionOf, sizeOf } from '../../image/shape';
import { medianOf, quantile, rangeOf, samplePositions, sortedSample, sumOf } from '../../image/statistics';
import type { Pixels } from '../../image/types';
import { DETAIL, type Patch, sampleDetail, skewsOf, starDetailOf } from './detail';
import { fitLevels } from './level';
import { type NoiseColour, type NoiseModel } from './model';
import { RingSpectrum, WHITE, fitSpectrum, quietest } from './spectrum';

const PATCH_SIDE = 16;
const MOST_PATCHES = 400;
/** A fixed pattern is sought between planes this far apart, and counts from this share of the variance. */
const [PLANES_APART, LEAST_FIXED_PATTERN] = [3, 0.08];

/** How far chance moves one patch's power in a ring, as a fraction. */
const RING_SCATTER = 0.4;

/** Noise is as often low as high. Quiet patches whose fine detail is more skewed than this hold a crowd of stars, which can pass for smoothed noise. */
const CROWDED_SKEW = 0.3;

/** On black, the quietest patches are lit only at the rim. If the window sees less than this share of their light, they tell nothing. */
const LEAST_SEEN = 0.5;

/** If even the quietest patches have this many times the line's variance in their highest ring, sharp stars hide their noise. */
const MOST_FINEST = 2;

/** The pixels of one tile. The `grading` is in inverse proportion to their variance at a given level. */
export interface NoisyPixels {
  pixels: Pixels;
  usable?: Pixels;
  grading?: { values: Pixels };
}

/** Measures an image's noise from patches spread over it, a tile at a time. */
export class NoiseSurvey {
  private readonly patchShape: [number, number];
  private readonly corners: number[][];
  /** By their place in `corners`, so that the order of the tiles does not matter. */
  private readonly patches: Patch[] = [];

  constructor(private readonly shape: readonly number[]) {
    const [depth, height, width] = asVolume(shape, 1);
    const [rows, columns] = [height, width].map((length) =>
      Math.min(length, PATCH_SIDE * (Math.min(height, width) < DETAIL.length ? 2 : 1)),
    );
    this.patchShape = [rows, columns];
    // A small image needs patches that overlap.
    const overlap = sizeOf(shape) < MOST_PATCHES * rows * columns ? 2 : 1;
    const steps = [1, Math.ceil(rows / overlap), Math.ceil(columns / overlap)];
    const counts = [depth - 1, height - rows, width - columns].map(
      (room, axis) => Math.floor(room / steps[axis]) + 1,
    );
    this.corners = Array.from(samplePositions(sizeOf(counts), MOST_PATCHES), (position) =>
      coordinatesOf(position, counts).map((index, axis) => index * steps[axis]),
    );
  }

  /** Takes in the patches that start in a tile's core. They end within its overlap. */
  add({ pixels, usable, grading }: NoisyPixels, tile: Tile): void {
    const [origin, lengths] = [asVolume(tile.region.start, 0), asVolume(pixels.shape, 1)];
    const [starts, counts] = [asVolume(tile.core.start, 0), asVolume(tile.core.shape, 1)];
    const [rows, columns] = this.patchShape;
    const cut = ({ data }: Pixels, first: number): Float64Array => {
      const values = new Float64Array(rows * columns);
      for (let y = 0; y < rows; y++)
        for (let x = 0, at = first + y * lengths[2]; x < columns; x++, at++)
          values[y * columns + x] = usable && !usable.data[at] ? NaN : data[at];
      return values;
    };
    this.corners.forEach((corner, index) => {
      const own = corner.map((at, axis) => at - origin[axis]);
      if (own.some((at, axis) => at < starts[axis] || at >= starts[axis] + counts[axis])) return;
      const first = positionOf(own, lengths);
      const values = cut(pixels, first);
      const { min, max } = rangeOf(values);
      // A blank or patched part says nothing of the noise.
      if (!(max > min)) return;
      const partner =
        own[0] + PLANES_APART < lengths[0]
          ? cut(pixels, first + PLANES_APART * lengths[1] * lengths[2])
          : undefined;
      this.patches[index] = {
        values,
        partner,
        weight: grading ? medianOf(cut(grading.values, first).filter((weight) => weight > 0)) : 1,
      };
    });
  }

  /** The noise of a pixel of weight 1. */
  measure(psf: Pixels): NoiseModel {
    const patches = Math.max(...this.patchShape) < DETAIL.length ? [] : this.patches.filter(Boolean);
    const sample = sampleDetail(patches, this.patchShape);
    const { variance, slope } = fitLevels(sample, starDetailOf(psf, this.patchShape));
    const { amount, ...rest } = this.measureSpectrum(patches, psf, (level) => variance + slope * level);
    return {
      variance: amount * variance,
      slope: amount * slope,
      ...rest,
      fixedPattern: sample.repeated > LEAST_FIXED_PATTERN ? sample.repeated : 0,
      typicalLevel: quantile(sortedSample(sample.levels, 4096), 0.5) || 0,
    };
  }

  /** The noise's colour, and its variance as a multiple of what the finest detail shows. */
  private measureSpectrum(
    patches: Patch[],
    psf: Pixels,
    varianceAt: (level: number) => number,
  ): NoiseColour & { amount: number } {
    const rings = new RingSpectrum(this.patchShape);
    const measured = patches.flatMap(({ values, weight }) => {
      const expected = varianceAt(sumOf(values) / values.length) / weight;
      return expected > 0
        ? [{ values, spectrum: rings.ofPatch(values).map((power) => power / expected) }]
        : [];
    });
    const spectra = measured.map(({ spectrum }) => spectrum);
    const unknown = { ...WHITE, amount: 1 };
    if (spectra.length === 0 || spectra[0].length <= 4) return unknown;
    const quiet = quietest(measured);
    if (medianOf(quiet.map(({ values }) => rings.shareSeen(values))) < LEAST_SEEN) return unknown;
    const mean = spectra[0].map(
      (_, ring) => sumOf(quiet.map(({ spectrum }) => spectrum[ring])) / quiet.length,
    );
    if (mean.at(-1)! > MOST_FINEST) return unknown;
    const isCrowded = medianOf(skewsOf(quiet, this.patchShape)) > CROWDED_SKEW;
    const scatter = isCrowded ? Infinity : RING_SCATTER / Math.sqrt(spectra.length);
    const { amount, taps, white } = fitSpectrum(mean, rings, psf, this.shape, scatter);
    return { amount, taps, white };
  }
}
