// Blurs a galaxy and stars on a sky, adds noise and restores them. Run with `npm run demo`.
import { mkdirSync } from 'node:fs';
import { addNoise, convolve, deconvolve, moffatPsf, rmse, starField } from 'ndarray-deconvolve';
import { plotPanels } from 'ndarray-deconvolve/plot';

const [SIDE, SKY] = [160, 200];

/** The counts of a two-armed spiral at a pixel. */
function galaxy(row: number, column: number): number {
  const [y, x] = [1.3 * (row - 84), column - 76];
  const radius = Math.hypot(y, x);
  const arm = Math.cos(Math.atan2(y, x) - 3 * Math.log(radius + 3)) ** 8;
  return 1500 * Math.exp(-radius / 3) + (250 + 1500 * arm) * Math.exp(-radius / 12);
}

async function main(): Promise<void> {
  const { image: scene } = starField({
    shape: [SIDE, SIDE],
    count: 45,
    minFlux: 1500,
    maxFlux: 1e5,
    seed: 2,
  });
  for (let row = 0; row < SIDE; row++)
    for (let column = 0; column < SIDE; column++)
      scene.set(row, column, scene.get(row, column) + SKY + galaxy(row, column));
  const psf = moffatPsf({ fwhm: 4 });
  const observed = addNoise(convolve(scene, psf, { boundary: 'reflect' }), { readNoise: 3, seed: 1 });

  const { image: restored, iterations, backend } = await deconvolve(observed, psf);

  console.log(`RMS error before: ${rmse(observed, scene).toFixed(0)} counts`);
  console.log(
    `RMS error after:  ${rmse(restored, scene).toFixed(0)} counts (${iterations} iterations on ${backend})`,
  );

  const panels = [
    { image: observed, label: 'Observed' },
    { image: restored, label: 'Restored by deconvolve' },
    { image: (await deconvolve(observed, psf, { resolution: 2 })).image, label: 'With resolution: 2' },
    { image: scene, label: 'True scene' },
  ];
  mkdirSync('output', { recursive: true });
  plotPanels(panels, {
    range: [SKY - 45, 2000],
    stretch: 'asinh',
    softening: 0.04,
    columns: 2,
    colourMap: 'inferno',
    unit: 'counts',
  }).save('output/demo.png');
  console.log('Wrote output/demo.png');
}

void main();
