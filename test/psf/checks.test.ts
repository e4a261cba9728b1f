import { expect } from 'chai';
import fc from 'fast-check';
import * as library from '../../lib';
import { starsFrame } from '../support/frames';
import { imageOf, mapImage } from '../support/images';

const { gaussianPsf, deconvolve, richardsonLucy } = library;
const noticesFor = (psf) =>
  richardsonLucy(
    imageOf([12, 12], () => 1),
    psf,
    { iterations: 0, boundary: 'periodic' },
  ).notices!;
const spot = (side: number, [y0, x0]: number[], sigma = 1.5) =>
  imageOf([side, side], ([y, x]) => Math.exp(-((y - y0) ** 2 + (x - x0) ** 2) / (2 * sigma ** 2)));

describe('the checks of a PSF', () => {
  it('give the shift of one that is off centre, and the remedy works', () => {
    const psf = spot(24, [11.5, 14.5]);
    const [only, ...others] = noticesFor(psf);
    expect([only.code, only.option, others]).to.eql(['psfOffCentre', 'psf', []]);
    expect(only.message).to.contain('[-0.5, 2.5]').and.contain("recentre 'core'");
    expect(noticesFor(library.preparePsf(psf, { recentre: 'core' }))).to.eql([]);
  });

  it('give the level of a pedestal, with or without noise, and the remedy works', () => {
    const raised = mapImage(spot(31, [15, 15]), (value) => 100 + 5000 * value);
    for (const psf of [raised, library.addNoise(raised, { seed: 1 })]) {
      const [{ code, message }] = noticesFor(psf);
      expect(code).to.equal('psfPedestal');
      expect(Number(/level of ([\d.]+)/.exec(message)![1])).to.be.closeTo(100, 3);
      expect(noticesFor(library.preparePsf(psf, { background: 'edge' }))).to.eql([]);
    }
  });

  it('name one that is cut off', () => {
    expect(noticesFor(spot(9, [4, 4], 3)).map(({ code }) => code)).to.eql(['psfCutOff']);
  });

  it("name one that is wider than the image's stars, and none that fits them", async () => {
    const { image } = starsFrame(128, 12, 100, 1, gaussianPsf({ fwhm: 3 }));
    const warningsFor = async (fwhm: number) =>
      (
        await deconvolve(image, gaussianPsf({ fwhm }), { iterations: 1, stop: { heldOut: false } })
      ).warnings.join();
    expect(await warningsFor(4)).to.match(/too wide.* 4\.00 pixels, against [23]\.\d\d/);
    expect([await warningsFor(3), await warningsFor(2.5)]).to.eql(['', '']);
  });

  it('do not blame a streak that starts at the origin', () => {
    const streak = imageOf([21, 21], ([y, x]) => Number(y === 10 && x >= 10 && x < 18));
    expect(noticesFor(library.convolve(streak, gaussianPsf({ fwhm: 1.5 })))).to.eql([]);
  });

  it("find nothing wrong with the library's own models", () => {
    const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });
    const shape = fc.constantFrom([32, 32], [33, 33], [48, 64]);
    const optics = { shape, cutoff: between(0.25, 0.45), obstruction: between(0, 0.4) };
    const models = {
      gaussianPsf: fc.record({ fwhm: between(0.5, 8), shape }, { requiredKeys: ['fwhm'] }),
      moffatPsf: fc.record({ fwhm: between(1, 6), beta: between(2, 5), shape }, { requiredKeys: ['fwhm'] }),
      discPsf: fc.record({ diameter: between(1, 20), shape }, { requiredKeys: ['diameter'] }),
      motionPsf: fc.record(
        { length: between(0, 20), angle: between(0, 180), shape },
        { requiredKeys: ['length', 'angle'] },
      ),
      airyPsf: fc.record({
        ...optics,
        zernike: fc.record({ 4: between(0, 0.6), 7: between(-1, 1), 8: between(-0.6, 0.6) }),
      }),
      turbulentPsf: fc.record({ ...optics, diameterOverR0: between(0, 4), seed: fc.nat(100) }),
    };
    for (const [name, options] of Object.entries(models))
      fc.assert(
        fc.property(
          options as fc.Arbitrary<object>,
          (given) => void expect(noticesFor(library[name]({ ...given }))).to.eql([]),
        ),
        { seed: 1, numRuns: 40 },
      );
  });
});
