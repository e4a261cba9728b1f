// Frames of very different kinds, on none of which a restoration may be further from the truth than its input.
import { addNoise, convolve, gaussianPsf, planetScene, starField } from '../../lib';
import { withMean } from './frames';
import { imageOf, mapImage, randomImage } from './images';

const SIDE = 96;
const shape: [number, number] = [SIDE, SIDE];

export const SWEEP_SCENES = {
  stars: (seed: number) => mapImage(starField({ shape, count: 20, seed }).image, (value) => value + 20),
  planet: (seed: number) => planetScene({ size: SIDE, seed }).image,
  blocks: (seed: number) => {
    const levels = randomImage([8, 8], seed, 0, 1);
    return imageOf(shape, ([y, x]) => levels.get(Math.floor(y / 13), Math.floor(x / 13)));
  },
  clouds: (seed: number) =>
    mapImage(convolve(randomImage(shape, seed), gaussianPsf({ sigma: 4 })), (value) => Math.exp(15 * value)),
  grain: (seed: number) => randomImage(shape, seed, 0, 1),
};

/** @param photons - The mean for a pixel. */
export function sweepFrame(scene: keyof typeof SWEEP_SCENES, sigma: number, photons: number, seed: number) {
  const [truth, psf] = [withMean(SWEEP_SCENES[scene](seed), photons), gaussianPsf({ sigma })];
  const clean = mapImage(convolve(truth, psf, { boundary: 'reflect' }), (value) => Math.max(0, value));
  return { truth, psf, clean, image: addNoise(clean, { seed }) };
}

/** Stars with a mean of `photons` for a pixel, on a sky of 100 with a read-out noise of 3. */
export function narrowFrame(fwhm: number, count: number, photons: number, seed: number) {
  const stars = withMean(starField({ shape: [160, 160], count, seed }).image, photons);
  const [truth, psf] = [mapImage(stars, (value) => 100 + value), gaussianPsf({ fwhm })];
  return {
    truth,
    psf,
    image: addNoise(convolve(truth, psf, { boundary: 'reflect' }), { readNoise: 3, seed }),
  };
}
