/** Below this the power series loses less to rounding than Hankel's expansion leaves out. Both are good to 1e-11. */
const SERIES_LIMIT = 13;

/** The Bessel function J₀, for an argument of 0 or more. */
export function besselJ0(x: number): number {
  if (x < SERIES_LIMIT) {
    let total = 1;
    for (let k = 1, term = 1; Math.abs(term) > 1e-14; k++) total += term *= (-x * x) / (4 * k * k);
    return total;
  }
  let even = 1;
  let odd = 0;
  for (let k = 1, term = 1; Math.abs(term) > 1e-12 && k < 2 * SERIES_LIMIT; k += 2) {
    odd += term *= ((2 * k - 1) * (2 * k - 1)) / (8 * k * x);
    even += term *= -((2 * k + 1) * (2 * k + 1)) / (8 * (k + 1) * x);
  }
  return Math.sqrt(2 / (Math.PI * x)) * (even * Math.cos(x - Math.PI / 4) + odd * Math.sin(x - Math.PI / 4));
}
