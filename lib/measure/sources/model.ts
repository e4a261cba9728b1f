import type { EngineOptions } from '../../compute/backend';
import { modulo } from '../../image/boundary';
import { copyPixels } from '../../image/input';
import { asVolume } from '../../image/shape';
import { medianOf, rangeOf } from '../../image/statistics';
import type { Pixels } from '../../image/types';
import { convolve } from '../../spatial/convolve';
import { FLUX, PARAMETERS, POSITION, type PointProfile, STRETCH } from './profile';
import { type Calibration, type Source, placeOf } from './source';
import type { Stamp, Stamps } from './stamp';

/** An image or a tile, with all that is known of it before its sources are. */
export interface SourceData {
  pixels: Pixels;
  usable?: Pixels;
  /** By position, the least that each clipped pixel holds. These pixels are not `usable`. */
  limits: Map<number, number>;
  /** The variance of a pixel that is expected to hold `level`. It is positive. */
  varianceAt(level: number, position: number): number;
  /** The level of the darker parts. */
  sky: number;
  isPeriodic: boolean;
  engine: EngineOptions;
}

/** While sources are being fitted, their light is followed down to this share of the noise. */
const FAINTEST_LIGHT = 0.05;

/** Some sources, and what they leave of an image. */
export class SourceModel {
  readonly lengths: number[];
  /** Those along which the image has more than one pixel. */
  readonly axes: number[];
  readonly profile: PointProfile;
  /** The greatest pixel. */
  readonly highest: number;
  readonly residual: Float64Array;
  /** What the PSF's own error may have left in the residual. It is made with the first source. */
  psfErrors?: Float64Array;
  readonly sources = new Set<Source>();
  private readonly cells = new Map<number, Set<Source>>();

  constructor(
    readonly data: SourceData,
    readonly stamps: Stamps,
    readonly calibration: Calibration,
  ) {
    this.lengths = asVolume(data.pixels.shape, 1);
    this.axes = [0, 1, 2].filter((axis) => this.lengths[axis] > 1);
    this.profile = stamps.profile;
    this.highest = rangeOf(data.pixels.data).max;
    this.residual = Float64Array.from(data.pixels.data);
  }

  /** The position of a pixel, or −1 if it lies outside. */
  positionAt(z: number, y: number, x: number): number {
    const [depth, height, width] = this.lengths;
    if (z >= 0 && y >= 0 && x >= 0 && z < depth && y < height && x < width)
      return (z * height + y) * width + x;
    return this.data.isPeriodic
      ? (modulo(z, depth) * height + modulo(y, height)) * width + modulo(x, width)
      : -1;
  }

  /** The positions of a stamp's pixels, when its middle is on this one. */
  positionsOf({ offsets: [dz, dy, dx], size }: Stamp, [z, y, x]: readonly number[]): Int32Array {
    const positions = new Int32Array(size);
    for (let i = 0; i < size; i++) positions[i] = this.positionAt(z + dz[i], y + dy[i], x + dx[i]);
    return positions;
  }

  isUsable(position: number): boolean {
    return position >= 0 && (!this.data.usable || this.data.usable.data[position] !== 0);
  }

  /** Whether the core of a source at a place is. */
  isClippedAt(place: readonly number[]): boolean {
    const [z, y, x] = place.map((at, axis) => Math.round(at) + this.profile.offset[axis]);
    return this.data.limits.has(this.positionAt(z, y, x));
  }

  /** The noise of the sky at the pixel nearest to a place. */
  skyNoiseAt(place: readonly number[]): number {
    const [z, y, x] = place.map((at, axis) => Math.max(0, Math.min(this.lengths[axis] - 1, Math.round(at))));
    return Math.sqrt(this.data.varianceAt(this.data.sky, this.positionAt(z, y, x)));
  }

  /** A source of the usual shape, whose core is on a pixel. It is not yet in the model. */
  sourceAt(pixel: readonly number[], flux: number): Source {
    const parameters = this.calibration.means.slice();
    parameters[FLUX] = flux;
    pixel.forEach((at, axis) => (parameters[POSITION + axis] = at - this.profile.offset[axis]));
    const { psfError } = this.calibration;
    const isClipped = this.isClippedAt([...parameters.subarray(POSITION, STRETCH)]);
    return {
      parameters,
      errors: new Float64Array(PARAMETERS),
      psfError,
      isClipped,
      spectrum: { strength: -Infinity, decay: 1 },
    };
  }

  /** A source that the caller vouches for, with a rough flux. It is not yet in the model. */
  knownAt(anchor: number[]): Source {
    const { profile, residual } = this;
    const pixel = anchor.map((at, axis) => at + profile.offset[axis]);
    const middle = pixel.map(Math.round);
    const around = [...this.positionsOf(this.stamps.at(0), middle)].filter((position) =>
      this.isUsable(position),
    );
    const position = this.positionAt(middle[0], middle[1], middle[2]);
    const height = this.data.limits.get(position) ?? residual[position];
    const flux =
      (height - medianOf(around.map((at) => residual[at]))) / profile.peak || this.skyNoiseAt(anchor);
    return {
      ...this.sourceAt(pixel, flux),
      isKnown: true,
      anchor,
    };
  }

