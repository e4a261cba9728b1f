// The frame of the experiments on IRLM.
import { addNoise, convolve, gaussianPsf, starField } from 'ndarray-deconvolve';
import type { FloatImage } from 'ndarray-deconvolve';
import ops from 'ndarray-ops';

export const [SIZE, FWHM, DIAMETER, PEAK] = [256, 10.5, 35, 10_000];
export const STAR = { start: [96, 96], shape: [65, 65] };

export const psf = gaussianPsf({ fwhm: FWHM });

/** The measured star, alone in its box, among fainter ones. */
export function observe(sky: number, seed: number): FloatImage {
  const flux = PEAK / ops.sup(psf);
  const { image } = starField({
    shape: [SIZE, SIZE],
    count: 60,
    minFlux: flux / 20,
    maxFlux: flux / 2,
    seed,
  });
  ops.assigns(image.lo(...STAR.start).hi(...STAR.shape), 0);
  image.set(SIZE / 2, SIZE / 2, flux);
  return addNoise(convolve(image, psf, { boundary: 'periodic' }), { background: sky * PEAK, seed });
}
