// Repeats published experiments. Run with `npm run reproduce`, or `npm run reproduce -- NAME` for one of them.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { almeida } from './experiments/almeida';
import { dutta } from './experiments/dutta';
import { georgiev } from './experiments/georgiev';
import { irlmRivals } from './experiments/irlm-rivals';
import { medfil } from './experiments/medfil';
import { mullerFlux } from './experiments/muller-flux';
import { prukschFleischmann } from './experiments/pruksch-fleischmann';

/** Each writes its figures into the folder, and returns its tables as Markdown. */
const EXPERIMENTS = new Map<string, (folder: string) => string>([
  ['pruksch-fleischmann', prukschFleischmann],
  ['muller-flux', mullerFlux],
  ['medfil', medfil],
  ['georgiev', georgiev],
  ['irlm-rivals', irlmRivals],
  ['almeida', almeida],
  ['dutta', dutta],
]);

const known = [...EXPERIMENTS.keys()];
const requested = process.argv.slice(2);
const unknown = requested.find((name) => !EXPERIMENTS.has(name));
if (unknown !== undefined) {
  console.error(`There is no experiment '${unknown}'; choose from ${known.join(', ')}.`);
  process.exit(2);
}

for (const [name, run] of EXPERIMENTS) {
  if (requested.length > 0 && !requested.includes(name)) continue;
  const folder = join('output', name);
  mkdirSync(folder, { recursive: true });
  const report = `# ${name}\n\n${run(folder)}\n`;
  writeFileSync(join(folder, 'results.md'), report);
  console.log(`${report}\nWrote the figures and results.md to ${folder}`);
}
