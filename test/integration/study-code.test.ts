import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { smallStudy } from '../study/small-study';
import { PROJECT, runCommand } from '../support/command';
import { rowsOf } from '../support/csv';
import { startRedis } from '../support/redis';
import { scratchFolder } from '../support/scratch';

const PYTHON = process.env.PYTHON || '/usr/bin/python3';

// Both are Landweber's iteration, and both leave a mark when they are loaded.
const FILES = {
  'mine.mjs': `
import { writeFileSync } from 'node:fs';
import { defineSolver } from 'ndarray-deconvolve';
writeFileSync(new URL('ran-module', import.meta.url), '');
export default defineSolver({
  name: 'mine',
  options: { step: 1 },
  start: ({ observed, weights, estimate, model, adjoint }, { step }) => () => {
    const residual = model();
    residual.data.forEach((value, i) => (residual.data[i] = weights.data[i] * (observed.data[i] - value)));
    adjoint(residual).data.forEach((slope, i) => (estimate.data[i] += step * slope));
  },
});`,
  'mine.py': `
import json, os, sys
import numpy as np
from scipy.ndimage import convolve, correlate
open("ran-command", "w").close()
options = json.loads(os.environ["DECONVOLVE_OPTIONS"])
data, psf = np.load(sys.argv[1]).astype(float) - options["background"], np.load(sys.argv[2])
scene = np.full(data.shape, data.mean())
for _ in range(options["iterations"]):
    scene += options["step"] * correlate(data - convolve(scene, psf, mode="wrap"), psf, mode="wrap")
np.save(sys.argv[3], scene)`,
  'faulty.mjs': `
export default (image, psf, { fault }) => {
  if (fault === 'throw') throw new Error('no luck');
  if (fault === 'exit') process.exit(7);
  while (fault === 'hang');
  return fault === 'shape' ? { image: psf } : fault === 'nothing' ? undefined : { image };
};`,
  'faulty.py': `
import os, sys, time
if sys.argv[1] == "hang":
    open("pid", "w").write(str(os.getpid()))
    time.sleep(1000)
if sys.argv[1] == "throw":
    raise ValueError("no luck")`,
};
const options = { iterations: 6, step: 0.8 };
const STUDY = smallStudy({
  boundary: 'periodic',
  realisations: 3,
  metrics: [{ name: 'relativeError', metric: 'relativeError' }],
  methods: [
    { name: 'built in', method: 'landweber', options },
    { name: 'module', module: './mine.mjs', options },
    { name: 'command', command: [PYTHON, 'mine.py'], options },
  ],
});

function project(study: object = STUDY): string {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries({ ...FILES, 'study.json': JSON.stringify(study) }))
    writeFileSync(join(folder, name), text);
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(PROJECT, join(folder, 'node_modules/ndarray-deconvolve'));
  return folder;
}

const study = (folder: string, ...flags: string[]) =>
  runCommand(['study', join(folder, 'study.json'), '--out', join(folder, 'out'), ...flags]);
const read = (folder: string, name = 'results.csv') => readFileSync(join(folder, 'out', name), 'utf8');
const marksIn = (folder: string) =>
  ['ran-module', 'ran-command'].filter((name) => existsSync(join(folder, name)));

