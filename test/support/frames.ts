// Noisy frames cut from a larger scene after blurring, with their truth.
import type { NdArray } from 'ndarray';
import { addNoise, convolve, gaussianPsf, starField } from '../../lib';
import { imageOf, mapImage, sum, valuesOf } from './images';

export const roundPsf = gaussianPsf({ sigma: 1.5 });
export const fluxOf = (image: NdArray) => sum(valuesOf(image));
export const scaled = (image: NdArray, factor: number) => mapImage(image, (value) => value * factor);
export const withMean = (image: NdArray, mean: number) => scaled(image, (mean * image.size) / fluxOf(image));

/** Discs and a bar on gentle waves, at about `level` photons a pixel. */
export function shapes([rows, columns]: number[], level: number) {
  return imageOf([rows, columns], ([y, x]) => {
    const disc = Math.hypot((y % 23) - 11, (x % 29) - 13) < 6.5;
    const bar = Math.abs(x - 0.4 * y - columns / 2) < 2;
    return level * (0.5 + 0.2 * Math.sin(y / 5 + x / 9) + 1.5 * Number(disc) + Number(bar));
  });
}

/** Blurs a scene, crops `margin` pixels from each side, and counts photons. */
export function observe(scene: NdArray, psf: NdArray = roundPsf, { margin = 6, seed = 1 } = {}) {
  const crop = (whole: NdArray) =>
    mapImage(
      whole.lo(...whole.shape.map(() => margin)).hi(...whole.shape.map((n) => n - 2 * margin)),
      (value) => Math.max(value, 0),
    );
  const clean = crop(convolve(scene, psf, { boundary: 'periodic' }));
  return { truth: crop(scene), clean, image: addNoise(clean, { seed }), psf };
}

export const shapesFrame = (side: number, level: number, seed = 1) =>
  observe(shapes([side + 12, side + 12], level), roundPsf, { seed });

/** Well separated stars over an even sky. */
export function starsFrame(side: number, count: number, sky: number, seed = 1, psf: NdArray = roundPsf) {
  const options = { shape: [side, side], count, minFlux: 1e3, maxFlux: 1e6, separation: 16, margin: 9, seed };
  const { image, stars } = starField(options);
  const scene = mapImage(image, (value) => value + sky);
  return { ...observe(scene, psf, { margin: 0, seed }), stars };
}
