// What no stage of the default may do to light that the data plainly show, or to where they show nothing.
import { expect } from 'chai';
import {
  addNoise,
  convolve,
  deconvolve,
  gaussianPsf,
  microscopePsf,
  planetScene,
  rmse,
  snrImprovement,
} from '../../lib';
import { readImage } from '../../lib/io';
import { CLASSIC_BLURS, classicFrame } from '../support/classic';
import { fluxOf, shapes } from '../support/frames';
import { imageOf, mapImage, randomImage, sum, valuesOf } from '../support/images';
import { samplePath } from '../support/samples';
import { OPTICS } from '../support/specimens';

const blur = (scene, psf) =>
  mapImage(convolve(scene, psf, { boundary: 'reflect' }), (value) => Math.max(0, value));

/** The default's picture, and its gain in dB over the one with the noise left in. */
async function gainOn(truth, psf, seed: number) {
  const image = addNoise(blur(truth, psf), { seed });
  const [ours, plain] = [await deconvolve(image, psf), await deconvolve(image, psf, { denoise: false })];
  return { image: ours.image, gain: 20 * Math.log10(rmse(plain.image, truth) / rmse(ours.image, truth)) };
}

describe('the default beside one that leaves the noise in', () => {
  const SCENES = {
    planet: planetScene({ size: 128, seed: 51 }).image,
    disc: imageOf([96, 96], ([y, x]) => Number(Math.hypot(y - 47.3, x - 50.1) < 22)),
  };
  for (const [name, scene] of Object.entries(SCENES)) {
    for (const fwhm of [0.1, 0.7, 2, 4, 5]) {
      it(`loses less than 1 dB on a ${name} at a FWHM of ${fwhm}`, async () => {
        const total = fluxOf(scene);
        for (const photons of [1e4, 1e7, 1e9]) {
          const truth = mapImage(scene, (value) => 100 + (value * photons) / total);
          expect((await gainOn(truth, gaussianPsf({ fwhm }), 51)).gain, `${photons} photons`).to.be.above(-1);
        }
      });
    }
  }

  const shape = [24, 56, 56];
  const PSFS = {
    confocal: gaussianPsf({ sigma: [1.8, 1.2, 1.2] }),
    widefield: microscopePsf({ ...OPTICS, imageShape: shape }),
  };
  for (const [name, psf] of Object.entries(PSFS)) {
    it(`keeps the spots beside a ball and the whole sum, in a ${name} volume`, async () => {
      const spots = [
        [12, 13, 30, 3e5],
        [9, 44, 42, 1e5],
      ];
      const truth = imageOf(
        shape,
        ([z, y, x]) => 100 + 1000 * Number(Math.hypot(2 * (z - 12), y - 28, x - 24) < 10),
      );
      for (const [z, y, x, flux] of spots) truth.set(z, y, x, 100 + flux);
      const { image, gain } = await gainOn(truth, psf, 52);
      expect(gain).to.be.above(-1);
      expect(fluxOf(image) / fluxOf(truth)).to.be.closeTo(1, 0.12);
      for (const [z, y, x, flux] of spots)
        expect((fluxOf(image.lo(z - 1, y - 1, x - 1).hi(3, 3, 3)) - 2700) / flux).to.be.closeTo(1, 0.12);
    });
  }
});

describe('the default where the data are wanting', () => {
  const [truth, psf] = [shapes([96, 96], 400), gaussianPsf({ fwhm: 3 })];
  const image = addNoise(blur(truth, psf), { seed: 53 });

  it('fills a wide blank within the range of the rest', async () => {
    const isBlank = (i: number) => Math.floor(i / 96) + (i % 96) < 45;
    const values = valuesOf(
      (
        await deconvolve(
          mapImage(image, (value, i) => (isBlank(i) ? NaN : value)),
          psf,
        )
      ).image,
    );
    expect(Math.max(...values.filter((_, i) => isBlank(i)))).to.be.at.most(
      Math.max(...values.filter((_, i) => !isBlank(i))),
    );
  });

  it('keeps a large overexposed disc solid, and says that it is clipped', async () => {
    const scene = imageOf([96, 96], ([y, x]) => 30 + 600 * Number(Math.hypot(y - 48, x - 48) < 20));
    const result = await deconvolve(
      mapImage(addNoise(blur(scene, psf), { seed: 54 }), (value) => Math.min(255, value)),
      psf,
    );
    expect(Math.min(...valuesOf(result.image.lo(36, 36).hi(25, 25)))).to.be.at.least(255);
    expect(result.choices.saturation).to.equal(255);
  });

  it('weights the fit by a variance, as well as a mask would', async () => {
    const isBad = mapImage(randomImage([96, 96], 55, 0, 1), (value) => Number(value < 0.3));
    const variance = mapImage(isBad, (bad) => (bad ? 1e6 : 25));
    const noise = addNoise(
      mapImage(truth, () => 0),
      { readNoise: 1, seed: 55 },
    );
    const noisy = mapImage(
      blur(truth, psf),
      (value, i) => value + noise.data[i] * Math.sqrt(variance.data[i]),
    );
    const masked = await deconvolve(noisy, psf, { variance: 25, mask: mapImage(isBad, (bad) => 1 - bad) });
    expect(rmse((await deconvolve(noisy, psf, { variance })).image, truth)).to.be.below(
      1.03 * rmse(masked.image, truth),
    );
  });

  it('leaves no ripples along the axes in coarse grain', async () => {
    const grain = convolve(
      addNoise(
        mapImage(truth, () => 0),
        { readNoise: 60, seed: 56 },
      ),
      gaussianPsf({ sigma: 0.8 }),
    );
    const { image: sky } = await deconvolve(
      mapImage(grain, (value) => 1000 + value),
      psf,
    );
    const roughnessAlong = ([dy, dx]) =>
      Math.hypot(
        ...imageOf([90, 90], ([y, x]) => sky.get(y + 2 + dy, x + 2 + dx) - sky.get(y + 2, x + 2)).data,
      ) / 90;
    for (const step of [
      [0, 2],
      [2, 0],
    ])
      expect(roughnessAlong(step as never)).to.be.below(2);
  });
});

describe('the default on the classic cases', () => {
  it('gains 6.17 dB in the mean', async function () {
    const gains: number[] = [];
    for (const name of ['cameraman', 'house']) {
      const { image: truth } = await readImage(samplePath(this, `${name}.png`));
      for (const each of CLASSIC_BLURS) {
        const { image, psf } = classicFrame(truth, each, 57);
        gains.push(snrImprovement((await deconvolve(image, psf)).image, truth, { observed: image }));
      }
    }
    expect(sum(gains) / gains.length).to.be.above(6.17);
  });
});
