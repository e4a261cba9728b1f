// The pixels on which a source is fitted, and the smooth waves that stand for the diffuse light there.
import { asVolume, coordinatesOf, sizeOf } from '../../image/shape';
import { weightedSum } from '../../image/statistics';
import type { PointProfile } from './profile';

/** For planes and for volumes, whose stamps are dearer: the radius in FWHM and in pixels at least, the highest order of wave and the highest level. */
const SIZES = {
  plane: { radius: 1.7, least: 5.5, order: 8, level: 8 },
  volume: { radius: 1.3, least: 3.2, order: 4.5, level: 1 },
};
/** Each level of stamp is this much wider than the one below. */
const GROWTH = 1.25;
/** The waves run on beyond the stamp by this factor, so they need not be level at its rim. */
const OVERHANG = 1.2;

export const dot = (a: Float64Array, b: Float64Array): number => weightedSum(a, b, 0, 1);

/** One of a stamp's orthonormal waves. */
export interface Wave {
  values: Float64Array;
  /** 0 for the level and 1 for the slopes. */
  order: number;
  /** The logarithm of the share of its power that the blur lets through. */
  passed: number;
}

/** An ellipsoid of pixels. */
export class Stamp {
  /** Along each axis, from the middle pixel. */
  readonly offsets: Int32Array[];
  readonly size: number;
  /** Smoothest first. */
  readonly waves: Wave[] = [];

  constructor(
    readonly radii: number[],
    sigmas: readonly number[],
    order: number,
  ) {
    const reaches = this.radii.map(Math.floor);
    const box = (sides: number[]): number[][] =>
      Array.from({ length: sizeOf(sides) }, (_, i) => coordinatesOf(i, sides));
    const pixels = box(reaches.map((reach) => 2 * reach + 1))
      .map((at) => at.map((index, axis) => index - reaches[axis]))
      .filter((at) => this.distance(at) <= 1);
    this.size = pixels.length;
    this.offsets = reaches.map((_, axis) => Int32Array.from(pixels, (at) => at[axis]));

    const orders = box(reaches.map((reach) => Math.floor(Math.min(order, reach)) + 1))
      .filter((each) => Math.hypot(...each) <= order)
      .sort((a, b) => Math.hypot(...a) - Math.hypot(...b));
    for (const each of orders.slice(0, Math.ceil(this.size / 2))) {
      const values = new Float64Array(this.size).fill(1);
      each.forEach((count, axis) => {
        for (let i = 0; i < values.length; i++) {
          const x = this.offsets[axis][i] / (OVERHANG * this.radii[axis]);
          values[i] *= count <= 2 ? x ** count : Math.cos((Math.PI / 2) * count * (x + 1));
        }
      });
      const frequencies = each.map(
        (count, axis) => ((Math.PI / 2) * count * sigmas[axis]) / this.radii[axis],
      );
      this.addWave({ values, order: Math.hypot(...each), passed: -(Math.hypot(...frequencies) ** 2) });
    }
  }

  /** The length of an offset, which is 1 on the rim. */
  distance([z, y, x]: readonly number[]): number {
    return Math.sqrt((z / this.radii[0]) ** 2 + (y / this.radii[1]) ** 2 + (x / this.radii[2]) ** 2);
  }

  /** Takes the part out of `values` that the waves up to an order can make. */
  removeWaves(values: Float64Array, order = Infinity): void {
    for (const wave of this.waves) {
      const amount = wave.order <= order ? dot(wave.values, values) : 0;
      for (let i = 0; i < values.length; i++) values[i] -= amount * wave.values[i];
    }
  }

  /** The sum of the first waves, each times its amplitude. */
  sum(amplitudes: ArrayLike<number>): Float64Array {
    const total = new Float64Array(this.size);
    for (let j = 0; j < amplitudes.length; j++)
      for (let i = 0, { values } = this.waves[j]; i < total.length; i++)
        total[i] += amplitudes[j] * values[i];
    return total;
  }

  private addWave(wave: Wave): void {
    this.removeWaves(wave.values);
    const norm = Math.sqrt(dot(wave.values, wave.values));
    if (norm > 1e-6) this.waves.push({ ...wave, values: wave.values.map((value) => value / norm) });
  }
}

/** The stamps for one PSF and one shape of image, from level 0 up. Each is made when it is first needed. */
export class Stamps {
  readonly largestRadii: number[];
  private readonly lengths: number[];
  private readonly sizes: typeof SIZES.plane;
  private readonly made: Stamp[] = [];

  constructor(
    readonly profile: PointProfile,
    shape: readonly number[],
  ) {
    this.lengths = asVolume(shape, 1);
    this.sizes = this.lengths.every((length) => length > 1) ? SIZES.volume : SIZES.plane;
    this.largestRadii = this.radiiAt(this.sizes.level);
  }

  at(level: number): Stamp {
    return (this.made[level] ??= new Stamp(this.radiiAt(level), this.profile.sigmas, this.sizes.order));
  }

  /** The smallest that has these radii, or else the largest. */
  holding(radii: readonly number[]): Stamp {
    const isShort = (radius: number, axis: number): boolean =>
      radius < Math.min(radii[axis], this.largestRadii[axis]);
    let level = 0;
    while (this.radiiAt(level).some(isShort)) level++;
    return this.at(level);
  }

  private radiiAt(level: number): number[] {
    return this.profile.widths.map((width, axis) =>
      Math.min(
        this.lengths[axis] - 0.5,
        Math.max(this.sizes.least, this.sizes.radius * width + 1) * GROWTH ** level,
      ),
    );
  }
}
