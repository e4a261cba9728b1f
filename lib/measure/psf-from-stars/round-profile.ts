import { createImage } from '../../image/create';
import type { FloatImage, Pixels } from '../../image/types';

/** The width of a ring, in pixels. */
const RING = 0.5;
const ROUNDS = 12;

/** A bead, with the light of the shared profile that it has. */
export interface Bead {
  centre: number[];
  peak: number;
}

/** A profile that is round about the axis, as its values on a grid of planes and rings. */
export class RoundProfile {
  readonly values: Float64Array;
  private readonly rings: number;

  /** @param reach - In voxels along each axis. */
  constructor(private readonly reach: readonly number[]) {
    this.rings = Math.ceil(Math.hypot(reach[1] + 1, reach[2] + 1) / RING) + 2;
    this.values = new Float64Array((2 * reach[0] + 4) * this.rings);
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
        const ring = Math.hypot(y - centre[1], x - centre[2]) / RING;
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

/** Fits one round profile to all the beads at once, by least squares, and leaves in `rest` what it does not explain. */
export function fitRoundProfile(
  rest: FloatImage,
  isSeen: Pixels,
  beads: readonly Bead[],
  reach: number[],
): RoundProfile {
  const [profile, direction] = [new RoundProfile(reach), new RoundProfile(reach)];
  const drawn = createImage(rest.shape, 'float64');
  const drawDirection = (): void => {
    drawn.data.fill(0);
    for (const bead of beads) direction.draw(drawn, bead);
    for (let i = 0; i < drawn.size; i++) drawn.data[i] *= isSeen.data[i];
  };
  const dot = (a: ArrayLike<number>, b: ArrayLike<number>): number => {
    let total = 0;
    for (let i = 0; i < a.length; i++) total += a[i] * b[i];
    return total;
  };
  // Conjugate gradients, scaled by how often each point is seen.
  const coverage = profile.gather(isSeen, beads);
  for (let round = 0, previous = Infinity; round < ROUNDS; round++) {
    const gradient = profile.gather(rest, beads);
    const scaled = gradient.map((value, i) => value / coverage[i] || 0);
    const progress = dot(gradient, scaled);
    if (!(progress > 0)) break;
    direction.values.forEach((value, i) => (direction.values[i] = scaled[i] + (progress / previous) * value));
    drawDirection();
    const length = progress / dot(drawn.data, drawn.data);
    direction.values.forEach((value, i) => (profile.values[i] += length * value));
    for (let i = 0; i < rest.size; i++) rest.data[i] -= length * drawn.data[i];
    previous = progress;
  }
  return profile;
}
