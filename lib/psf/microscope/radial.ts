// Means of a round profile over pixels and over a pinhole. Distances are counted in the steps at which it is sampled.
import { rangeOf } from '../../image/statistics';
import { gaussRule } from '../quadrature';
import { type Taps } from '../resample';

/** Interpolation takes this many samples either side. */
export const REACH = 5;
/** The radians of the profile's highest frequency in a step, at which that is good to 1e-7. */
export const STEP_PHASE = 0.6;

const BARYCENTRIC = Array.from({ length: 2 * REACH }, (_, i) => {
  let product = 1;
  for (let k = 0; k < 2 * REACH; k++) if (k !== i) product *= i - k;
  return 1 / product;
});

/** The taps that give the weighted sum of a profile at these distances. The profile is even. */
export function tapsFor(points: { distance: number; weight: number }[]): Taps {
  const distances = rangeOf(points.map(({ distance }) => distance));
  const first = Math.max(0, Math.floor(distances.min) - REACH);
  const weights = new Array<number>(Math.ceil(distances.max) + REACH + 1 - first).fill(0);
  for (const { distance, weight } of points) {
    const start = Math.floor(distance) - REACH + 1;
    // Lagrange's weights in their barycentric form, which needs a distance that is not whole.
    const offset = distance - start + 1e-12;
    let product = weight;
    for (let i = 0; i < 2 * REACH; i++) product *= offset - i;
    for (let i = 0; i < 2 * REACH; i++)
      weights[Math.abs(start + i) - first] += (product * BARYCENTRIC[i]) / (offset - i);
  }
  return { first, weights };
}

export function applyTaps({ first, weights }: Taps, profile: Float64Array): number {
  let total = 0;
  for (let i = 0; i < weights.length; i++) total += weights[i] * profile[first + i];
  return total;
}

/** A rule that averages the profile along this length to about 1e-6. */
const ruleFor = (length: number): ReturnType<typeof gaussRule> =>
  gaussRule(Math.ceil(2.5 + (length * STEP_PHASE) / 2.5));

/** The taps of each pixel in a quadrant, which has these `lengths` from the axis on, and pixels of these `sides`. */
export function quadrantTaps(
  lengths: readonly number[],
  sides: readonly number[],
  integrate: boolean,
): Taps[] {
  const [down, across] = sides.map((side) => (integrate ? ruleFor(side) : gaussRule(1)));
  const taps: Taps[] = [];
  for (let y = 0; y < lengths[0]; y++) {
    for (let x = 0; x < lengths[1]; x++) {
      const mirrored =
        sides[0] === sides[1] && x < y && y < lengths[1] ? taps[x * lengths[1] + y] : undefined;
      const points = (): { distance: number; weight: number }[] =>
        down.flatMap((a) =>
          across.map((b) => ({
            distance: Math.hypot((y + a.at - 0.5) * sides[0], (x + b.at - 0.5) * sides[1]),
            weight: a.weight * b.weight,
          })),
        );
      taps.push(mirrored ?? tapsFor(points()));
    }
  }
  return taps;
}

/** The taps of the mean over a disc, about each of `count` distances. */
export function discTaps(count: number, radius: number): Taps[] {
  const rings = ruleFor(radius);
  const angles = 2 * rings.length;
  return Array.from({ length: count }, (_, centre) =>
    tapsFor(
      rings.flatMap(({ at, weight }) =>
        Array.from({ length: angles }, (_, i) => {
          const angle = (Math.PI * (i + 0.5)) / angles;
          return {
            distance: Math.hypot(centre + at * radius * Math.cos(angle), at * radius * Math.sin(angle)),
            weight: (2 * at * weight) / angles,
          };
        }),
      ),
    ),
  );
}