  add(source: Source): void {
    this.sources.add(source);
    const key = this.cellAt(placeOf(source));
    this.cells.set(key, (this.cells.get(key) ?? new Set<Source>()).add(source));
    this.subtract(source, 1);
  }

  remove(source: Source): void {
    this.sources.delete(source);
    this.cells.get(this.cellAt(placeOf(source)))!.delete(source);
    this.subtract(source, -1);
  }

  /** The sources within the smallest stamp round a place, nearest first, each with its distance in radii of that. */
  near(place: readonly number[]): { source: Source; distance: number }[] {
    const [stamp, found] = [this.stamps.at(0), [] as { source: Source; distance: number }[]];
    for (let cell = 0; cell < 3 ** this.axes.length; cell++) {
      const probe = [...place];
      this.axes.forEach(
        (axis, i) => (probe[axis] += ((Math.floor(cell / 3 ** i) % 3) - 1) * Math.ceil(stamp.radii[axis])),
      );
      for (const source of this.cells.get(this.cellAt(probe)) ?? []) {
        const distance = stamp.distance(placeOf(source).map((at, axis) => at - place[axis]));
        if (distance < 1) found.push({ source, distance });
      }
    }
    return found.sort((a, b) => a.distance - b.distance);
  }

  /** Takes off the faint outskirts of all the sources at once. Small changes to the sources need not be followed there. */
  subtractWings(): void {
    const { profile, residual, data } = this;
    const points = new Float64Array(residual.length);
    for (const source of this.sources) {
      const [z, y, x] = placeOf(source).map(Math.round);
      const [flux, position] = [source.parameters[FLUX], this.positionAt(z, y, x)];
      if (position < 0) continue;
      points[position] += flux;
      this.eachPixel(source, false, (at, _, onGrid) => at >= 0 && (residual[at] += flux * onGrid));
    }
    const blurred = convolve(
      copyPixels({ data: points, shape: data.pixels.shape }, 'float64'),
      copyPixels(profile.psf, 'float64'),
      {
        ...data.engine,
        boundary: data.isPeriodic ? 'periodic' : 'zero',
      },
    ).data;
    for (let i = 0; i < residual.length; i++) residual[i] -= blurred[i];
  }

  /** All the light that is taken off for a source. Between pixels, an undersampled PSF no longer sums to 1. */
  lightOf(source: Source): number {
    let sum = 1;
    this.eachPixel(source, true, (_, share, onGrid) => (sum += share - onGrid));
    return sum * source.parameters[FLUX];
  }

  private cellAt(place: readonly number[]): number {
    const { radii } = this.stamps.at(0);
    return place.reduce(
      (key, at, axis) => key * 2 ** 17 + Math.floor((at + 0.5) / Math.ceil(radii[axis])),
      0,
    );
  }

  private subtract(source: Source, times: number): void {
    const { residual, profile } = this;
    const psfErrors = (this.psfErrors ??= new Float64Array(residual.length));
    const flux = times * source.parameters[FLUX];
    const error = times * Math.abs(flux);
    this.eachPixel(source, true, (position, share) => {
      if (position < 0) return;
      residual[position] -= flux * share;
      psfErrors[position] += error * profile.errorAt(share, source.psfError);
    });
  }

  /** Visits the pixels that a source lights, with the share of its light there, and what that is if it lies on the grid. */
  private eachPixel(
    source: Source,
    isOffGrid: boolean,
    visit: (position: number, share: number, onGrid: number) => unknown,
  ): void {
    const { profile } = this;
    const { lengths, centre, psf } = profile;
    const place = placeOf(source);
    const [front, top, left] = place.map((at, axis) => Math.round(at) + profile.offset[axis]);
    const [deep, high, wide] = profile
      .reach((FAINTEST_LIGHT * this.skyNoiseAt(place)) / Math.abs(source.parameters[FLUX]))
      .map((reach, axis) =>
        psf.shape.length + axis < 3
          ? 0
          : reach + Math.floor(reach * Math.max(0, source.parameters[STRETCH + axis])),
      );
    // Beyond any stamp the PSF is smooth enough to be moved by whole pixels.
    const [nearZ, nearY, nearX] = this.stamps.largestRadii;
    profile.place(source.parameters);
    for (let z = -deep; z <= deep; z++) {
      for (let y = -high; y <= high; y++) {
        const [plane, row] = [centre[0] + z, centre[1] + y];
        const hasRow = plane >= 0 && plane < lengths[0] && row >= 0 && row < lengths[1];
        const isNear = isOffGrid && Math.abs(z) <= nearZ && Math.abs(y) <= nearY;
        for (let x = -wide, column = centre[2] - wide; x <= wide; x++, column++) {
          const onGrid =
            hasRow && column >= 0 && column < lengths[2]
              ? psf.data[(plane * lengths[1] + row) * lengths[2] + column]
              : 0;
          const share = isNear && Math.abs(x) <= nearX ? profile.at(front + z, top + y, left + x) : onGrid;
          visit(this.positionAt(front + z, top + y, left + x), share, onGrid);
        }
      }
    }
  }
}
