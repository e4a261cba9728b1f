import { expect } from 'chai';
import {
  addNoise,
  convolve,
  deconvolve,
  gaussianPsf,
  moffatPsf,
  planetScene,
  rmse,
  starField,
} from '../../lib';
import { expectClose } from '../support/assertions';
import { observe, shapesFrame } from '../support/frames';
import { imageOf, mapImage, sum } from '../support/images';
import { uncertaintyRatios } from '../support/scatter';
import { PSFS, skyFrame } from '../support/skies';

const median = (values: number[]) => Float64Array.from(values).sort()[values.length >> 1];
const single = { precision: 'float32' } as const;
const psf = PSFS.Gaussian;

describe('denoising', () => {
  const frame = shapesFrame(64, 100);

  it('lowers the error of a plane that is given as a volume one pixel wide', async () => {
    const [image, kernel] = [frame.image, frame.psf].map((plane) =>
      imageOf([...plane.shape, 1], ([y, x]) => plane.get(y, x)),
    );
    const errorWith = async (denoise: boolean) =>
      rmse((await deconvolve(image, kernel, { ...single, denoise })).image.pick(null, null, 0), frame.truth);
    expect(await errorWith(true)).to.be.below(await errorWith(false));
  });

  it('measures the photon noise of a scene on black, and takes it out', async () => {
    const blur = gaussianPsf({ fwhm: 2.5 });
    const { image: truth, planet } = planetScene({ photons: 1e5 });
    const observed = addNoise(convolve(truth, blur), { seed: 1 });
    const { image, choices } = await deconvolve(observed, blur, single);
    expect(choices.noise!.variancePerLevel).to.be.closeTo(1, 0.25);
    expect(rmse(image, truth, { region: planet })).to.be.below(rmse(observed, truth, { region: planet }));
  });

  it('measures it under wide wings, and among stray photons', async () => {
    const scene = planetScene({ photons: 1e6 }).image;
    for (const [blur, background] of [
      [moffatPsf({ fwhm: 2.5 }), 0],
      [gaussianPsf({ fwhm: 5 }), 1e-3],
    ] as const) {
      const observed = addNoise(convolve(scene, blur), { background, seed: 1 });
      const { choices } = await deconvolve(observed, blur, { ...single, iterations: 1, denoise: false });
      expect(choices.noise!.variancePerLevel).to.be.closeTo(1, 0.3);
    }
  });

  it('measures it beside a dark sky with read-out noise, whose own noise it also finds', async () => {
    const blur = gaussianPsf({ fwhm: 2.5 });
    const scene = convolve(planetScene({ photons: 1e6 }).image, blur);
    for (const [background, readNoise] of [
      [0, 0.3],
      [0, 2],
      [2, 2],
    ]) {
      const observed = addNoise(scene, { background, readNoise, seed: 5 });
      const { noise } = (await deconvolve(observed, blur, { ...single, iterations: 1, denoise: false }))
        .choices;
      expect(noise!.variancePerLevel).to.be.closeTo(1, 0.25);
      expect(noise!.sigma / Math.sqrt(background + readNoise ** 2)).to.be.closeTo(1, 0.1);
    }
  });

  it('does not take sharp stars for a steep rise in the noise', async () => {
    const stars = mapImage(starField({ count: 25, seed: 7 }).image, (value) => 100 * value);
    const faint = mapImage(
      starField({ shape: [96, 96], count: 20, seed: 41 }).image,
      (value) => 0.02 * value,
    );
    for (const [scene, blur, background, readNoise] of [
      [stars, gaussianPsf({ fwhm: 2 }), 0, 1],
      [stars, gaussianPsf({ fwhm: 2 }), 2, 2],
      [faint, moffatPsf({ fwhm: 1 }), 30, 1],
    ] as const) {
      const observed = addNoise(convolve(scene, blur), { background, readNoise, seed: 2 });
      const { noise } = (await deconvolve(observed, blur, { ...single, iterations: 1, denoise: false }))
        .choices;
      expect(noise!.variancePerLevel).to.be.below(4);
    }
  });

  it('is left out by false and 0, and smooths more the stronger it is', async () => {
    const roughness = async (denoise) => {
      const { data } = (
        await deconvolve(frame.image, frame.psf, { denoise, iterations: 12, stop: { heldOut: false } })
      ).image;
      return median(Array.from(data, (value, i) => Math.abs(2 * value - data[i + 1] - data[i - 1]) || 0));
    };
    const [off, zero, weak, usual, strong] = await Promise.all([false, 0, 0.6, true, 3].map(roughness));
    expect(zero).to.equal(off);
    expect(off).to.be.above(weak);
    expect(weak).to.be.above(usual);
    expect(usual).to.be.above(strong);
  });

  for (const shape of [[2000], [72, 72], [28, 36, 36]]) {
    it(`lowers the error in ${shape.length}-D, with holes in the data`, async () => {
      const scene = imageOf(shape, (at) => (sum(at.map((index) => Math.floor(index / 11))) % 2 ? 300 : 60));
      const { image, truth, psf: kernel } = observe(scene, gaussianPsf({ sigma: shape.map(() => 1.2) }));
      const mask = mapImage(image, (_, i) => Number(i % 37 > 0));
      const [off, on] = await Promise.all(
        [false, true].map((denoise) => deconvolve(image, kernel, { mask, denoise })),
      );
      expect(rmse(on.image, truth)).to.be.below(0.95 * rmse(off.image, truth));
    });
  }

  it('gives the same picture on either back end, and the same bits on any number of threads', async () => {
    const { image } = skyFrame({ side: 80 });
    const restore = async (options) => (await deconvolve(image, psf, { iterations: 12, ...options })).image;
    expectClose(await restore({ backend: 'portable' }), await restore({ backend: 'wasm' }), 1e-6);
    const large = skyFrame({ side: 400 }).image;
    const [one, two] = await Promise.all(
      [1, 2].map((threads) => deconvolve(large, psf, { ...single, iterations: 5, threads })),
    );
    expectClose(two.image, one.image, 0);
  });
});

describe('the uncertainty', () => {
  it('is within a factor of 1.5 of the scatter over fresh noise', async () => {
    expect(median(await uncertaintyRatios(shapesFrame(48, 300), single))).to.be.within(1 / 1.5, 1.5);
  });

  it('is there only on request, changes nothing else, and is the same in tiles', async () => {
    const { image, psf: kernel } = shapesFrame(260, 300);
    const options = { ...single, iterations: 4, stop: { heldOut: false } };
    const [plain, whole] = [
      await deconvolve(image, kernel, options),
      await deconvolve(image, kernel, { ...options, uncertainty: true }),
    ];
    expect(plain.uncertainty).to.equal(undefined);
    expectClose(whole.image, plain.image, 0);
    const tiled = await deconvolve(image, kernel, { ...options, uncertainty: true, maxMemory: 9e6 });
    expect(tiled.choices.tiles).to.be.above(1);
    expectClose(tiled.uncertainty!, whole.uncertainty!, 0.05);
  });
});
