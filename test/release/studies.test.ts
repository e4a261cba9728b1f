import { cpSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { runStudy } from '../../lib/study';
import { hashOf } from '../../lib/study/hash';
import { rejection } from '../support/rejection';
import { scratchFolder } from '../support/scratch';

const FIXTURES = join(__dirname, 'fixtures');
const study = join(FIXTURES, 'study.json');
const read = (...path: string[]) => readFileSync(join(...path), 'utf8');

/** A copy of a folder, with each line of its journal changed. */
function copyOf(name: string, change?: (entry) => void) {
  const out = scratchFolder();
  cpSync(join(FIXTURES, name), out, { recursive: true });
  if (!change) return out;
  const path = join(out, 'journal', readdirSync(join(out, 'journal'))[0]);
  const lines = read(path)
    .trim()
    .split('\n')
    .map((line) => {
      const entry = { ...JSON.parse(line), checksum: undefined };
      change(entry);
      return JSON.stringify({ ...entry, checksum: hashOf(entry) });
    });
  writeFileSync(path, lines.join('\n'));
  return out;
}

describe('a study folder of version 0.1.0', () => {
  it('opens and reports when finished, whatever its engine was', async () => {
    for (const out of [copyOf('finished'), copyOf('finished', ({ engine }) => (engine.fingerprint = '0'))]) {
      expect(await runStudy(study, { out })).to.include({ trials: 4, resumed: 4 });
      for (const name of ['results.csv', 'timings.csv', 'summary.csv', 'differences.csv', 'curves.csv'])
        expect(read(out, name)).to.equal(read(FIXTURES, 'finished', name));
      expect(read(out, 'report.html'))
        .to.contain('ndarray-deconvolve 0.1.0 on its wasm')
        .and.contain('own update rule');
    }
  });

  it('goes on where the bits still match', async function () {
    const { runtime } = JSON.parse(read(FIXTURES, 'half-finished/manifest.json'));
    if (parseInt(runtime.node.slice(1)) !== parseInt(process.versions.node) || runtime.arch !== process.arch)
      this.skip();
    const out = copyOf('half-finished');
    expect(await runStudy(study, { out, workers: 1 })).to.include({ trials: 4, resumed: 2 });
    expect(read(out, 'results.csv')).to.equal(read(FIXTURES, 'finished/results.csv'));
    expect(JSON.parse(read(out, 'manifest.json'))).to.include({ mixed: false });
  });

  for (const [what, change] of Object.entries({
    'the arithmetic': ({ engine }) => (engine.fingerprint = '0'),
    'one method': ({ result }) => result.transforms < 16 && (result.metrics[0] *= 1 + 1e-15),
  })) {
    it(`needs mixEngines where ${what} has changed, and records the mixture`, async () => {
      const [out, heard] = [copyOf('half-finished', change), [] as string[]];
      expect(await rejection(runStudy(study, { out }))).to.include({
        code: 'otherEngine',
        option: 'mixEngines',
      });
      await runStudy(study, { out, workers: 1, mixEngines: true, onNotice: (text) => heard.push(text) });
      const { mixed, engines } = JSON.parse(read(out, 'manifest.json'));
      expect([mixed, ...engines.map(({ trials }) => trials)]).to.eql([true, 2, 2]);
      expect(read(out, 'summary.md')).to.contain('a mixture of engines');
      expect(heard).to.have.length(1);
    });
  }
});
