import { createImage } from '../../image/create';
import type { FloatImage, Pixels } from '../../image/types';

/** Rings are this many pixels wide at the axis, and grow by as much again for every `GROWTH` pixels, as the light fades. */
const [RING, GROWTH] = [0.5, 6];
const ringAt = (radius: number): number => (GROWTH / RING) * Math.log1p(radius / GROWTH);
const ROUNDS = 20;
/** The first guess has the same light in every plane, and widens by this many FWHM for each axial one. */
const START_SLOPE = 2;

/** A bead, with the light of the shared profile that it has. */
export interface Bead {
  centre: number[];
  peak: number;
}

/** A profile that is round about the axis, as its values on a grid of planes and rings. */
export class RoundProfile {
  readonly values: Float64Array;
  private readonly rings: number;

  /** @param reach - In voxels along each axis, and the same along the last two. */
  constructor(private readonly reach: readonly number[]) {
    this.rings = Math.ceil(ringAt(reach[1])) + 2;
    this.values = new Float64Array((2 * reach[0] + 4) * this.rings);
  }

  /** Sets the values from their distances along the axis and from it. */
  fill(valueAt: (depth: number, radius: number) => number): void {
    for (let i = 0; i < this.values.length; i++)
      this.values[i] = valueAt(
        Math.floor(i / this.rings) - this.reach[0] - 1,
        GROWTH * Math.expm1(((i % this.rings) * RING) / GROWTH),
      );
  }

  /** Visits the voxels within reach of a centre, each with its cell of the grid and its place in that. */
  visit(
    shape: readonly number[],
    centre: readonly number[],
    each: (at: number, cell: number, deeper: number, outer: number) => void,
  ): void {
    const [[front, back], [top, bottom], [left, right]] = centre.map((at, axis) => [
      Math.max(0, Math.round(at) - this.reach[axis]),
      Math.min(shape[axis] - 1, Math.round(at) + this.reach[axis]),
    ]);
    for (let y = top; y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const radius = Math.hypot(y - centre[1], x - centre[2]);
        if (radius > this.reach[1]) continue;
        const ring = ringAt(radius);
        for (let z = front; z <= back; z++) {
          const plane = z - centre[0] + this.reach[0] + 1;
          each(
            (z * shape[1] + y) * shape[2] + x,
            Math.floor(plane) * this.rings + Math.floor(ring),
            plane - Math.floor(plane),
            ring - Math.floor(ring),
          );
        }
      }
    }
  }

  /** Adds the profile, times `peak`, to an image. */
  draw({ data, shape }: FloatImage, { centre, peak }: Bead): void {
    const { values, rings } = this;
    this.visit(shape, centre, (at, cell, deeper, outer) => {
      const near = values[cell] + outer * (values[cell + 1] - values[cell]);
      const far = values[cell + rings] + outer * (values[cell + rings + 1] - values[cell + rings]);
      data[at] += peak * (near + deeper * (far - near));
    });
  }

  /** For each point of the grid, the sum of an image round all the beads, each times its peak. */
  gather({ data, shape }: Pixels, beads: readonly Bead[]): Float64Array {
    const [sums, { rings }] = [new Float64Array(this.values.length), this];
    for (const { centre, peak } of beads) {
      this.visit(shape, centre, (at, cell, deeper, outer) => {
        const value = peak * data[at];
        sums[cell] += value * (1 - deeper) * (1 - outer);
        sums[cell + 1] += value * (1 - deeper) * outer;
        sums[cell + rings] += value * deeper * (1 - outer);
        sums[cell + rings + 1] += value * deeper * outer;
      });
    }
    return sums;
  }
}

/**
 * Fits one round profile to all the beads at once, and leaves in `rest` what it does not explain. Where their cones
 * overlap many profiles fit, so Müller's steps start from a plausible one and keep it positive.
 */
export function fitRoundProfile(
  rest: FloatImage,
  isSeen: Pixels,
  beads: readonly Bead[],
  reach: number[],
  fwhm: readonly number[],
): RoundProfile {
  const profile = new RoundProfile(reach);
  profile.fill((depth, radius) => {
    const spread = 0.25 + ((START_SLOPE * depth) / fwhm[0]) ** 2;
    return 0.25 / spread / (1 + (radius / fwhm[1]) ** 2 / spread) ** 2;
  });
  const wanted = profile.gather(rest, beads);
  const drawn = createImage(rest.shape, 'float64');
  for (let round = 0; ; round++) {
    drawn.data.fill(0);
    for (const bead of beads) profile.draw(drawn, bead);
    for (let i = 0; i < drawn.size; i++) drawn.data[i] *= isSeen.data[i];
    if (round === ROUNDS) break;
    profile
      .gather(drawn, beads)
      .forEach((given, i) => (profile.values[i] *= given > 0 ? Math.max(0, wanted[i]) / given : 1));
  }
  for (let i = 0; i < rest.size; i++) rest.data[i] -= drawn.data[i];
  return profile;
}
