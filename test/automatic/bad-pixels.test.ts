import { expect } from 'chai';
import { addNoise, convolve, deconvolve, gaussianPsf, moffatPsf, starField } from '../../lib';
import { expectClose } from '../support/assertions';
import { shapesFrame, starsFrame } from '../support/frames';
import { imageOf, mapImage, withPixels } from '../support/images';

const quick = { iterations: 3, sky: 'none', stop: { heldOut: false } } as const;
const choicesFor = async ({ image, psf }, options = {}) =>
  (await deconvolve(image, psf, { ...quick, ...options })).choices;

describe('the bad pixels that deconvolve finds', () => {
  const { image, psf } = shapesFrame(64, 1e4);
  const DEFECTS = {
    'hot pixels': [
      [20, 20, 1e5],
      [41, 9, 1e8],
    ],
    'a dead pixel': [[17, 36, 0]],
    'a cosmic ray': [30, 31, 32, 33].map((x) => [40, x, 2e5 + x]),
    'hot pixels at the edges': [
      [0, 30, 1e6],
      [25, 62, 2e6],
    ],
  };
  for (const [name, defects] of Object.entries(DEFECTS)) {
    it(`include ${name}`, async () => {
      const result = await deconvolve(withPixels(image, ...defects), psf, quick);
      const holed = withPixels(image, ...defects.map(([y, x]) => [y, x, NaN]));
      expect(result.choices.maskedPixels).to.equal(defects.length);
      expect(result.warnings.join()).to.match(/hot or dead/);
      expectClose(result.image, (await deconvolve(holed, psf, quick)).image, 1e-9);
    });
  }

  it('include a row and a column that are off by no more than the noise', async () => {
    const stars = starsFrame(128, 6, 1000, 1, gaussianPsf({ fwhm: 3 }));
    const lines = mapImage(
      stars.image,
      (value, i) => value + (i >> 7 === 50 ? 40 : i % 128 === 90 ? -40 : 0),
    );
    expect((await choicesFor({ ...stars, image: lines })).maskedPixels).to.be.within(2 * 96, 2 * 128);
  });

  it('include no stretch of a line that a star and chance raise together', async () => {
    const kernel = gaussianPsf({ fwhm: 2.2 });
    // It happens to about one star in three thousand, and this field has such a star near its top.
    const field = starField({ shape: [1024, 1024], count: 2000, seed: 3 }).image;
    const frame = addNoise(convolve(field, kernel), { background: 100, seed: 3 }).hi(128, 1024);
    expect((await choicesFor({ image: frame, psf: kernel }, { iterations: 1 })).maskedPixels).to.equal(0);
  });

  it('include no trail that was seen through the PSF', async () => {
    for (const fwhm of [2, 2.5, 4]) {
      const kernel = gaussianPsf({ fwhm });
      const scene = imageOf([96, 96], ([y]) => (y === 40 ? 2000 : 100));
      const trail = addNoise(convolve(scene, kernel, { boundary: 'nearest' }), { seed: 1 });
      expect((await choicesFor({ image: trail, psf: kernel })).maskedPixels).to.equal(0);
    }
  });

  it('are kept with badPixels: false', async () => {
    const spoiled = withPixels(image, [20, 20, 1e5]);
    expect((await choicesFor({ image: spoiled, psf }, { badPixels: false })).maskedPixels).to.equal(0);
  });

  it('include no star, however narrow the PSF', async () => {
    for (const fwhm of [1, 1.6, 2, 3, 5]) {
      for (const kernel of [gaussianPsf({ fwhm }), moffatPsf({ fwhm })]) {
        for (const sky of [0, 100]) {
          expect(
            (await choicesFor(starsFrame(80, 6, sky, 1, kernel))).maskedPixels,
            `fwhm ${fwhm}, sky ${sky}`,
          ).to.equal(0);
        }
      }
    }
  });

  it('include no noise, however few the counts', async () => {
    for (const level of [0.02, 0.1, 0.5, 3, 100]) {
      const choices = await choicesFor(shapesFrame(128, level));
      expect(choices, `${level} photons a pixel`).to.include({ maskedPixels: 0, saturation: undefined });
    }
  });

  it('include the clipped cores of stars', async () => {
    const frame = starsFrame(80, 6, 100);
    const level = Math.round(frame.stars[0].flux / 40);
    const clipped = mapImage(frame.image, (value) => Math.min(value, level));
    const maskedPixels = clipped.data.filter((value) => value === level).length;
    expect(await choicesFor({ ...frame, image: clipped })).to.include({ saturation: level, maskedPixels });
  });
});
