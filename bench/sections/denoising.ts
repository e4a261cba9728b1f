import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import ndarray from 'ndarray';
import { writeImage } from '../../lib/io';
import { scratchFolder } from '../../test/support/scratch';
import { library } from '../support/library';
import { firstReleasePath } from '../support/release';
import { atMost, formatMegabytes, formatTime, printTable } from '../support/table';

const FWHM = 3;
const SCENES = {
  Stars: (shape: [number, number]) =>
    library.starField({ shape, count: Math.round(shape[0] ** 2 / 4000), seed: 1 }).image,
  Texture: (shape: [number, number]) =>
    ndarray(
      Float32Array.from({ length: shape[0] ** 2 }, (_, i) =>
        Math.sin((i % shape[0]) / 9) + Math.sin(i / shape[0] / 7 + (i % shape[0]) / 31) > 0 ? 1000 : 100,
      ),
      shape,
    ),
};

const ROUNDS = 3;

/** The versions take turns, since the machine's pace drifts. */
function measure(dists: string[], file: string) {
  const [peakMemory, driver] = ['peak-memory.cjs', 'default-call.cjs'].map((name) =>
    join(__dirname, '../drivers', name),
  );
  const run = (dist: string, calls: number) =>
    execFileSync(
      process.execPath,
      ['--require', peakMemory, driver, dist, file, String(FWHM), String(calls)],
      { encoding: 'utf8' },
    )
      .split(/\s+/)
      .map(Number);
  const rounds = Array.from({ length: ROUNDS }, () => dists.map((dist) => run(dist, 3)));
  return dists.map((dist, i) => ({
    seconds: Math.min(...rounds.map((round) => round[i][0])),
    iterations: rounds[0][i][1],
    peak: run(dist, 1)[2],
  }));
}

/** What a default call costs, beside that of version 0.1.0. */
export async function denoising(): Promise<void> {
  const { addNoise, convolve, gaussianPsf } = library;
  const file = join(scratchFolder(), 'frame.npy');
  const rows: string[][] = [];
  for (const side of [512, 2048]) {
    for (const [name, sceneOf] of Object.entries(SCENES)) {
      const counts = addNoise(convolve(sceneOf([side, side]), gaussianPsf({ fwhm: FWHM })), {
        background: 100,
        seed: 1,
      });
      await writeImage(file, ndarray(Float32Array.from(counts.data), counts.shape));
      const [old, ours] = measure([firstReleasePath(), join(__dirname, '../../dist')], file);
      rows.push([
        `${name}, ${side}²`,
        `${formatTime(ours.seconds)} (${ours.iterations})`,
        ...atMost(ours.seconds / old.seconds, 1),
        formatMegabytes(ours.peak),
        ...atMost(ours.peak / old.peak, 2),
      ]);
    }
  }
  printTable(['Frame', 'Time (iterations)', '÷ 0.1.0', 'Target', 'Peak memory', '÷ 0.1.0', 'Target'], rows);
}
