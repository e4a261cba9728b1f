import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readImage } from '../../lib/io';
import { writeRegions } from '../../lib/io/regions';
import { library } from '../support/library';
import { measureRestore, rowOf } from '../support/restore';
import { formatMegabytes, printTable } from '../support/table';

const FWHM = 3;
const SKY = 100;
const BAND_ROWS = 512;
const PIXELS_PER_STAR = 4000;

/** Writes stars on a level sky, with photon noise, a band at a time. */
export async function writeStarFrame(path: string, side: number): Promise<void> {
  const { addNoise, convolve, gaussianPsf, starField } = library;
  const shape: [number, number] = [BAND_ROWS, side];
  const count = Math.round((BAND_ROWS * side) / PIXELS_PER_STAR);
  await writeRegions(path, { shape: [side, side], dtype: 'float32' }, {}, async (write) => {
    for (let row = 0; row < side; row += BAND_ROWS) {
      const scene = starField({ shape, count, seed: row + 1 }).image;
      const band = addNoise(convolve(scene, gaussianPsf({ fwhm: FWHM })), { background: SKY, seed: row + 1 });
      await write({ start: [row, 0], shape }, band.data);
    }
  });
}

const restore = (input: string, output: string, flags: string[]) =>
  measureRestore(input, output, ['--fwhm', String(FWHM), ...flags]);

/** The root mean square and the largest difference, in units of the input's photon noise at each pixel. */
async function differences(input: string, whole: string, tiled: string): Promise<string[]> {
  const [counts, a, b] = await Promise.all(
    [input, whole, tiled].map(async (path) => (await readImage(path)).image.data),
  );
  let [squares, largest] = [0, 0];
  for (let i = 0; i < counts.length; i++) {
    const difference = Math.abs(a[i] - b[i]) / Math.sqrt(counts[i]);
    squares += difference ** 2;
    largest = Math.max(largest, difference);
  }
  return [Math.sqrt(squares / counts.length), largest].map((value) => value.toExponential(1));
}

/** The command's peak memory against its limit, and tiled results against whole ones. */
export async function tiles(): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), 'deconvolve-bench-'));
  const [input, whole, tiled] = ['in', 'whole', 'tiled'].map((name) => join(scratch, `${name}.fits`));
  const [rows, agreement]: string[][][] = [[], []];
  try {
    await writeStarFrame(input, 4096);
    for (const precision of ['float32', 'float64']) {
      const run = (output: string, limit: number): void => {
        const flags = ['--precision', precision, '--max-memory', String(limit)];
        rows.push(rowOf(`4096², ${precision}`, limit, restore(input, output, flags)));
      };
      run(whole, 4e9);
      for (const limit of [400e6, 200e6]) {
        run(tiled, limit);
        agreement.push([
          `${precision}, ${formatMegabytes(limit)}`,
          ...(await differences(input, whole, tiled)),
        ]);
      }
    }
    // It takes minutes and 2 GiB of disk.
    if (process.argv.includes('tiles')) {
      await writeStarFrame(input, 16384);
      rows.push(rowOf('16384², float32', 2e9, restore(input, tiled, [])));
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  console.log(
    `deconvolve restore --fwhm ${FWHM}, from FITS to FITS. The peak is the whole process's resident memory.\n`,
  );
  printTable(['Frame', 'Tiles', 'Iterations', 'Time', 'Limit', 'Peak', 'Target'], rows);
  printTable(['Tiled − whole, ÷ noise', 'RMS', 'Largest'], agreement);
}
