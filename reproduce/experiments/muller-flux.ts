// Whether Müller's iteration keeps the flux of a star field. See docs/reproductions.md.
import { addNoise, convolve, gaussianPsf, muller, richardsonLucy, starField } from 'ndarray-deconvolve';
import type { FloatImage, Restoration } from 'ndarray-deconvolve';
import ops from 'ndarray-ops';
import { markdownTable, spread } from '../support/table';

const SEEDS = [1, 2, 3, 4, 5];
const ITERATIONS = [1, 10, 30, 100, 1000];
const OPTIONS = { boundary: 'periodic', iterations: Math.max(...ITERATIONS) } as const;
const psf = gaussianPsf({ fwhm: 4 });

const METHODS: [string, (frame: FloatImage) => Restoration][] = [
  ['Müller', (frame) => muller(frame, psf, OPTIONS)],
  ['Müller, `conserveFlux`', (frame) => muller(frame, psf, { ...OPTIONS, conserveFlux: true })],
  ['Richardson–Lucy', (frame) => richardsonLucy(frame, psf, OPTIONS)],
];

export function mullerFlux(): string {
  const frames = SEEDS.map((seed) =>
    addNoise(convolve(starField({ seed }).image, psf, { boundary: 'periodic' }), { seed }),
  );
  const rows = METHODS.map(([name, restore]) => {
    const runs = frames.map((frame) => ({ ...restore(frame), flux: ops.sum(frame) }));
    return [
      name,
      ...ITERATIONS.map((count) =>
        spread(
          runs.map(({ history, flux }) => history[count - 1].flux! / flux),
          3,
        ),
      ),
    ];
  });
  return [
    `The result's flux over the frame's: mean ± standard deviation over ${SEEDS.length} seeds.`,
    markdownTable(['Iterations', ...ITERATIONS.map(String)], rows),
  ].join('\n\n');
}
