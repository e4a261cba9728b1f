import { expect } from 'chai';
import { addNoise, convolve, deconvolve, gaussianPsf, moffatPsf, planetScene, starField } from '../../lib';
import { expectClose } from '../support/assertions';
import { observe, roundPsf, shapes, shapesFrame, withMean } from '../support/frames';
import { imageOf, mapImage, randomImage } from '../support/images';
import { rejection } from '../support/rejection';
import { skyFrame } from '../support/skies';
import { SWEEP_SCENES, narrowFrame, sweepFrame } from '../support/sweep';

const BRIEF = { iterations: 1, stop: { heldOut: false }, sky: 'none' } as const;
const noiseOf = async (image, psf = roundPsf, options = {}) =>
  (await deconvolve(image, psf, { ...BRIEF, ...options })).choices.noise!;
const { image, clean } = shapesFrame(160, 400);

describe('the noise that deconvolve reports', () => {
  it('is the line of a detector with gain and read noise', async () => {
    const noise = await noiseOf(
      mapImage(addNoise(clean, { readNoise: 15, seed: 2 }), (electrons) => electrons / 4),
    );
    expect(noise).to.include({ source: 'measured', correlation: 0, fixedPattern: 0 });
    for (const level of [50, 200])
      expect(
        (noise.varianceAtZero + noise.variancePerLevel * level) / ((4 * level + 225) / 16),
      ).to.be.closeTo(1, 0.15);
  });

  it('has the size and correlation of resampled noise', async () => {
    const frame = skyFrame({ isCorrelated: true });
    const { sigma, correlation } = await noiseOf(frame.image, frame.psf);
    expect(sigma / Math.sqrt(1000)).to.be.closeTo(1, 0.1);
    expect(correlation).to.be.closeTo(0.5, 0.1);
  });

  it('does not count a crowd of stars as noise', async () => {
    const psf = gaussianPsf({ fwhm: 2.2 });
    const crowd = starField({
      shape: [200, 200],
      count: 1500,
      minFlux: 300,
      maxFlux: 3e4,
      separation: 1,
      margin: 0,
      seed: 1,
    });
    const { sigma, correlation } = await noiseOf(
      addNoise(convolve(crowd.image, psf), { background: 100, seed: 1 }),
      psf,
    );
    expect(correlation).to.equal(0);
    expect(sigma).to.be.within(8, 20);
  });

  it('is that of the sky and its photons among bright stars under a narrow PSF', async () => {
    for (const fwhm of [1, 1.3, 2]) {
      const frame = narrowFrame(fwhm, 400, 3000, 1);
      const { varianceAtZero, variancePerLevel } = await noiseOf(frame.image, frame.psf, { denoise: false });
      expect((varianceAtZero + 100 * variancePerLevel) / 109, `FWHM ${fwhm}`).to.be.closeTo(1, 0.2);
      expect(variancePerLevel, `FWHM ${fwhm}`).to.be.within(0.25, 4);
    }
  });

  it('is still found where every patch holds a sharp star', async () => {
    const psf = gaussianPsf({ fwhm: 1.1 });
    const stars = withMean(starField({ shape: [160, 160], count: 400, seed: 620929 }).image, 300);
    const frame = addNoise(convolve(stars, psf), { background: 1000, readNoise: 3, seed: 620929 });
    expect((await noiseOf(frame, psf, { denoise: false })).sigma / Math.sqrt(1009)).to.be.closeTo(1, 0.1);
  });

  it('does not take faint, sharp stars for single photons', async () => {
    const psf = gaussianPsf({ fwhm: 1.3 });
    const stars = convolve(withMean(SWEEP_SCENES.stars(801100), 0.3), psf, { boundary: 'reflect' });
    const frame = addNoise(stars, { background: 3, readNoise: 10, seed: 801100 });
    expect((await noiseOf(frame, psf, { denoise: false })).variancePerLevel).to.be.below(4);
  });

  it("does not take a planet's markings for stars under a narrow PSF", async () => {
    const psf = moffatPsf({ fwhm: 1.3 });
    const planet = withMean(planetScene({ size: 160, seed: 166364 }).image, 30);
    const frame = addNoise(convolve(planet, psf), { readNoise: 3, seed: 166364 });
    expect((await noiseOf(frame, psf, { denoise: false })).variancePerLevel).to.be.closeTo(1, 0.3);
  });

  it('is not lost among bright edges that run along the axes, under a narrow PSF', async () => {
    for (const seed of [1, 2, 3, 4]) {
      const frame = sweepFrame('blocks', 0.45, 3000, seed);
      const { variancePerLevel } = await noiseOf(frame.image, frame.psf, { denoise: false });
      expect(variancePerLevel, `seed ${seed}`).to.be.closeTo(1, 0.25);
    }
  });

  it("has the share of a camera's uneven response", async () => {
    const response = randomImage([40, 40], 1, -0.02 * Math.sqrt(3), 0.02 * Math.sqrt(3));
    const volume = addNoise(
      imageOf([16, 40, 40], ([, y, x]) => 2500 * (1 + response.get(y, x))),
      { seed: 1 },
    );
    expect((await noiseOf(volume, gaussianPsf({ sigma: [2, 1.5, 1.5] }))).fixedPattern).to.be.closeTo(
      0.5,
      0.1,
    );
  });

  it('follows gain and readNoise, unless the image is far noisier', async () => {
    expect(await noiseOf(image, roundPsf, { gain: 0.5, readNoise: 3 })).to.include({
      source: 'detector',
      varianceAtZero: 36,
      variancePerLevel: 2,
    });
    const { notices } = await deconvolve(image, roundPsf, { ...BRIEF, gain: 50 });
    expect(notices.map(({ code }) => code)).to.include('excessNoise');
  });

  it('follows a variance, as a number or for each pixel', async () => {
    const [number, map] = await Promise.all(
      [900, mapImage(image, () => 900)].map((variance) =>
        deconvolve(image, roundPsf, { ...BRIEF, variance }),
      ),
    );
    expect(number.choices.noise).to.include({ source: 'variance', sigma: 30 });
    expectClose(map.image, number.image, 1e-6);
  });

  it('is refused a bad option, by its name', async () => {
    const REFUSED = [
      { variance: -1 },
      { variance: imageOf([3, 3], () => 1) },
      { variance: mapImage(image, () => -1) },
      { denoise: -1 },
      { denoise: 'yes' },
      { resolution: 0 },
      { resolution: [1, 2, 3] },
      { uncertainty: 1 },
      { signed: 'no' },
      { denoise: true, method: 'wiener' },
    ];
    for (const options of REFUSED)
      expect(
        (await rejection(deconvolve(image, roundPsf, { ...BRIEF, ...options } as never))).message,
      ).to.include(Object.keys(options)[0]);
  });
});

describe('the boundary that deconvolve chooses', () => {
  it('is periodic only for a frame whose blur wrapped round', async () => {
    const scene = mapImage(shapes([96, 96], 1000), (value, i) => value + 20 * (i % 96) + i / 5);
    const boundaryOf = async (margin: number) =>
      (await deconvolve(observe(scene, roundPsf, { margin }).image, roundPsf, { iterations: 1 })).choices
        .boundary;
    expect([await boundaryOf(0), await boundaryOf(6)]).to.deep.equal(['periodic', 'extend']);
  });
});
