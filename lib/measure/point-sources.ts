import { coordinatesOf, sizeOf } from '../image/shape';
import { sumOf } from '../image/statistics';
import type { Pixels } from '../image/types';

/** The light of a point is sought this many of the PSF's sigmas away. */
const SUPPORT = 1.5;
/**
 * At `radius` sigmas, a point's response may exceed the PSF's by a `share` of its height and `noise` standard deviations.
 * The far test takes all the axes together, and keeps a faint wide source from being split into several points.
 */
const SHAPE_TESTS = [
  { radius: 2, share: 0.03, noise: 2, poolsAxes: false },
  { radius: 3.2, share: 0.03, noise: 0.5, poolsAxes: true },
];

/** A side that lifts the mean of the two by more than this many standard deviations holds a neighbour. */
const MOST_LOPSIDED = 1.5;

/** How the response to a point falls off along each axis: at `distance` pixels it is `share` of its height. */
function falloffOf(
  { data, shape }: Pixels,
  sigmas: readonly number[],
  radius: number,
): { distance: number; share: number }[] {
  return shape.map((length, axis) => {
    const [distance, stride] = [Math.round(radius * sigmas[axis]), sizeOf(shape.slice(axis + 1))];
    let [overlap, squares] = [0, 0];
    for (let i = 0; i < data.length; i++) {
      squares += data[i] ** 2;
      if ((Math.floor(i / stride) % length) + distance < length)
        overlap += data[i] * data[i + distance * stride];
    }
    return { distance, share: overlap / squares };
  });
}

/**
 * Marks the pixels of the point sources: 1 at each one's centre, less round it, and 0 elsewhere.
 *
 * @param response - The image less its smooth part, correlated with the PSF.
 * @param noise - The standard deviation of that.
 * @param sign - Whether to seek peaks or dips.
 * @param sigmas - The width of the PSF's core along each axis.
 */
export function markPoints(
  response: Pixels,
  noise: Pixels,
  sign: 1 | -1,
  psf: Pixels,
  sigmas: readonly number[],
  significance: number,
): Pixels {
  const [data, { shape }] = [
    sign > 0 ? response.data : Float32Array.from(response.data).map((value) => -value),
    response,
  ];
  const marks = new Float32Array(data.length);
  const tests = SHAPE_TESTS.map((test) => ({ ...test, falloff: falloffOf(psf, sigmas, test.radius) }));
  const box = (reaches: number[]): number[][] => {
    const sides = reaches.map((reach) => 2 * reach + 1);
    return Array.from({ length: sizeOf(sides) }, (_, i) =>
      coordinatesOf(i, sides).map((at, axis) => at - reaches[axis]),
    );
  };
  const neighbours = box(shape.map(() => 1));
  const support = box(sigmas.map((sigma) => Math.floor(SUPPORT * sigma)))
    .map((step) => ({ step, radius: Math.hypot(...step.map((offset, axis) => offset / sigmas[axis])) }))
    .filter(({ radius }) => radius <= SUPPORT);

  function consider(position: number): void {
    const [height, place] = [data[position], coordinatesOf(position, shape)];
    const moved = (step: number[]): number => {
      let to = 0;
      for (let axis = 0; axis < shape.length; axis++) {
        const index = place[axis] + step[axis];
        to = index >= 0 && index < shape[axis] ? to * shape[axis] + index : NaN;
      }
      return to;
    };
    if (neighbours.some((step) => data[moved(step)] > height)) return;
    const isWide = tests.some((test) => {
      const excesses = test.falloff
        .map(({ distance, share }, axis) => {
          const sides = [-distance, distance].map(
            (offset) => data[moved(place.map((_, other) => (other === axis ? offset : 0)))],
          );
          return distance > 0
            ? Math.min(sumOf(sides) / 2, Math.min(...sides) + MOST_LOPSIDED * noise.data[position]) -
                (share + test.share) * height
            : NaN;
        })
        .filter((excess) => !Number.isNaN(excess));
      return (
        (test.poolsAxes ? sumOf(excesses) / excesses.length : Math.max(...excesses)) >
        test.noise * noise.data[position]
      );
    });
    if (isWide) return;
    for (const { step, radius } of support) {
      const at = moved(step);
      if (at >= 0) marks[at] = Math.max(marks[at], Math.exp(-1.4 * radius ** 2));
    }
  }

  for (let i = 1; i <= data.length; i++) {
    const value = data[i - 1];
    if (value > significance * noise.data[i - 1] && !(data[i] > value && i % shape.at(-1)! > 0))
      consider(i - 1);
  }
  return { data: marks, shape };
}
