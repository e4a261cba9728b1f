import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readImage } from '../../lib/io';
import { writeRegions } from '../../lib/io/regions';
import { imageOf, mapImage, sum, valuesOf } from '../../test/support/images';
import { scratchPath } from '../../test/support/scratch';
import { OPTICS, beadFrame, nuclei, trueWidths, widefieldFrame } from '../../test/support/specimens';
import { library } from '../support/library';
import { measureRestore, rowOf } from '../support/restore';
import { formatTime, formatVerdict, printTable } from '../support/table';
import { secondsOf } from '../support/timing';

const { addNoise, convolve, deconvolve, measurePsf, microscopePsf, rmse, snrImprovement } = library;
const SAMPLES = process.env.DECONVOLVE_SAMPLES ?? '../shared/data';
const OIL = { na: 1.45, wavelength: 0.461, immersionIndex: 1.512, voxelSize: [0.3, 0.13, 0.13] };
const DEEP_PSF = { ...OIL, shape: [79, 181, 181], integrate: true };
const BEAD_DIAMETER = 0.17;
/** A deep stack repeats a scene this wide, with fresh noise. */
const PERIOD = 256;

function models(): void {
  const kinds = {
    Widefield: {},
    '10 µm into water': { sampleIndex: 1.33, depth: 10 },
    Confocal: { excitationWavelength: 0.405 },
  };
  const rows = Object.entries(kinds).map(([name, options]) => {
    const seconds = secondsOf(() => microscopePsf({ ...DEEP_PSF, ...options }));
    return [name, formatTime(seconds), formatVerdict(seconds < 1)];
  });
  printTable(['A 79×181×181 PSF', 'First call', '< 1 s'], rows);
}

async function beads(): Promise<void> {
  const { image, truth, psf } = widefieldFrame(nuclei([20, 64, 64], 3), 1000);
  const gainWith = async (kernel: typeof psf) =>
    snrImprovement((await deconvolve(image, kernel)).image, truth, { observed: image });
  const [widths, best] = [trueWidths(), await gainWith(psf)];
  const rows: string[][] = [];
  for (const beadDiameter of [0, BEAD_DIAMETER]) {
    const measured = measurePsf(beadFrame(undefined, beadDiameter / 2), {
      beadDiameter,
      voxelSize: OPTICS.voxelSize,
    });
    const errors = measured.fwhm.map((width, axis) => 100 * (width / widths[axis] - 1));
    const gain = await gainWith(measured.psf);
    const isMet = errors.every((error) => Math.abs(error) <= 5) && gain > best - 1;
    rows.push([
      `${beadDiameter} µm`,
      errors.map((error) => `${error.toFixed(1)}%`).join(', '),
      gain.toFixed(2),
      best.toFixed(2),
      formatVerdict(isMet),
    ]);
  }
  printTable(['Nine beads of', 'Error in FWHM (z, y, x)', 'Gain, dB', 'With the true PSF', 'Targets'], rows);
}

async function bars(): Promise<void> {
  if (!existsSync(join(SAMPLES, 'bars')))
    return console.log('The bars were skipped: set DECONVOLVE_SAMPLES.\n');
  const [image, psf, truth] = await Promise.all(
    ['data', 'kernel', 'actual'].map(
      async (name) => (await readImage(join(SAMPLES, 'bars', `${name}.tif`))).image,
    ),
  );
  const [a, b] = [(await deconvolve(image, psf)).image, truth].map(valuesOf).map((values) => {
    const mean = sum(values) / values.length;
    return values.map((value) => value - mean);
  });
  const dot = (first: number[], second: number[]) => sum(first.map((value, i) => value * second[i]));
  const correlation = dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
  console.log(
    `The hollow bars correlate with their truth by ${correlation.toFixed(3)}. At least 0.72: ${formatVerdict(correlation >= 0.72)}.\n`,
  );
}

/** Tiles against the whole under a deep PSF, on a frame that is cut from a larger scene. */
async function deepTiles(): Promise<void> {
  const frame = widefieldFrame(nuclei([24, 380, 380], 3), 1000);
  const [image, truth] = [frame.image, frame.truth].map((whole) =>
    mapImage(whole.lo(0, 40, 40).hi(24, 300, 300), Number),
  );
  const options = { precision: 'float32' } as const;
  const [whole, tiled] = [
    await deconvolve(image, frame.psf, options),
    await deconvolve(image, frame.psf, { ...options, maxMemory: 6e8 }),
  ];
  const again = await deconvolve(
    addNoise(mapImage(frame.clean.lo(0, 40, 40).hi(24, 300, 300), Number), { seed: 2 }),
    frame.psf,
    options,
  );
  const [difference, noise] = [rmse(tiled.image, whole.image), rmse(again.image, whole.image) / Math.SQRT2];
  printTable(
    [
      'Tiles',
      'Error, whole',
      'Error, tiled',
      'Tiled − whole',
      "The result's noise",
      "The input's noise",
      'Below the first',
    ],
    [
      [
        tiled.choices.tiles!,
        rmse(whole.image, truth),
        rmse(tiled.image, truth),
        difference,
        noise,
        whole.choices.noise!.sigma,
      ]
        .map((value) => value.toFixed(0))
        .concat(formatVerdict(difference < noise)),
    ],
  );
}

/** The PSF of an oil objective, from beads and as a model, and what it restores. */
export async function microscope(): Promise<void> {
  models();
  await beads();
  await bars();
}

async function writeStack(path: string, depth: number, side: number): Promise<void> {
  const scene = nuclei([depth, PERIOD, PERIOD]);
  const padded = imageOf([2 * depth, PERIOD, PERIOD], (_, i) => 300 * (scene.data[i] ?? 0));
  const blurred = convolve(padded, microscopePsf(DEEP_PSF), { boundary: 'periodic', precision: 'float32' });
  const clean = mapImage(blurred.hi(depth), (value) => 100 + Math.max(0, value));
  await writeRegions(path, { shape: [depth, side, side], dtype: 'uint16' }, {}, async (write) => {
    for (let seed = 0, count = side / PERIOD; seed < count ** 2; seed++) {
      const start = [0, PERIOD * Math.floor(seed / count), PERIOD * (seed % count)];
      await write({ start, shape: clean.shape }, addNoise(clean, { seed }).data);
    }
  });
}

function deepStack(depth: number, side: number): () => Promise<void> {
  return async () => {
    const [input, output] = ['in.tif', 'out.tif'].map(scratchPath);
    await writeStack(input, depth, side);
    const flags = `--na ${OIL.na} --wavelength ${OIL.wavelength} --immersion-index ${OIL.immersionIndex} --voxel-size ${OIL.voxelSize}`;
    console.log(`deconvolve restore ${flags}, from TIFF to TIFF.\n`);
    const measured = measureRestore(input, output, flags.split(' '));
    printTable(
      ['Stack', 'Tiles', 'Iterations', 'Time', 'Limit', 'Peak', 'Target'],
      [rowOf(`${depth}×${side}×${side}`, 2e9, measured)],
    );
  };
}

/** They take many minutes, so they run only when they are named. */
export const DEEP_STACKS = {
  'deep-tiles': deepTiles,
  deep: deepStack(40, 1024),
  deeper: deepStack(60, 2048),
};
