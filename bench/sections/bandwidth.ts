import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { scratchPath } from '../../test/support/scratch';
import { startOurs } from '../support/compare';
import { library } from '../support/library';
import { createProblem, squareCase } from '../support/problem';
import { formatMegabytes, formatRatio, formatTime, printTable } from '../support/table';
import { timeSteps } from '../support/timing';

/** Four passes read and write the signal, two read the transfer function, one the data, and one rewrites the estimate. */
const BYTES_PER_PIXEL = 4 * (8 + 2 + 1 + 2);
const SIDES = [2048, 4096];

const formatRate = (rate: number) => `${(rate / 1e9).toFixed(1)} GB/s`;

/** How near an iteration comes to the speed of memory, and what `releaseMemory` gives back. */
export async function bandwidth(): Promise<void> {
  const program = scratchPath('bandwidth');
  execFileSync(process.env.CC ?? 'cc', [
    '-O3',
    '-march=native',
    '-fopenmp',
    join(__dirname, '../drivers/bandwidth.c'),
    '-o',
    program,
  ]);
  const most = Number(execFileSync(program, { encoding: 'utf8' }));
  const times = await timeSteps(SIDES.map((side) => startOurs(createProblem(squareCase(side))).time));
  printTable(
    [`Beside a plain C loop, at ${formatRate(most)}`, 'An iteration', 'Moves', '÷ the loop'],
    SIDES.map((side, i) => {
      const rate = (BYTES_PER_PIXEL * side ** 2) / times[i].best;
      return [
        `${side}² float32, periodic`,
        formatTime(times[i].best),
        formatRate(rate),
        formatRatio(rate / most),
      ];
    }),
  );
  const before = process.memoryUsage.rss();
  library.releaseMemory();
  console.log(`releaseMemory then gives back ${formatMegabytes(before - process.memoryUsage.rss())}.`);
}
