import { expect } from 'chai';
import { globalContrast, relativeError } from '../../../lib';
import { gaussianPsf } from '../../../lib/psf';
import { richardsonLucy } from '../../../lib/solvers/methods/richardson-lucy';
import { estimateBlur, varyingPsfRichardsonLucy } from '../../../lib/solvers/methods/varying-psf';
import { expectClose, expectFresh, expectRefusal } from '../../support/assertions';
import { discScene, photographed } from '../../support/blurred-scenes';
import { imageOf, mapImage, withPixels } from '../../support/images';

describe('varyingPsfRichardsonLucy', () => {
  const truth = discScene([64, 64]);
  const observed = photographed(truth, 3);
  const step = (image, sigma: number, options = {}) =>
    richardsonLucy(image, gaussianPsf({ sigma }), { iterations: 1, initial: 'observed', ...options });

  it('is Richardson–Lucy on the last result, with the widths that it reports', () => {
    const { image, history } = varyingPsfRichardsonLucy(observed, { iterations: 3, truth });
    let expected = observed;
    for (const { sigma, contrast, error } of history) {
      expected = step(expected, sigma).image;
      expect([contrast, error]).to.deep.equal([globalContrast(expected), relativeError(expected, truth)]);
    }
    expectClose(image, expected, 1e-12);
    expect(history[0].sigma).to.be.closeTo(3, 0.45);
    expect(history[2].error).to.be.below(relativeError(observed, truth));
  });

  it('narrows the width until it settles, judged over three steps', () => {
    const { history, stopReason } = varyingPsfRichardsonLucy(observed, { iterations: 50, tolerance: 0.2 });
    const sigmas = history.map(({ sigma }) => sigma);
    expect([stopReason, sigmas.length]).to.eql(['settled', 4]);
    expect(sigmas).to.eql(sigmas.toSorted((a, b) => b - a));
    expect(sigmas[3] / sigmas[0]).to.be.within(0.8 ** 3, 0.95);
    expect(varyingPsfRichardsonLucy(observed, { iterations: 5, tolerance: 0 }).iterations).to.equal(5);
  });

  it('takes no step that lowers the contrast, and stops after much the same number whatever the noise', () => {
    const skull = imageOf([96, 96], ([y, x]) => {
      const radius = Math.hypot((y - 48) / 42, (x - 48) / 32);
      return 200 + (radius > 1 ? 0 : radius > 0.9 ? 4000 : 800);
    });
    const counts = [1, 2, 3, 4, 5, 6].map((seed) => {
      const { history, stopReason } = varyingPsfRichardsonLucy(photographed(skull, 1.8, seed), {
        iterations: 30,
      });
      const contrasts = history.map(({ contrast }) => contrast);
      expect(contrasts).to.eql(contrasts.toSorted((a, b) => a - b));
      expect(stopReason).to.equal('stalled');
      return history.length;
    });
    expect(Math.max(...counts) - Math.min(...counts)).to.be.at.most(1);
  });

  it('searches every width when unbounded, as the estimate by contrast does', () => {
    const { history } = varyingPsfRichardsonLucy(observed, {
      search: 'unbounded',
      iterations: 1,
      iterationsPerStep: 5,
    });
    expect(history[0].sigma)
      .to.equal(estimateBlur(observed, { method: 'contrast' }).sigma)
      .and.be.above(3.6);
  });

  it('starts from a known width, and counts the transforms of every trial', () => {
    const { history, transforms } = varyingPsfRichardsonLucy(observed, {
      fwhm: 9,
      iterations: 2,
      iterationsPerStep: 3,
    });
    const one = step(observed, 1, { iterations: 3 }).transforms;
    expect(history[0].fwhm).to.be.closeTo(9, 1e-12);
    expect([history[0].transforms, transforms]).to.deep.equal([one, 7 * one]);
  });

  it('takes off the background once, and fills holes', () => {
    const mask = imageOf([64, 64], ([y, x]) => Number(y !== 5 || x !== 5));
    const damaged = withPixels(observed, [5, 5, 1e9], [30, 30, NaN]);
    const options = { background: 600, mask };
    const { image, history, warnings } = varyingPsfRichardsonLucy(damaged, { iterations: 2, ...options });
    expectClose(image, step(step(damaged, history[0].sigma, options).image, history[1].sigma).image, 1e-12);
    expect(history[0].sigma).to.be.closeTo(3, 0.45);
    expect(image.get(30, 30) / (4000 - 600)).to.be.closeTo(1, 0.05);
    expect(warnings).to.have.length(1);
  });

  it('has a contrast for negative pixels', () => {
    const { history } = varyingPsfRichardsonLucy(
      mapImage(observed, (value) => value - 1500),
      { iterations: 3 },
    );
    for (const { contrast } of history) expect(contrast).to.be.within(1, 1000);
  });

  it('reports to onIteration, and stops for it', () => {
    let seen;
    const onIteration = ({ iteration, estimate }) => {
      seen = estimate();
      return iteration < 2;
    };
    const result = varyingPsfRichardsonLucy(observed, { onIteration, history: false, precision: 'float32' });
    expect([result.iterations, result.stopReason, result.history]).to.deep.equal([2, 'callback', []]);
    expectFresh(result.image, [64, 64], 'float32');
    expectClose(seen, result.image, 0);
  });

  it('leaves alone a flat image, and any image in no steps', () => {
    const { image, warnings } = varyingPsfRichardsonLucy([4, 4, 4, 4], { backend: 'portable' });
    expectClose(image, [4, 4, 4, 4], 1e-12);
    expect(warnings.join()).to.contain('give sigma or fwhm');
    expectClose(varyingPsfRichardsonLucy(observed, { iterations: 0 }).image, observed, 1e-12);
  });

  it('refuses bad options', () => {
    const bad = [
      { sigma: 1, fwhm: 2 },
      { fwhm: 0 },
      { iterations: -1 },
      { iterationsPerStep: 0 },
      { tolerance: 2 },
      { search: 'wide' },
      { boundary: 'wrap' },
      { initial: 'flat' },
      { truth: [1] },
      { onIteration: 1 },
    ];
    for (const options of bad)
      expectRefusal(() => varyingPsfRichardsonLucy(observed, options as never), Object.keys(options)[0]);
  });
});