describe("a study of the user's own methods", () => {
  let whole: string;
  before(() => {
    whole = project();
    const { status, stderr } = study(whole, '--allow-code');
    expect(status, stderr).to.equal(0);
  });

  it('gives JavaScript and Python the same frame, PSF and options as a method of the library', () => {
    const rows = rowsOf(read(whole));
    expect(rows.map(({ status }) => status)).to.deep.equal(Array(9).fill('ok'));
    rows.forEach((row, i) =>
      expect(+row.relativeError, row.method).to.be.closeTo(+rows[i - (i % 3)].relativeError, 1e-5),
    );
    expect(rows[1].iterations).to.equal('6');
    expect(marksIn(whole)).to.have.length(2);
  });

  it('records a hash of the code, and does not mix results with those of other code', () => {
    for (const name of ['mine.mjs', 'mine.py'])
      expect(read(whole, 'manifest.json')).to.contain(createHash('sha256').update(FILES[name]).digest('hex'));
    const folder = project();
    cpSync(join(whole, 'out'), join(folder, 'out'), { recursive: true });
    appendFileSync(join(folder, 'mine.py'), '\n# changed');
    const { status, stderr } = study(folder, '--allow-code');
    expect(status).not.to.equal(0);
    expect(stderr).to.match(/code were changed/);
    expect(read(folder)).to.equal(read(whole));
  });

  it('runs nothing without --allow-code', () => {
    const folder = project();
    const { status, stderr } = study(folder);
    expect(status).not.to.equal(0);
    expect(stderr).to.contain('--allow-code').and.to.contain('mine.mjs');
    cpSync(join(whole, 'out'), join(folder, 'out'), { recursive: true });
    expect(marksIn(folder)).to.deep.equal([]);
  });

  it('gives the same bytes in shards', () => {
    const folder = project();
    for (const flags of [['--shard', '2/2'], ['--shard', '1/2'], []])
      expect(study(folder, '--allow-code', ...flags).status).to.equal(0);
    expect(read(folder)).to.equal(read(whole));
  });

  it('gives the same bytes through Redis, where only a worker that was given the code runs it', async () => {
    const [redis, home, away, bare] = [await startRedis(), project(), project(), project()];
    const start = (cwd: string, ...args: string[]) => {
      const child = spawn(
        process.execPath,
        [join(PROJECT, 'dist/cli/main.js'), ...args, '--queue', redis.url],
        { cwd },
      );
      const run = { child, text: '', ended: once(child, 'close') };
      child.stderr.on('data', (text) => (run.text += text));
      return run;
    };
    const monitor = await redis.client.monitor();
    let traffic = '';
    monitor.on('monitor', (_, args) => (traffic += args.join(' ')));
    const runs = [
      start(home, 'study', 'study.json', '--out', 'out', '--allow-code', '--save', 'restorations'),
      start(bare, 'worker', '--workers', '1'),
    ];
    try {
      while (!/code/.test(runs[1].text) && runs[1].child.exitCode === null) await sleep(20);
      runs.push(start(away, 'worker', '--study', 'study.json', '--allow-code'));
      expect((await runs[0].ended)[0], runs[0].text).to.equal(0);
    } finally {
      for (const { child } of runs) child.kill('SIGKILL');
      monitor.disconnect();
      await redis.stop();
    }
    expect(read(home)).to.equal(read(whole));
    expect(rowsOf(read(home, 'images.csv'))).to.have.length(9);
    expect([home, bare, away].map((folder) => marksIn(folder).length)).to.deep.equal([0, 0, 2]);
    expect(traffic).to.contain('landweber');
    for (const secret of ['mine.py', 'mine.mjs', PYTHON, 'defineSolver'])
      expect(traffic).not.to.contain(secret);
  });

  it('fails only the trial that crashes, hangs or gives a wrong result, and says why', async () => {
    const faults = {
      throw: /no luck/,
      exit: /7/,
      hang: /timeout of 2 s/,
      shape: /64.*64/,
      nothing: /must return \{ image \}/,
    };
    const ofCommands = { throw: /ValueError: no luck/, hang: /timeout/, nothing: /wrote no result/ };
    const limit = (fault: string) => (fault === 'hang' ? { timeout: 2 } : {});
    const methods = [
      ...Object.keys(faults).map((fault) => ({
        name: fault,
        module: 'faulty.mjs',
        options: { fault },
        ...limit(fault),
      })),
      ...Object.keys(ofCommands).map((fault) => ({
        name: `py ${fault}`,
        command: [PYTHON, 'faulty.py', fault],
        ...limit(fault),
      })),
      { name: 'missing', command: ['./no-such-program'] },
      { name: 'sound', module: 'faulty.mjs' },
    ];
    const folder = project(smallStudy({ realisations: 1, methods }));
    study(folder, '--allow-code');
    const rows = rowsOf(read(folder));
    [...Object.values(faults), ...Object.values(ofCommands), /could not be run/].forEach((cause, i) => {
      expect(rows[i].status).to.equal('failed');
      expect(rows[i].message).to.match(cause);
    });
    expect(rows.at(-1)).to.include({ status: 'ok' });
    const stat = `/proc/${readFileSync(join(folder, 'pid'))}/stat`;
    expect(existsSync(stat) ? readFileSync(stat, 'utf8') : ') Z').to.contain(') Z');
  });
});
