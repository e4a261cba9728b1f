// The six blurs of Danielyan, Katkovnik and Egiazarian (2012), for pictures of grey levels from 0 to 255.
import { addNoise, convolve, gaussianPsf } from '../../lib';
import { imageOf, mapImage, sum, valuesOf } from './images';

const cauchy = imageOf([15, 15], ([y, x]) => 1 / (1 + (y - 7) ** 2 + (x - 7) ** 2));
const binomial = imageOf([5, 5], ([y, x]) => [1, 4, 6, 4, 1][y] * [1, 4, 6, 4, 1][x]);

/** Without a `variance`, the noise is 40 dB below the blurred picture. */
export const CLASSIC_BLURS = [
  { name: '1 / (1 + r²), variance 2', psf: cauchy, variance: 2 },
  { name: '1 / (1 + r²), variance 8', psf: cauchy, variance: 8 },
  { name: 'Uniform 9×9, 40 dB', psf: imageOf([9, 9], () => 1) },
  { name: 'Binomial 5×5, variance 49', psf: binomial, variance: 49 },
  { name: 'Gaussian 1.6, variance 4', psf: gaussianPsf({ sigma: 1.6 }), variance: 4 },
  { name: 'Gaussian 0.4, variance 64', psf: gaussianPsf({ sigma: 0.4 }), variance: 64 },
];

export function classicFrame(truth, { psf, variance }: (typeof CLASSIC_BLURS)[number], seed: number) {
  const total = sum(valuesOf(psf));
  const clean = convolve(
    mapImage(truth, Number),
    mapImage(psf, (value) => value / total),
    { boundary: 'periodic' },
  );
  const mean = sum(valuesOf(clean)) / clean.size;
  variance ??= sum(valuesOf(clean).map((value) => (value - mean) ** 2)) / clean.size / 1e4;
  const noise = addNoise(
    mapImage(clean, () => 0),
    { readNoise: Math.sqrt(variance), seed },
  );
  return { image: mapImage(clean, (value, i) => value + noise.data[i]), psf, variance };
}
