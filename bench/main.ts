// Runs every benchmark, or those named: npm run bench -- iteration memory
import { cpus } from 'node:os';
import { convolution } from './sections/convolution';
import { irlm } from './sections/irlm';
import { iteration } from './sections/iteration';
import { median } from './sections/median';
import { acceleration } from './sections/acceleration';
import { quality } from './sections/quality';
import { queue } from './sections/queue';
import { memory } from './sections/memory';
import { DEEP_STACKS, microscope } from './sections/microscope';
import { nebulae } from './sections/nebulae';
import { noise } from './sections/noise';
import { call } from './sections/call';
import { methods, ownSolver } from './sections/methods';
import { scaling } from './sections/scaling';
import { startup } from './sections/startup';
import { study } from './sections/study';
import { threads } from './sections/threads';
import { classic } from './sections/classic';
import { denoising } from './sections/denoising';
import { skies } from './sections/skies';
import { narrow, sweep, uncertainty } from './sections/sweep';
import { tiles } from './sections/tiles';
import { bandwidth } from './sections/bandwidth';
import { ENGINE } from './support/library';

const SECTIONS: Record<string, () => Promise<void>> = {
  iteration,
  threads,
  bandwidth,
  call,
  startup,
  scaling,
  methods,
  'own-solver': ownSolver,
  memory,
  noise,
  convolution,
  irlm,
  median,
  acceleration,
  quality,
  classic,
  skies,
  nebulae,
  sweep,
  narrow,
  uncertainty,
  denoising,
  microscope,
  tiles,
  queue,
  study,
};

async function main(requested: string[]): Promise<void> {
  const all: typeof SECTIONS = { ...SECTIONS, ...DEEP_STACKS };
  const known = Object.keys(all);
  const unknown = requested.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new RangeError(`There is no benchmark '${unknown}'; choose from ${known.join(', ')}.`);
  }
  console.log(`${cpus()[0]?.model.trim()}, ${cpus().length} cores, Node ${process.version}`);
  console.log(`The back end is ${ENGINE.backend}: ${ENGINE.reason}.`);
  for (const name of requested.length > 0 ? requested : Object.keys(SECTIONS)) {
    console.log(`\n## ${name}\n`);
    await all[name]();
  }
}

main(process.argv.slice(2)).catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
