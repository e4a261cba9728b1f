// Where an image may have sources: the peaks of a matched filter, and the clipped regions.
import { copyPixels } from '../../image/input';
import { coordinatesOf, positionOf, sizeOf } from '../../image/shape';
import { SIGMA_PER_MEDIAN, medianOf, sumOf } from '../../image/statistics';
import { correlate } from '../../spatial/convolve';
import { inpaint } from '../inpainting';
import { findPeaks } from '../peaks';
import type { SourceModel } from './model';
import type { Source } from './source';
import { dot } from './stamp';

/** A peak is worth a fit from this many times the noise of the filter, and as many times its scatter nearby. */
const SIGNIFICANCE = 3.7;
/** That scatter is taken at this many points along each axis, which are this many FWHM apart. */
const SCATTER = { points: [0, 25, 9, 5], step: 1.1 };
/** Until stars have been found, only so many peaks are tried, which are this many times the mean of the structure round them. */
const UNPROVED = { most: 32, prominence: 8 };
/** A peak lies on a ridge if it has this share of its height this many FWHM to either side. */
const RIDGE = { share: 0.4, distance: 1.6 };

/** Through a PSF with a smaller sigma, every pixel looks like a point, and shows nothing of where in it that lies. */
const LEAST_SIGMA = 0.4;

/** A pixel, and the flux that a source there would have. */
export interface Candidate {
  pixel: number[];
  flux: number;
}

/** The least-squares flux of a source on a pixel, over a curved background. */
export class MatchedFilter {
  private readonly weights: Float64Array;
  private readonly noiseGain: number;
  private readonly surroundings: number[][];
  private readonly directions: number[][];

  constructor(private readonly model: SourceModel) {
    const { profile, stamps, axes } = model;
    const stamp = stamps.at(0);
    const [dz, dy, dx] = stamp.offsets;
    profile.place(model.sourceAt([0, 0, 0], 1).parameters);
    const weights = Float64Array.from(dz, (z, i) => profile.at(z, dy[i], dx[i]));
    stamp.removeWaves(weights, 2);
    const power = dot(weights, weights);
    this.weights = weights.map((weight) => weight / power);
    this.noiseGain = 1 / Math.sqrt(power);

    const units = profile.widths.map((width) => Math.max(1.5, width));
    const grid = (points: number): number[][] => {
      const sides = units.map((_, axis) => (axes.includes(axis) ? points : 1));
      return Array.from({ length: sizeOf(sides) }, (_, i) =>
        coordinatesOf(i, sides).map((at, axis) => at - (sides[axis] >> 1)),
      );
    };
    const scaled = (steps: number[], by: number): number[] =>
      steps.map((step, axis) => Math.round(step * by * units[axis]));
    this.surroundings = grid(SCATTER.points[axes.length]).map((steps) => scaled(steps, SCATTER.step));
    const lines = grid(5).filter((steps) => steps.some((step) => Math.abs(step) === 2));
    this.directions = lines
      .slice(lines.length >> 1)
      .map((steps) => scaled(steps, RIDGE.distance / Math.hypot(...steps)));
  }

  /** The peaks of the model's residual that could be points, highest first. */
  candidates(
    signs: readonly number[],
    wanted: (pixel: number[]) => boolean = () => true,
    most = UNPROVED.most,
  ): Candidate[] {
    const { model } = this;
    if (!Number.isFinite(this.noiseGain) || Math.max(...model.profile.sigmas) < LEAST_SIGMA) return [];
    const response = this.response();
    return signs
      .flatMap((sign) => {
        const heights = { data: sign > 0 ? response : response.map((value) => -value), shape: model.lengths };
        const least = SIGNIFICANCE * this.noiseGain * Math.sqrt(model.data.varianceAt(model.data.sky, -1));
        return findPeaks(heights, least)
          .map((position) => ({ pixel: coordinatesOf(position, model.lengths), flux: response[position] }))
          .filter(
            (candidate) =>
              wanted(candidate.pixel) &&
              this.isSignificant(candidate) &&
              this.standsOut(candidate.pixel, heights.data),
          );
      })
      .sort((a, b) => Math.abs(b.flux) - Math.abs(a.flux))
      .slice(0, model.calibration.count > 0 ? Infinity : most);
  }

