import { expect } from 'chai';
import * as library from '../../lib';
import { starsFrame } from '../support/frames';
import { noticesFor } from '../support/psf-notices';
import { imageOf, mapImage } from '../support/images';

const { gaussianPsf, deconvolve } = library;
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
});
