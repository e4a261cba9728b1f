import { cropPixels } from '../image/region';
import { coordinatesOf, sizeOf } from '../image/shape';
import { sumOf } from '../image/statistics';
import type { Pixels } from '../image/types';
import { coreSigmas } from './psf-width';

/** The light of a point is sought this many of the PSF's sigmas away. */
const SUPPORT = 1.5;
/** The distances, in sigmas, at which a source's profile is compared with a point's. */
const RADII = [2, 3.2];
/**
 * There it may be higher by a `share` of its height, and by some standard deviations: `along` any one direction, which
 * tells it from a ridge, and all `around` at the farthest distance, which tells it from a faint wide source.
 */
const ALLOWANCE = { share: 0.03, along: 2, around: 0.5 };
/** A side that lifts the mean of the two by more than this many standard deviations holds a neighbour. */
const MOST_LOPSIDED = 1.5;

/** A `step` away from a point, and the same step back, its response is `share` of its height. */
interface Falloff {
  step: number[];
  share: number;
}

/** The offsets of the pixels of a box from its middle, in row-major order. */
function box(reaches: number[]): number[][] {
  const sides = reaches.map((reach) => 2 * reach + 1);
  return Array.from({ length: sizeOf(sides) }, (_, i) =>
    coordinatesOf(i, sides).map((at, axis) => at - reaches[axis]),
  );
}

/** The position that is a step away from a place, or NaN if that is outside. */
function positionAt(
  shape: readonly number[],
  place: readonly number[],
  step: readonly number[],
  times = 1,
): number {
  let position = 0;
  for (let axis = 0; axis < shape.length; axis++) {
    const index = place[axis] + times * step[axis];
    position = index >= 0 && index < shape[axis] ? position * shape[axis] + index : NaN;
  }
  return position;
}

/** The falloff at `radius` sigmas, along each axis and the two diagonals of a plane. */
function falloffsOf(psf: Pixels, sigmas: readonly number[], radius: number): Falloff[] {
  const axes = sigmas.map((_, axis) => sigmas.map((__, other) => Number(other === axis)));
  const diagonals =
    sigmas.length < 2
      ? []
      : [1, -1].map((sign) =>
          axes
            .at(-2)!
            .map((one) => one * Math.SQRT1_2)
            .with(-1, sign * Math.SQRT1_2),
        );
  const overlapAt = (step: number[]): number => {
    const shape = psf.shape.map((length, axis) => Math.max(0, length - Math.abs(step[axis])));
    const [first, second] = [1, -1].map(
      (sign) => cropPixels(psf, { start: step.map((offset) => Math.max(0, sign * offset)), shape }).data,
    );
    let total = 0;
    for (let i = 0; i < first.length; i++) total += first[i] * second[i];
    return total;
  };
  const peak = overlapAt(sigmas.map(() => 0));
  return [...axes, ...diagonals]
    .map((direction) =>
      direction.map((part, axis) => Math.sign(part) * Math.round(Math.abs(part) * radius * sigmas[axis])),
    )
    .filter((step) => step.some((offset) => offset !== 0))
    .map((step) => ({ step, share: overlapAt(step) / peak }));
}

/** Finds the sources that are no wider than the PSF. */
export class PointFinder {
  /** 1 at the centre of each point found so far, less round it, and 0 elsewhere. */
  readonly marks: Pixels & { data: Float32Array };
  private readonly rings: Falloff[][];
  private readonly neighbours: number[][];
  private readonly support: { step: number[]; radius: number }[];

  /**
   * @param noise - The standard deviation of the response, which is the image less its smooth part, correlated with the PSF.
   * @param sign - Whether to seek peaks or dips.
   */
  constructor(
    psf: Pixels,
    private readonly noise: Pixels,
    private readonly sign: 1 | -1,
  ) {
    const sigmas = coreSigmas(psf);
    this.marks = { data: new Float32Array(noise.data.length), shape: noise.shape };
    this.rings = RADII.map((radius) => falloffsOf(psf, sigmas, radius));
    this.neighbours = box(sigmas.map(() => 1));
    this.support = box(sigmas.map((sigma) => Math.floor(SUPPORT * sigma)))
      .map((step) => ({ step, radius: Math.hypot(...step.map((offset, axis) => offset / sigmas[axis])) }))
      .filter(({ radius }) => radius <= SUPPORT);
  }

  /** Marks the new points whose response is this many standard deviations high. */
  search(response: Pixels, significance: number): void {
    const { data } = response;
    const [{ sign }, noise, marks, width] = [this, this.noise.data, this.marks.data, response.shape.at(-1)!];
    for (let i = 0; i < data.length; i++) {
      const height = sign * data[i];
      if (
        height <= significance * noise[i] ||
        (sign * data[i + 1] > height && (i + 1) % width > 0) ||
        marks[i] > 0
      )
        continue;
      this.markIfPoint(response, i);
    }
  }

  private markIfPoint({ data, shape }: Pixels, position: number): void {
    const [place, marks] = [coordinatesOf(position, shape), this.marks.data];
    const heightAt = (step: number[], times?: number): number =>
      this.sign * data[positionAt(shape, place, step, times)];
    const height = this.sign * data[position];
    if (
      this.neighbours.some((step) => heightAt(step) > height) ||
      this.isWide(heightAt, height, this.noise.data[position])
    )
      return;
    for (const { step, radius } of this.support) {
      const at = positionAt(shape, place, step);
      if (at >= 0) marks[at] = Math.max(marks[at], Math.exp(-1.4 * radius ** 2));
    }
  }

  private isWide(
    heightAt: (step: number[], times?: number) => number,
    height: number,
    deviation: number,
  ): boolean {
    const excesses = this.rings.map((ring) =>
      ring
        .map(({ step, share }) => {
          const sides = [heightAt(step), heightAt(step, -1)];
          const level = Math.min(sumOf(sides) / 2, Math.min(...sides) + MOST_LOPSIDED * deviation);
          return (level - (share + ALLOWANCE.share) * height) / deviation;
        })
        .filter((excess) => !Number.isNaN(excess)),
    );
    const farthest = excesses.at(-1)!;
    return (
      Math.max(...excesses.flat()) > ALLOWANCE.along || sumOf(farthest) / farthest.length > ALLOWANCE.around
    );
  }
}