  /** A candidate as a source, unless those that the model has gained since account for it. */
  confirm({ pixel, flux }: Candidate): Source | undefined {
    const { model, weights } = this;
    const positions = model.positionsOf(model.stamps.at(0), pixel);
    const isWhole = positions.every((position) => model.isUsable(position));
    const now = isWhole
      ? weights.reduce((total, weight, i) => total + weight * model.residual[positions[i]], 0)
      : flux;
    return now / flux > 0 && this.isSignificant({ pixel, flux: now })
      ? model.sourceAt(pixel, now)
      : undefined;
  }

  private response(): Float64Array {
    const { residual, lengths, data, stamps } = this.model;
    const { radii, offsets } = stamps.at(0);
    const shape = radii.map((radius) => 2 * Math.floor(radius) + 1);
    const kernel = new Float64Array(sizeOf(shape));
    this.weights.forEach(
      (weight, i) =>
        (kernel[
          positionOf(
            offsets.map((along, axis) => along[i] + (shape[axis] >> 1)),
            shape,
          )
        ] = weight),
    );
    const pixels = { data: residual, shape: data.pixels.shape };
    const image = copyPixels(data.usable ? inpaint(pixels, data.usable.data) : pixels, 'float64');
    const taps = copyPixels(
      { data: kernel, shape: shape.slice(lengths.length - pixels.shape.length) },
      'float64',
    );
    return correlate(image, taps, { ...data.engine, boundary: data.isPeriodic ? 'periodic' : 'reflect' })
      .data as Float64Array;
  }

  private isSignificant({ pixel, flux }: Candidate): boolean {
    const { data, lengths, profile, psfErrors } = this.model;
    const position = positionOf(pixel, lengths);
    const variance = data.varianceAt(data.pixels.data[position] - flux * profile.peak, position);
    return (
      Math.abs(flux) > SIGNIFICANCE * this.noiseGain * Math.sqrt(variance + (psfErrors?.[position] ?? 0) ** 2)
    );
  }

  private standsOut([z, y, x]: number[], heights: Float64Array): boolean {
    const heightAt = ([dz, dy, dx]: number[], way = 1): number =>
      heights[this.model.positionAt(z + way * dz, y + way * dy, x + way * dx)];
    const height = heightAt([0, 0, 0]);
    if (this.directions.some((step) => Math.min(heightAt(step), heightAt(step, -1)) > RIDGE.share * height))
      return false;
    const nearby = this.surroundings.map((step) => Math.abs(heightAt(step))).filter((value) => value >= 0);
    const structure = sumOf(nearby) / nearby.length - this.noiseGain * this.model.skyNoiseAt([z, y, x]);
    const least = this.model.calibration.count > 0 ? 0 : UNPROVED.prominence * structure;
    return height > Math.max(least, SIGNIFICANCE * SIGMA_PER_MEDIAN * medianOf(nearby));
  }
}

/** A source for each connected region of clipped pixels that a stamp can hold, bright enough to clip as many. */
export function clippedSources(model: SourceModel): Source[] {
  const { data, lengths, profile, stamps } = model;
  const left = new Set(data.limits.keys());
  const sources: Source[] = [];
  const descending = left.size > 0 ? Float64Array.from(profile.psf.data).sort().reverse() : [];
  for (const first of left) {
    left.delete(first);
    const region = [coordinatesOf(first, lengths)];
    for (const [z, y, x] of region) {
      for (let i = 0; i < 27; i++) {
        const next = [z + Math.floor(i / 9) - 1, y + (Math.floor(i / 3) % 3) - 1, x + (i % 3) - 1];
        if (left.delete(model.positionAt(next[0], next[1], next[2]))) region.push(next);
      }
    }
    const middle = lengths.map((_, axis) => sumOf(region.map((pixel) => pixel[axis])) / region.length);
    const flux = (data.limits.get(first)! - data.sky) / descending[region.length];
    const fits = region.length < sizeOf(model.axes.map((axis) => stamps.largestRadii[axis]));
    if (fits && flux > 0 && flux < Infinity)
      sources.push({ ...model.sourceAt(middle, flux), isClipped: true });
  }
  return sources;
}
