// MEDFIL on a galaxy: the isophotes of the smoothed frame, and the residual. See docs/reproductions.md.
import { join } from 'node:path';
import {
  addNoise,
  apertureFlux,
  convolve,
  gaussianPsf,
  medianFilter,
  rmse,
  starField,
} from 'ndarray-deconvolve';
import type { FloatImage } from 'ndarray-deconvolve';
import { combineFigures, plotImage, plotIsophotes } from 'ndarray-deconvolve/plot';
import ndarray from 'ndarray';
import { FILE_STYLE, PICTURE_STYLE } from '../support/style';
import { markdownTable, spread } from '../support/table';

const SEEDS = [1, 2, 3, 4, 5];
const [HEIGHT, WIDTH] = [400, 580];
const [SKY, PEAK, FWHM] = [400, 3000, 4];
const DIAMETERS = [7, 15, 31, 61];
const PICTURED = { smoothed: 31, residual: 61 };
const ISOPHOTES = [15, 40, 100, 250, 600, 1500];

/** An inclined exponential disc with two arms. */
function galaxy(): FloatImage {
  const data = Float64Array.from({ length: HEIGHT * WIDTH }, (_, i) => {
    const [y, x] = [Math.floor(i / WIDTH) - HEIGHT / 2, (i % WIDTH) - WIDTH / 2];
    const [along, across] = [0.94 * x + 0.34 * y, (0.94 * y - 0.34 * x) / 0.55];
    const radius = Math.hypot(along, across);
    const arms = Math.cos(2 * Math.atan2(across, along) - 5 * Math.log(1 + radius / 20));
    return PEAK * Math.exp(-radius / 45) * (1 + 0.3 * arms * Math.tanh(radius / 40));
  });
  return ndarray(data, [HEIGHT, WIDTH]);
}

function observe(disc: FloatImage, seed: number) {
  const { image, stars } = starField({ shape: disc.shape, count: 150, minFlux: 2e3, maxFlux: 1e5, seed });
  const light = convolve(image, gaussianPsf({ fwhm: FWHM }), { boundary: 'periodic' });
  light.data.forEach((value, i) => (light.data[i] = value + disc.data[i]));
  const frame = addNoise(light, { background: SKY, seed });
  frame.data.forEach((value, i) => (frame.data[i] = value - SKY));
  const isInside = (position: number[]): boolean =>
    position.every((at, axis) => at > 2 * FWHM && at < disc.shape[axis] - 1 - 2 * FWHM);
  return { frame, stars: stars.filter(({ position }) => isInside(position)) };
}

function draw(path: string, frame: FloatImage): void {
  const style = { levels: ISOPHOTES, stretch: 'log', range: [ISOPHOTES[0], PEAK], size: 290 } as const;
  const smoothed = medianFilter(frame, { diameter: PICTURED.smoothed }).image;
  const residual = medianFilter(frame, { diameter: PICTURED.residual, output: 'residual' }).image;
  const picture = { shades: PICTURE_STYLE.shades / 4, stretch: 'asinh', size: 290 } as const;
  const figures = [
    plotImage(frame, { ...picture, range: [-50, PEAK], title: 'Observation' }),
    plotImage(residual, {
      ...picture,
      stretch: 'linear',
      range: [-250, 350],
      title: `Residual, window ${PICTURED.residual}`,
    }),
    plotIsophotes(smoothed, { ...style, title: `Isophotes after a window of ${PICTURED.smoothed}` }),
  ];
  combineFigures(figures, { columns: 3 }).save(path, FILE_STYLE);
}

export function medfil(folder: string): string {
  const disc = galaxy();
  const observations = SEEDS.map((seed) => observe(disc, seed));
  draw(join(folder, 'medfil.png'), observations[0].frame);
  const rows = DIAMETERS.map((diameter) => {
    const runs = observations.map(({ frame, stars }) => {
      const [smoothed, residual] = (['smoothed', 'residual'] as const).map(
        (output) => medianFilter(frame, { diameter, output }).image,
      );
      const kept = stars
        .map(({ position, flux }) => apertureFlux(residual, { centre: position, radius: 1.5 * FWHM }) / flux)
        .sort((a, b) => a - b);
      return [rmse(smoothed, disc), smoothed.get(HEIGHT / 2, WIDTH / 2) / PEAK, kept[kept.length >> 1]];
    });
    return [
      String(diameter),
      ...[1, 2, 2].map((digits, i) =>
        spread(
          runs.map((run) => run[i]),
          digits,
        ),
      ),
    ];
  });
  const before = spread(
    observations.map(({ frame }) => rmse(frame, disc)),
    1,
  );
  return [
    `Mean ± standard deviation over ${SEEDS.length} seeds.`,
    markdownTable(
      ['Window', 'RMS difference from the galaxy', "Nucleus's height", "A star's flux in the residual"],
      [['None', before, '', ''], ...rows],
    ),
  ].join('\n\n');
}
