import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { convolve, gaussianPsf, pupilPsf, relativeError, richardsonLucy } from '../../lib';
import { readImage, writeImage } from '../../lib/io';
import { coordinate } from '../../lib/study/coordinate';
import { planStudy } from '../../lib/study/plan';
import { observe } from '../../lib/study/trial/frame';
import { measure } from '../../lib/study/trial/measure';
import { runTrial } from '../../lib/study/trial/run-trial';
import type { Executor } from '../../lib/study/types';
import { expectClose } from '../support/assertions';
import { rowsOf } from '../support/csv';
import { imageOf, mapImage, sum, valuesOf, withPixels } from '../support/images';
import { rejection } from '../support/rejection';
import { scratchFolder, scratchPath } from '../support/scratch';
import { smallStudy } from './small-study';

const inProcess: Executor = {
  async run({ jobs, blobs, onResult }) {
    for (const job of jobs) onResult(await runTrial(job, blobs));
  },
};
const named = (...metrics: string[]) => metrics.map((metric) => ({ name: metric, metric }));
const meanOf = (values: number[]) => sum(values) / values.length;
const COUNTS = [2, 12, 150];

describe('a study with a sweep', () => {
  let out: string;
  const text = (name: string) => readFileSync(join(out, name), 'utf8');
  const table = (name: string) => rowsOf(text(name));
  const picture = async (name: string) => (await readImage(join(out, name))).image;

  before(async () => {
    const plan = await planStudy(
      smallStudy({
        realisations: 4,
        tuning: { realisations: 2 },
        scenes: [{ name: 'bars', model: 'bars', options: { shape: [80, 48], widths: [5] } }],
        noise: [{ name: 'faint', photons: 4e4 }],
        metrics: named('relativeError', 'psnr', 'bestIteration', 'leastError'),
        methods: [
          { name: 'RL', method: 'richardson-lucy', sweep: { iterations: COUNTS } },
          { name: 'Wiener', method: 'wiener' },
        ],
      }),
    );
    await coordinate(plan, inProcess, {
      out: (out = scratchFolder()),
      save: ['frames', 'truths', 'restorations'],
    });
  });

  it('chooses on some realisations, and reports on the others alone', () => {
    const errors = (count: number) =>
      table('results.csv')
        .filter(({ method }) => method === `RL (iterations ${count})`)
        .map((row) => +row.relativeError);
    const scores = COUNTS.map((count) => meanOf(errors(count).slice(0, 2)));
    const best = COUNTS[scores.indexOf(Math.min(...scores))];
    expect(best).to.equal(12);
    expectClose(
      table('tuning.csv').map((row) => +row.mean),
      scores,
      1e-12,
    );
    expect(table('tuning.csv').map((row) => row.chosen)).to.deep.equal(['false', 'true', 'false']);
    const reported = table('summary.csv').find(
      ({ method, metric }) => method === 'RL' && metric === 'relativeError',
    )!;
    expect(reported.n).to.equal('2');
    expect(+reported.mean).to.be.closeTo(meanOf(errors(best).slice(2)), 1e-12);
  });

  it('saves the images from which its figures follow, the best iteration included', async () => {
    const [files, row] = [table('images.csv')[2], table('results.csv')[2]];
    const [frame, psf, truth, restored] = await Promise.all(
      [files.frame, files.solverPsfFile, files.truth, files.restoration].map(picture),
    );
    const { image, history } = richardsonLucy(frame, psf, { boundary: 'periodic', iterations: 150, truth });
    const errors = history.map(({ error }) => error!);
    expectClose(restored, image, 1e-10);
    expect(+row.relativeError).to.be.closeTo(relativeError(image, truth), 1e-10);
    expect(+row.leastError).to.be.closeTo(Math.min(...errors), 1e-10);
    expect(+row.bestIteration)
      .to.equal(errors.indexOf(Math.min(...errors)) + 1)
      .and.to.be.within(3, 149);
    expect(table('seeds.csv')[2].noiseSeed).to.equal(row.seed);
  });

  it('shows pictures, the settings that a method chose, and error against time', () => {
    expect(text('report.html'))
      .to.contain('Sample pictures')
      .and.to.match(/balance [\d.]+/)
      .and.to.contain('iterations 12');
    expect(text('timings.html')).to.contain('Seconds').and.to.contain('<figure>');
  });
});

