import { expect } from 'chai';
import { addNoise, convolve, gaussianPsf, planetScene, relativeError, richardsonLucy } from '../../lib';
import { SOLVERS } from '../../lib/automatic/solvers';
import { formatCsv } from '../../lib/io/text/csv';
import { engineOf } from '../../lib/study/engine';
import { planStudy } from '../../lib/study/plan';
import { METRICS } from '../../lib/study/trial/measure';
import { runTrial } from '../../lib/study/trial/run-trial';
import type { FinishedTrial } from '../../lib/study/types';
import { rejection } from '../support/rejection';
import { smallStudy } from './small-study';

describe('a trial', () => {
  it('gives what the same steps give by hand', async () => {
    const { jobs, blobs } = await planStudy(
      smallStudy({
        solverPsfs: [{ name: 'wide', options: { fwhm: 3.3 }, noise: { photons: 1e5 } }],
        metrics: [{ name: 'error', metric: 'relativeError' }],
        curveRegion: 'planet',
      }),
    );
    const { frame } = jobs[0];
    const { image: truth, planet } = planetScene({ size: 64, photons: 1e6 });
    const detector = { readNoise: 2, background: 4 };
    const blurred = convolve(truth, gaussianPsf({ fwhm: 3 }), { boundary: 'periodic' });
    const observed = addNoise(blurred, { ...detector, seed: frame.noise.seed });
    const psf = addNoise(gaussianPsf({ fwhm: 3.3 }), { photons: 1e5, seed: frame.solverPsf.noise.seed });
    const runs = [1, 2, 3, 4, 5].map((iterations) =>
      richardsonLucy(observed, psf, { ...detector, boundary: 'periodic', iterations }),
    );

    const { metrics, curve } = (await runTrial(jobs[0], blobs)) as FinishedTrial;
    expect(metrics[0]).to.be.closeTo(relativeError(runs[4].image, truth), 1e-10);
    expect(curve.iterations).to.eql([1, 2, 3, 4, 5]);
    expect(curve.transforms[2] - curve.transforms[1]).to.equal(4);
    runs.forEach(({ image }, i) =>
      expect(curve.errors[i]).to.be.closeTo(relativeError(image, truth, { region: planet }), 1e-10),
    );
  });

  it('runs every method and metric, and ends its curve at the result', async () => {
    const { jobs, blobs } = await planStudy(
      smallStudy({
        realisations: 1,
        methods: Object.keys(SOLVERS).map((method) => ({ name: method, method })),
        metrics: Object.keys(METRICS).map((metric) => ({ name: metric, metric })),
      }),
    );
    for (const job of jobs) {
      const result = (await runTrial(job, blobs)) as FinishedTrial;
      expect(result.status, JSON.stringify(result)).to.equal('ok');
      expect(result.metrics).not.to.include(null);
      const { iterations, transforms, errors } = result.curve;
      expect([iterations.at(-1), transforms.at(-1), errors.at(-1)]).to.eql([
        result.iterations,
        result.transforms,
        result.metrics[0],
      ]);
      expect(iterations).to.eql(iterations.toSorted((a, b) => a - b));
    }
  });

  it('is refused by another engine', async () => {
    const { jobs, blobs } = await planStudy(smallStudy());
    const engine = { ...jobs[0].engine, fingerprint: engineOf('portable').fingerprint };
    expect((await rejection(runTrial({ ...jobs[0], engine }, blobs))).message).to.contain('another engine');
  });
});

describe("a study's CSV", () => {
  it('quotes text and disarms formulas, but not negative numbers', () => {
    expect(formatCsv([['=1+1', ' @a', '-x', -1.5, 'a,"b"', null]])).to.equal(
      `'=1+1,' @a,'-x,-1.5,"a,""b""",\n`,
    );
  });
});
