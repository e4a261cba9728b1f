import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readImage } from '../../lib/io';
import { CLASSIC_BLURS, classicFrame } from '../../test/support/classic';
import { sum } from '../../test/support/images';
import { library } from '../support/library';
import { firstRelease } from '../support/release';
import { formatVerdict, printTable } from '../support/table';

const SAMPLES = process.env.DECONVOLVE_SAMPLES ?? '../shared/data';
const PICTURES = ['cameraman', 'house'];
const SEEDS = [11, 12, 13];
const [LEAST_MEAN, LEAST] = [6.2, 2];
const mean = (values: number[]) => sum(values) / values.length;

/** The gain in signal-to-noise ratio on the twelve classic deblurring cases. */
export async function classic(): Promise<void> {
  const files = PICTURES.map((name) => join(SAMPLES, `${name}.png`));
  if (!files.every(existsSync))
    return console.log('Skipped: set DECONVOLVE_SAMPLES to a folder with cameraman.png and house.png.\n');
  const truths = await Promise.all(files.map(async (file) => (await readImage(file)).image));
  const columns: number[][] = [];
  const runs = [
    [library, {}],
    [library, { boundary: 'extend' }],
    [firstRelease(), {}],
  ] as const;
  for (const [{ deconvolve }, options] of runs) {
    for (const truth of truths) {
      const gains = CLASSIC_BLURS.map(() => 0);
      for (const [index, blur] of CLASSIC_BLURS.entries()) {
        for (const seed of SEEDS) {
          const { image, psf } = classicFrame(truth, blur, seed);
          const result = await deconvolve(image, psf, options);
          gains[index] += library.snrImprovement(result.image, truth, { observed: image }) / SEEDS.length;
        }
      }
      columns.push(gains);
    }
  }
  printTable(
    [
      'Blur and noise',
      ...PICTURES,
      ...['extend', '0.1.0'].flatMap((run) => PICTURES.map((name) => `${name}, ${run}`)),
    ],
    CLASSIC_BLURS.map(({ name }, index) => [name, ...columns.map((gains) => gains[index].toFixed(2))]),
  );
  const [ours, extended, old] = [0, 2, 4].map((first) => columns.slice(first, first + 2).flat());
  const isMet = mean(ours) >= LEAST_MEAN && Math.min(...ours) >= LEAST;
  console.log(
    `Mean ${mean(ours).toFixed(2)} dB (with 'extend': ${mean(extended).toFixed(2)}; 0.1.0: ${mean(old).toFixed(2)}). A mean of ${LEAST_MEAN} with none under ${LEAST}: ${formatVerdict(isMet)}.\n`,
  );
}
