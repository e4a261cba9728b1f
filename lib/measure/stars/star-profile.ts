import { leastSquares } from './least-squares';
import type { Sample } from './plane';

/** A star above its sky. */
export interface StarProfile {
  centroid: [number, number];
  fwhm: number;
  peak: number;
}

/**
 * The few pixels of a narrow star fit a tall cusp or a needle as well as the true profile. Slight pulls settle that:
 * towards usual wings, a width of at least `NARROW` and a round shape. A wider star has the pixels to overrule them.
 */
const PULL = 0.09;
const USUAL_WINGS = 0.1;
const NARROW = 1.5;

/**
 * Moffat's profile with `wings = 1 / β`, at a squared radius that is 1 at half maximum. It is a Gaussian at
 * `wings = 0`, and carries on below that to the blunter cores of diffraction patterns and sharpened stars.
 */
function profileWith(wings: number): (square: number) => number {
  if (wings === 0) return (square) => Math.exp(-Math.LN2 * square);
  const factor = Math.expm1(wings * Math.LN2);
  return (square) => (factor * square > -1 ? Math.exp(-Math.log1p(factor * square) / wings) : 0);
}

/** Keeps `wings` inside ±1.5: beyond that, noise can trade the peak for a cusp. */
function boundedWings(free: number): number {
  return 1.5 * Math.tanh(free);
}

/** Fits an elliptical profile to the samples less the sky, starting from a round Gaussian. */
export function fitProfile(samples: readonly Sample[], sky: number, guess: StarProfile): StarProfile {
  const unit = guess.fwhm / 2;
  const ys = samples.map(({ y }) => (y - guess.centroid[0]) / unit);
  const xs = samples.map(({ x }) => (x - guess.centroid[1]) / unit);
  const heights = samples.map(({ value }) => (value - sky) / guess.peak);

  // The half-maximum ellipse has the area of a circle of radius exp(size), whatever its stretch and shear.
  const [peak, row, column, size] = leastSquares(
    ([peak, row, column, size, stretch, shear, wings]) => {
      const profile = profileWith(boundedWings(wings));
      const [down, across] = [Math.exp(stretch - size), Math.exp(-stretch - size)];
      const oddities = [
        wings - USUAL_WINGS,
        Math.min(0, size + Math.log(guess.fwhm / NARROW)),
        stretch / 2,
        shear / 4,
      ];
      const residuals = new Float64Array(heights.length + oddities.length);
      residuals.set(
        oddities.map((oddity) => PULL * oddity),
        heights.length,
      );
      for (let i = 0; i < heights.length; i++) {
        const v = down * (ys[i] - row);
        const u = across * (xs[i] - column) + shear * v;
        residuals[i] = peak * profile(u * u + v * v) - heights[i];
      }
      return residuals;
    },
    [1, 0, 0, 0, 0, 0, 0],
  );
  return {
    centroid: [guess.centroid[0] + unit * row, guess.centroid[1] + unit * column],
    fwhm: guess.fwhm * Math.exp(size),
    peak: guess.peak * peak,
  };
}
