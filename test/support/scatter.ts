import { addNoise, deconvolve } from '../../lib';

const EXPOSURES = 16;

/** For each pixel, the uncertainty of one exposure over the standard deviation among fresh ones. */
export async function uncertaintyRatios({ clean, psf }, options = {}): Promise<number[]> {
  const restore = (seed: number, more = {}) =>
    deconvolve(addNoise(clean, { seed }), psf, { ...options, ...more });
  const { uncertainty } = await restore(1000, { uncertainty: true });
  const results: ArrayLike<number>[] = [];
  for (let seed = 1; seed <= EXPOSURES; seed++) results.push((await restore(seed)).image.data);
  return Array.from(uncertainty!.data, (claimed, i) => {
    const mean = results.reduce((total, data) => total + data[i], 0) / EXPOSURES;
    return claimed / (Math.hypot(...results.map((data) => data[i] - mean)) / Math.sqrt(EXPOSURES - 1));
  });
}
