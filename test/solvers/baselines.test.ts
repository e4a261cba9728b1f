import { expect } from 'chai';
import * as library from '../../lib';
import { expectClose, expectFresh, expectRefusal } from '../support/assertions';
import { imageOf, mapImage, sum, valuesOf, withPixels } from '../support/images';
import { rmsDifference } from '../support/scenes';

const { addNoise, convolve, gaussianPsf } = library;
const psf = gaussianPsf({ fwhm: 3 });

function exposure({ image }, peak: number) {
  const most = Math.max(...valuesOf(image));
  const truth = mapImage(image, (value) => (value * peak) / most);
  return {
    truth,
    observed: addNoise(convolve(truth, psf, { boundary: 'reflect' }), { seed: 2, background: 1 }),
  };
}

const planet = exposure(library.planetScene({ size: 64 }), 20000);
const stars = exposure(library.starField({ shape: [64, 64], count: 12, seed: 3 }), 1e5);
const NAMES = [
  'landweber',
  'vanCittert',
  'tikhonovMiller',
  'fista',
  'admmTotalVariation',
  'maximumEntropy',
  'hogbomClean',
  'blindRichardsonLucy',
];

for (const name of NAMES) {
  describe(`${name} with no options`, () => {
    const solve = library[name];
    const { truth, observed } = name === 'hogbomClean' ? stars : planet;

    it('comes nearer the truth, and has nothing to warn of', () => {
      const { image, warnings } = solve(observed, psf);
      expectFresh(image, observed.shape, 'float64');
      expect(rmsDifference(image, truth)).to.be.below(0.95 * rmsDifference(observed, truth));
      expect(warnings).to.deep.equal([]);
    });

    it('gives the same picture in any units', () => {
      const expected = solve(observed, psf).image;
      // Rounding reorders pixels of equal counts, which moves the measured noise a little.
      for (const scale of [3e-19, 7e11]) {
        const { image } = solve(
          mapImage(observed, (value) => value * scale),
          psf,
        );
        expectClose(
          mapImage(image, (value) => value / scale),
          expected,
          5e-3,
          `× ${scale}`,
        );
      }
    });

    it('keeps a blank image blank, and ignores what a masked pixel holds', () => {
      const blank = imageOf([9, 8], () => 0);
      expectClose(solve(blank, psf).image, blank, 1e-20, '', 1);
      const mask = withPixels(
        mapImage(observed, () => 1),
        [30, 31, 0],
      );
      const [plain, spoiled] = [observed, withPixels(observed, [30, 31, 1e30])].map(
        (frame) => solve(frame, psf, { mask }).image,
      );
      expectClose(spoiled, plain, 1e-9);
    });

    it('restores each plane of a stack as it would alone', () => {
      const planes = [observed.hi(24, 24), observed.lo(20, 20).hi(24, 24)];
      const { image } = solve(
        imageOf([2, 24, 24], ([k, y, x]) => planes[k].get(y, x)),
        psf,
      );
      planes.forEach((plane, k) => expectClose(image.pick(k, null, null), solve(plane, psf).image, 1e-9));
    });
  });
}

describe('vanCittert', () => {
  it('warns of a PSF whose transfer function is negative', () => {
    expect(
      library
        .vanCittert(
          planet.observed,
          imageOf([5, 5], () => 1),
        )
        .warnings.join(),
    ).to.match(/diverges/);
  });
});

describe('hogbomClean', () => {
  it('gives points and a residual that make up the data, and an image that is the points under the beam plus the residual', () => {
    const boundary = 'reflect';
    const { image, points, residual, threshold } = library.hogbomClean(stars.observed, psf, {
      boundary,
      beam: 2,
    });
    const under = (kernel) =>
      mapImage(convolve(points, kernel, { boundary }), (value, i) => value + residual.data[i]);
    expectClose(under(psf), stars.observed, 1e-10);
    expectClose(under(gaussianPsf({ fwhm: 2 })), image, 1e-10);
    expect(Math.max(...valuesOf(residual).map(Math.abs))).to.be.at.most(threshold);
  });

  it('warns when its components run out', () => {
    expect(library.hogbomClean(stars.observed, psf, { iterations: 3 }).warnings.join()).to.match(/ran out/);
  });
});

describe('blindRichardsonLucy', () => {
  it('ends nearer the true PSF than a first guess that is 30% too wide', () => {
    const guess = gaussianPsf({ fwhm: 3.9 });
    const truth = gaussianPsf({ fwhm: 3, shape: guess.shape });
    for (const { observed } of [stars, planet]) {
      const found = library.blindRichardsonLucy(observed, guess).psf;
      expect(sum(valuesOf(found))).to.be.closeTo(1, 1e-9);
      expect(rmsDifference(found, truth)).to.be.below(0.6 * rmsDifference(guess, truth));
    }
  });
});

describe("the baselines' own options", () => {
  it('are checked', () => {
    const invalid = {
      landweber: { step: 2.5 },
      tikhonovMiller: { weight: -1 },
      fista: { levels: 0 },
      maximumEntropy: { prior: 0 },
      hogbomClean: { gain: 2 },
      blindRichardsonLucy: { psfSteps: 0.5 },
    };
    for (const [name, options] of Object.entries(invalid))
      expectRefusal(() => library[name](planet.observed, psf, options), Object.keys(options)[0]);
  });
});
