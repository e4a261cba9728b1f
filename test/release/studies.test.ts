import { join } from 'node:path';
import { expect } from 'chai';
import { runStudy } from '../../lib/study';
import { rejection } from '../support/rejection';
import { copyOf, read, runsLike } from './stored';

const FIXTURES = join(__dirname, 'fixtures');
const [study, finished, halfFinished] = ['study.json', 'finished', 'half-finished'].map((name) =>
  join(FIXTURES, name),
);

describe('a study folder of version 0.1.0', () => {
  it('opens and reports when finished, whatever its engine was', async () => {
    for (const out of [copyOf(finished), copyOf(finished, ({ engine }) => (engine.fingerprint = '0'))]) {
      expect(await runStudy(study, { out })).to.include({ trials: 4, resumed: 4 });
      for (const name of ['results.csv', 'timings.csv', 'summary.csv', 'differences.csv', 'curves.csv'])
        expect(read(out, name)).to.equal(read(FIXTURES, 'finished', name));
      expect(read(out, 'report.html'))
        .to.contain('ndarray-deconvolve 0.1.0 on its wasm')
        .and.contain('own update rule');
    }
  });

  it('goes on where the bits still match', async function () {
    if (!runsLike(halfFinished)) this.skip();
    const out = copyOf(halfFinished);
    expect(await runStudy(study, { out, workers: 1 })).to.include({ trials: 4, resumed: 2 });
    expect(read(out, 'results.csv')).to.equal(read(FIXTURES, 'finished/results.csv'));
    expect(JSON.parse(read(out, 'manifest.json'))).to.include({ mixed: false });
  });

  for (const [what, change] of Object.entries({
    'the arithmetic': ({ engine }) => (engine.fingerprint = '0'),
    'one method': ({ result }) => result.transforms < 16 && (result.metrics[0] *= 1 + 1e-15),
  })) {
    it(`needs mixEngines where ${what} has changed, and records the mixture`, async () => {
      const [out, heard] = [copyOf(halfFinished, change), [] as string[]];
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
