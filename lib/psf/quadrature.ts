/** The five-point Gauss–Legendre rule on [−1, 1]. */
const NODES = [-0.906179845938664, -0.5384693101056831, 0, 0.5384693101056831, 0.906179845938664];
const WEIGHTS = [
  0.23692688505618908, 0.47862867049936647, 0.5688888888888889, 0.47862867049936647, 0.23692688505618908,
];

/** The longest panel, as a fraction of the profile's width plus the distance from its peak. */
const PANEL = 0.15;

/**
 * The integral over the pixel at a whole `offset` of an even profile that peaks at 0 and is about `width` wide.
 * Panels grow away from the peak, so a profile far narrower than a pixel costs little more than a wide one.
 */
export function integratePixel(profile: (x: number) => number, offset: number, width: number): number {
  const end = Math.abs(offset) + 0.5;
  let total = 0;
  for (let start = Math.max(0, end - 1); start < end;) {
    const stop = Math.min(end, start + PANEL * (width + start));
    const half = (stop - start) / 2;
    for (let i = 0; i < NODES.length; i++)
      total += half * WEIGHTS[i] * profile(start + half * (1 + NODES[i]));
    start = stop;
  }
  return offset === 0 ? 2 * total : total;
}

/** Narrower profiles, whose integrals could underflow, are given this width: they too fill one pixel. */
export const LEAST_WIDTH = 1e-12;

/** The nodes and weights of the Gauss–Legendre rule on [0, 1], by Newton's method on the Legendre polynomial. */
export function gaussRule(count: number): { at: number; weight: number }[] {
  return Array.from({ length: count }, (_, i) => {
    let [x, slope] = [-Math.cos((Math.PI * (i + 0.75)) / (count + 0.5)), 0];
    for (let step = 0; step < 6; step++) {
      let [value, lower] = [x, 1];
      for (let n = 2; n <= count; n++)
        [value, lower] = [((2 * n - 1) * x * value - (n - 1) * lower) / n, value];
      slope = (count * (x * value - lower)) / (x * x - 1);
      x -= value / slope;
    }
    return { at: (x + 1) / 2, weight: 1 / ((1 - x * x) * slope * slope) };
  });
}
