import {
  NEBULAE,
  inspectPicture,
  inspectTable,
  median,
  nebulaFrame,
  ring,
} from '../../test/support/observations';
import { sum } from '../../test/support/images';
import { library } from '../support/library';
import { formatVerdict, printTable } from '../support/table';

const SEEDS = [101, 102, 103, 104];
/** The PSF's width over the stars', and the deepest pit that is allowed. */
const PSFS = { exact: [1, 5], '5% too wide': [1.05, 9], '5% too narrow': [0.95, 9] };

const percent = (share: number) => `${(100 * share).toFixed(1)}%`;

async function measure(kind: keyof typeof NEBULAE, seed: number, factor: number) {
  const frame = nebulaFrame(kind, seed, { fwhm: 3, beta: 3, ratio: factor === 1 ? 1 : 1.03 }, factor);
  const result = await library.deconvolve(frame.image, frame.psf);
  const { pit, fluxes } = inspectPicture(frame, result.image);
  const blurred = library.convolve(frame.diffuse, frame.psf, { boundary: 'reflect' });
  const faint = frame.stars.filter(({ rank }) => rank === 0);
  return {
    pit,
    inputPit: inspectPicture(frame, frame.image).pit,
    faint: fluxes.filter((_, i) => frame.stars[i].rank === 0),
    inputFaint: faint.map(
      (star) => sum(ring(blurred, star, 0, 3).map((i) => frame.image.data[i] - blurred.data[i])) / star.flux,
    ),
    classes: fluxes.map((flux, i) => ({ flux, rank: frame.stars[i].rank })),
    ...inspectTable(frame.stars, result.sources),
  };
}

/** Stars between the pixels, on nebulae, through a PSF that may be off: the picture, and the table of sources. */
export async function nebulae(): Promise<void> {
  const [pictures, tables]: string[][][] = [[], []];
  for (const kind of Object.keys(NEBULAE) as (keyof typeof NEBULAE)[]) {
    for (const [name, [factor, deepest]] of Object.entries(PSFS)) {
      const runs: Awaited<ReturnType<typeof measure>>[] = [];
      for (const seed of SEEDS) runs.push(await measure(kind, seed, factor));
      const of = (key: keyof (typeof runs)[0]) => runs.flatMap((run) => run[key] as number);
      const stars = runs.flatMap(({ classes }) => classes);
      const misses = [...new Set(stars.map(({ rank }) => rank))].map((rank) =>
        Math.abs(median(stars.filter((star) => star.rank === rank).map(({ flux }) => flux)) - 1),
      );
      const faint = of('faint');
      pictures.push([
        `${kind}, ${name}`,
        ...[median(of('pit')), Math.max(...of('pit')), Math.max(...of('inputPit'))].map((pit) =>
          pit.toFixed(1),
        ),
        percent(Math.max(...misses)),
        `${Math.min(...faint).toFixed(2)} to ${Math.max(...faint).toFixed(2)}`,
        median(of('inputFaint')).toFixed(2),
        formatVerdict(Math.max(...of('pit')) <= deepest && Math.max(...misses) <= 0.07),
      ]);
      const scatters = [median(of('positionScatter')), median(of('fluxScatter'))];
      tables.push([
        `${kind}, ${name}`,
        ...[of('missed'), of('invented')].map(
          (counts) => `${(sum(counts) / counts.length).toFixed(1)} (${Math.max(...counts)})`,
        ),
        median(of('positionMiss')).toFixed(3),
        percent(median(of('fluxMiss'))),
        ...scatters.map((scatter) => scatter.toFixed(2)),
        formatVerdict(
          Math.max(...of('invented')) <= 2 &&
            median(of('positionMiss')) < 0.06 &&
            median(of('fluxMiss')) < 0.02 &&
            scatters.every((scatter) => Math.abs(Math.log2(scatter)) < 1),
        ),
      ]);
    }
  }
  printTable(
    [
      'Nebula and PSF',
      'Pit',
      'Worst pit',
      "Input's",
      'Worst class',
      'Faintest stars',
      'In the input',
      'Targets',
    ],
    pictures,
  );
  printTable(
    ['Nebula and PSF', 'Missed', 'False', 'Position', 'Flux', 'Position scatter', 'Flux scatter', 'Targets'],
    tables,
  );
}
