// IRLM's resolution gain, and the iterations that Richardson–Lucy needs to match it. See docs/reproductions.md.
import { join } from 'node:path';
import { irlm, measureStar, richardsonLucy } from 'ndarray-deconvolve';
import type { FloatImage } from 'ndarray-deconvolve';
import { plotPanels } from 'ndarray-deconvolve/plot';
import { DIAMETER, FWHM, PEAK, STAR, observe, psf } from '../support/bright-star';
import { FILE_STYLE, PICTURE_STYLE } from '../support/style';
import { markdownTable, spread } from '../support/table';

const SEEDS = [1, 2, 3, 4, 5];
const LISTED_ITERATIONS = [3, 4, 5];
const ITERATIONS = Math.max(...LISTED_ITERATIONS);
const MOST_LUCY_ITERATIONS = 400;
/** The sky as a part of the star's peak, and whether the solvers are told of it. */
const SKIES: [number, boolean][] = [
  [0.01, false],
  [0.1, false],
  [1, false],
  [1, true],
];
const PICTURED_SKY = 1;

function compare(observed: FloatImage, background: number) {
  const sharpened = irlm(observed, {
    fwhm: FWHM,
    diameter: DIAMETER,
    iterations: ITERATIONS,
    star: STAR,
    background,
  });
  const gains = sharpened.history.map(({ resolutionGain }) => resolutionGain!);
  const widthIn = (image: FloatImage): number => measureStar(image, { region: STAR }).fwhm;
  const before = widthIn(observed);
  const lucyGains: number[] = [];
  const lucy = richardsonLucy(observed, psf, {
    iterations: MOST_LUCY_ITERATIONS,
    boundary: 'periodic',
    initial: 'observed',
    background,
    onIteration: ({ estimate }) => {
      lucyGains.push(before / widthIn(estimate()));
      return lucyGains[lucyGains.length - 1] < gains[ITERATIONS - 1];
    },
  });
  const needed = gains.map((gain) => lucyGains.findIndex((reached) => reached >= gain) + 1 || Infinity);
  const panels = [
    { image: observed, label: 'Observation' },
    { image: sharpened.image, label: `IRLM, ${ITERATIONS} iterations` },
    { image: lucy.image, label: `Richardson–Lucy, ${lucy.iterations} iterations` },
  ];
  return { gains, needed, panels };
}

export function georgiev(folder: string): string {
  const rows = SKIES.map(([sky, isGiven], row) => {
    const runs = SEEDS.map((seed) => compare(observe(sky, seed), isGiven ? sky * PEAK : 0));
    if (row === PICTURED_SKY)
      plotPanels(runs[0].panels, { ...PICTURE_STYLE, range: [0, PEAK], unit: 'counts' }).save(
        join(folder, 'georgiev.png'),
        FILE_STYLE,
      );
    return [
      `${sky}${isGiven ? ', given' : ''}`,
      ...LISTED_ITERATIONS.map((count) =>
        spread(
          runs.map(({ gains }) => gains[count - 1]),
          2,
        ),
      ),
      ...LISTED_ITERATIONS.map((count) =>
        spread(
          runs.map(({ needed }) => needed[count - 1]),
          1,
        ),
      ),
    ];
  });
  const titles = (what: string): string[] => LISTED_ITERATIONS.map((count) => `${what} ${count}`);
  return [
    `Mean ± standard deviation over ${SEEDS.length} seeds. RL is the number of Richardson–Lucy iterations that reach the same gain.`,
    markdownTable(['Sky / peak', ...titles('Gain after'), ...titles('RL to match')], rows),
    `The figure shows the first seed with a sky of ${SKIES[PICTURED_SKY][0]}: observation, ${ITERATIONS} IRLM iterations, Richardson–Lucy at the same gain.`,
  ].join('\n\n');
}