describe('a study file', () => {
  it('draws a warning if its encoding has to be guessed', async () => {
    for (const encoding of ['utf8', 'utf16le', 'latin1'] as const) {
      const [path, warnings] = [scratchPath('study.json'), [] as string[]];
      writeFileSync(path, JSON.stringify(smallStudy({ title: 'Étude' })), encoding);
      expect((await planStudy(path, false, (message) => warnings.push(message))).study.title).to.equal(
        'Étude',
      );
      expect(warnings.join().includes('Windows-1252')).to.equal(encoding === 'latin1');
    }
  });

  const MISTAKES: [object, RegExp][] = [
    [{ tuning: { realisations: 2 } }, /tuning\.realisations.*leave some/],
    [
      { tuning: { realisations: 1, metric: 'bestIteration' }, metrics: named('bestIteration') },
      /tuning\.metric/,
    ],
    [{ methods: [{ name: 'a', method: 'fista', sweep: { weight: [1, -1] } }] }, /weight/],
    [
      { methods: [{ name: 'a', method: 'fista', options: { weight: 1 }, sweep: { weight: [2] } }] },
      /options too/,
    ],
    [{ methods: [{ name: 'a', method: 'fista', module: 'a.mjs' }] }, /only one of/],
    [{ methods: [{ name: 'a' }] }, /needs 'method'/],
    [{ noise: [{ name: 'a', photons: 1e6, photonNoise: false }] }, /readNoise/],
  ];
  it('is refused for each mistake in its sweeps, tuning and own methods', async () => {
    for (const [changes, message] of MISTAKES)
      expect((await rejection(planStudy(smallStudy(changes)))).message).to.match(message);
  });
});

describe("a study's frame", () => {
  const frameOf = async (study) => {
    const { jobs, blobs } = await planStudy(study);
    return observe(jobs[0].frame, blobs, 'wasm');
  };
  const white = {
    noise: [{ name: 'white', photons: 1e7, readNoise: 3, background: 50, photonNoise: false }],
  };

  it('can have Gaussian noise alone, which the residual and chi-square of the truth then measure', async () => {
    const frame = await frameOf(smallStudy(white));
    const model = convolve(frame.truth, gaussianPsf({ fwhm: 3 }), { boundary: 'periodic' });
    const variance = meanOf(valuesOf(frame.observed).map((value, i) => (value - 50 - model.data[i]) ** 2));
    const of = (metric: string) =>
      measure({ image: frame.truth, errors: () => [] }, frame, { metric, options: {} });
    expect(variance).to.be.closeTo(9, 0.6);
    expectClose([of('residual')!, of('chiSquare')!], [Math.sqrt(variance), variance / 9], 1e-9);
  });

  it('shows false peaks, lost flux and width as they were put in', async () => {
    const frame = await frameOf(smallStudy(white));
    const of = (metric: string, image) =>
      measure({ image, errors: () => [] }, frame, { metric, options: {} });
    expect(of('falsePeaks', frame.truth)).to.equal(0);
    expect(
      of('falsePeaks', withPixels(frame.truth, [1, 1, 16], [1, 9, 14], [62, 60, 900], [62, 61, 800])),
    ).to.equal(2);
    expect(
      of(
        'fluxError',
        mapImage(frame.truth, (value) => 0.8 * value),
      ),
    ).to.be.closeTo(0.2, 1e-9);
    expect(of('fwhm', gaussianPsf({ fwhm: 5, shape: [64, 64] }))).to.be.closeTo(5, 0.1);
  });

  it('can be seen through a pupil from a file', async () => {
    const path = scratchPath('study.json');
    const pupil = imageOf([16, 16], ([y, x]) => Number(Math.hypot(y - 7.5, x - 7.5) < 8 && x !== 5));
    await writeImage(join(dirname(path), 'pupil.npy'), pupil);
    writeFileSync(
      path,
      JSON.stringify(
        smallStudy({ psfs: [{ name: 'p', model: 'pupil', options: { pupil: 'pupil.npy', cutoff: 0.3 } }] }),
      ),
    );
    expectClose((await frameOf(path)).psf, pupilPsf({ pupil, cutoff: 0.3, shape: [64, 64] }), 1e-12);
  });
});
