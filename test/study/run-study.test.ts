import { cpSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { runStudy } from '../../lib/study';
import { coordinate } from '../../lib/study/coordinate';
import { engineOf } from '../../lib/study/engine';
import { planStudy } from '../../lib/study/plan';
import { runTrial } from '../../lib/study/trial/run-trial';
import type { Executor, Plan } from '../../lib/study/types';
import { rejection } from '../support/rejection';
import { scratchFolder } from '../support/scratch';
import { smallStudy } from './small-study';

const tableIn = (out: string) => readFileSync(join(out, 'results.csv'), 'utf8');

/** Gives every result twice, and the last first. */
const unruly: Executor = {
  async run({ jobs, blobs, onResult }) {
    for (const job of [...jobs, ...jobs].reverse()) onResult(await runTrial(job, blobs));
  },
};

describe('running a study', () => {
  let plan: Plan, finished: string, table: string;
  before(async () => {
    [plan, finished] = [await planStudy(smallStudy()), scratchFolder()];
    await coordinate(plan, unruly, { out: finished });
    table = tableIn(finished);
  });

  it('gives the same table in processes, after an abort', async () => {
    const [out, controller] = [scratchFolder(), new AbortController()];
    const onProgress = ({ done }) => done === 1 && controller.abort(new Error('Enough.'));
    const aborted = runStudy(smallStudy(), { out, workers: 1, signal: controller.signal, onProgress });
    expect((await rejection(aborted)).message).to.equal('Enough.');
    expect(await runStudy(smallStudy(), { out, workers: 2 })).to.deep.include({
      trials: 4,
      resumed: 1,
      failures: [],
    });
    expect(tableIn(out)).to.equal(table);
  });

  it('resumes from a journal that is cut anywhere, or has a wrong digit', async () => {
    const [name] = readdirSync(join(finished, 'journal'));
    const journal = readFileSync(join(finished, 'journal', name), 'utf8');
    expect(journal.trim().split('\n')).to.have.length(4);
    const resume = async (text: string) => {
      const out = scratchFolder();
      cpSync(finished, out, { recursive: true });
      writeFileSync(join(out, 'journal', name), text);
      const { resumed } = await coordinate(plan, unruly, { out });
      expect(tableIn(out)).to.equal(table);
      return resumed;
    };
    expect(await resume(journal.replace('"metrics":[0', '"metrics":[1'))).to.equal(3);
    const property = fc.asyncProperty(fc.nat(journal.length - 1), async (length) => {
      expect(await resume(journal.slice(0, length))).to.equal(
        journal.slice(0, length + 1).split('\n').length - 1,
      );
    });
    await fc.assert(property, { seed: 1, numRuns: 5 });
  });

  it('gathers shards that are copied in', async () => {
    const out = scratchFolder();
    for (const index of [1, 2, 3]) {
      const elsewhere = scratchFolder();
      const { trials } = await coordinate(plan, unruly, { out: elsewhere, shard: { index, count: 3 } });
      expect(trials).to.equal(index < 3 ? 2 : 0);
      cpSync(elsewhere, out, { recursive: true });
    }
    expect(readdirSync(out)).to.have.members(['journal', 'manifest.json']);
    expect((await coordinate(plan, unruly, { out })).resumed).to.equal(4);
    expect(tableIn(out)).to.equal(table);
  });

  it('records failures, and goes on', async () => {
    const solverPsfs = [{ name: 'dark', noise: { photons: 1e-9 } }, { name: 'exact' }];
    const out = scratchFolder();
    const { failures } = await coordinate(await planStudy(smallStudy({ solverPsfs })), unruly, { out });
    expect(failures.map(({ solverPsf }) => solverPsf)).to.eql(Array(4).fill('dark'));
    expect(tableIn(out).match(/,failed,.*psf/g)).to.have.length(4);
    expect(tableIn(out)).to.contain(table.slice(table.indexOf('\n')));
  });

  it('refuses the manifest or the journal of another study', async () => {
    const other = await planStudy(smallStudy({ seed: 6 }));
    for (const name of ['manifest.json', 'journal']) {
      const out = scratchFolder();
      cpSync(join(finished, name), join(out, name), { recursive: true });
      expect((await rejection(coordinate(other, unruly, { out }))).message).to.contain('another study');
      expect(readdirSync(out)).to.eql([name]);
    }
  });

  it('goes on with the back end that began it', async () => {
    const out = scratchFolder();
    await coordinate({ ...plan, engine: engineOf('portable') }, unruly, {
      out,
      shard: { index: 1, count: 2 },
    });
    await coordinate(plan, unruly, { out });
    expect(readFileSync(join(out, 'summary.md'), 'utf8'))
      .to.contain('portable back end.')
      .and.not.match(/wasm|native/);
  });

  it('overwrites no unrelated file', async () => {
    for (const name of readdirSync(finished).filter((name) => name !== 'journal')) {
      const out = scratchFolder();
      writeFileSync(join(out, name), 'mine');
      expect((await rejection(coordinate(plan, unruly, { out }))).message).to.contain(`${name} is not`);
      expect(readdirSync(out)).to.eql([name]);
    }
  });

  it('checks its options', async () => {
    for (const [options, message] of [
      [{ out: '' }, 'out must'],
      [{ workers: 0 }, 'workers must'],
      [{ shard: { index: 3, count: 2 } }, 'shard.index must'],
      [{ signal: {} }, 'signal must'],
      [{ threads: 2 }, "no option 'threads'"],
    ] as [object, string][]) {
      expect((await rejection(runStudy(smallStudy(), { out: finished, ...options }))).message).to.contain(
        message,
      );
    }
  });
});
