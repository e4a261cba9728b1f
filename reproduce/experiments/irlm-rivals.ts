// IRLM on its circular window, against a square window and against maximum entropy. See docs/reproductions.md.
import { join } from 'node:path';
import { apertureFlux, convolve, gaussianPsf, irlm, maximumEntropy, measureStar } from 'ndarray-deconvolve';
import type { FloatImage } from 'ndarray-deconvolve';
import { plotPanels } from 'ndarray-deconvolve/plot';
import ndarray from 'ndarray';
import { DIAMETER, FWHM, PEAK, SIZE, STAR, observe, psf } from '../support/bright-star';
import { FILE_STYLE, PICTURE_STYLE } from '../support/style';
import { markdownTable, spread } from '../support/table';

const SEEDS = [1, 2, 3, 4, 5];
const [SKY, ITERATIONS] = [0.1, 5];
const WINDOWS = [DIAMETER, 15];
const CENTRE = SIZE / 2;

/** IRLM's rule with the Gaussian on a square, which is what two separable passes give. */
function onSquare(observed: FloatImage, side: number): FloatImage {
  const kernel = gaussianPsf({ fwhm: FWHM, shape: [side, side] });
  const blur = (image: FloatImage): FloatImage => convolve(image, kernel, { boundary: 'periodic' });
  const estimate = ndarray(observed.data.slice(), observed.shape) as FloatImage;
  for (let i = 0; i < ITERATIONS; i++) {
    const ratio = blur(estimate);
    ratio.data.forEach((model, k) => (ratio.data[k] = estimate.data[k] / model));
    blur(ratio).data.forEach((factor, k) => (estimate.data[k] *= factor));
  }
  return estimate;
}

const METHODS: [string, (observed: FloatImage) => FloatImage][] = [
  ['Observation', (observed) => observed],
  ...WINDOWS.flatMap((diameter): typeof METHODS => [
    [
      `IRLM, circle of ${diameter}`,
      (observed) => irlm(observed, { fwhm: FWHM, diameter, iterations: ITERATIONS }).image,
    ],
    [`IRLM, square of ${diameter}`, (observed) => onSquare(observed, diameter)],
  ]),
  [
    'Maximum entropy',
    (observed) => maximumEntropy(observed, psf, { boundary: 'periodic', prior: SKY * PEAK }).image,
  ],
];

/** The mean of the four pixels that are a quarter turn apart about the star, over the sky. */
const around = (image: FloatImage, y: number, x: number): number =>
  [
    [y, x],
    [x, -y],
    [-y, -x],
    [-x, y],
  ].reduce((total, [dy, dx]) => total + image.get(CENTRE + dy, CENTRE + dx), 0) /
  (4 * SKY * PEAK);
/** Offsets that are off the axes, and a whole number of pixels from the star. */
const TRIANGLES = [
  [3, 4],
  [6, 8],
  [5, 12],
  [9, 12],
  [8, 15],
];

const outOfRound = (image: FloatImage): number =>
  Math.max(
    ...TRIANGLES.map(([y, x]) =>
      Math.abs(around(image, y, x) - around(image, 0, Math.round(Math.hypot(y, x)))),
    ),
  );

/** Noise would hide the shape. */
function noiselessStar(): FloatImage {
  const star = gaussianPsf({ fwhm: FWHM, shape: [SIZE, SIZE] });
  const peak = star.get(CENTRE, CENTRE);
  star.data.forEach((value, i) => (star.data[i] = PEAK * (SKY + value / peak)));
  return star;
}

const widthIn = (image: FloatImage): number => measureStar(image, { region: STAR }).fwhm;
const fluxIn = (image: FloatImage): number => {
  const above = ndarray(
    image.data.map((value) => value - SKY * PEAK),
    image.shape,
  );
  return apertureFlux(above, { centre: [CENTRE, CENTRE], radius: 2 * FWHM });
};

const MEASURES: [string, (image: FloatImage, observed: FloatImage) => number][] = [
  ['Gain', (image, observed) => widthIn(observed) / widthIn(image)],
  ['Ring', (image) => Math.min(...Array.from({ length: 2 * FWHM }, (_, radius) => around(image, 0, radius)))],
  ['Flux', (image, observed) => fluxIn(image) / fluxIn(observed)],
];

export function irlmRivals(folder: string): string {
  const frames = SEEDS.map((seed) => observe(SKY, seed));
  const results = METHODS.map(([, restore]) => frames.map(restore));
  const panels = METHODS.map(([label], i) => ({
    label,
    image: results[i][0].lo(...STAR.start).hi(...STAR.shape),
  }));
  plotPanels(panels, {
    shades: PICTURE_STYLE.shades,
    range: [0, 2 * SKY * PEAK],
    columns: 3,
    size: 195,
    unit: 'counts',
  }).save(join(folder, 'irlm-rivals.png'), FILE_STYLE);
  const rows = METHODS.map(([name, restore], i) => [
    name,
    ...MEASURES.map(([, measure]) =>
      spread(
        results[i].map((image, k) => measure(image, frames[k])),
        2,
      ),
    ),
    outOfRound(restore(noiselessStar())).toFixed(3),
  ]);
  return [
    `Mean ± standard deviation over ${SEEDS.length} seeds.`,
    markdownTable(['Image', ...MEASURES.map(([title]) => title), 'Out of round'], rows),
  ].join('\n\n');
}
