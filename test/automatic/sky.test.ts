import { expect } from 'chai';
import type { NdArray } from 'ndarray';
import { addNoise, deconvolve, gaussianPsf, moffatPsf, starField } from '../../lib';
import { directConvolve } from '../support/direct';
import { imageOf, mapImage, positionsOf, sum } from '../support/images';

const SHAPE = [112, 112];
const APERTURE = 7;
const RING_REACH = 12;
const BRIGHT = 5e4;

const gaussian = gaussianPsf({ fwhm: 3.5 });
const FIELDS = {
  'an even sky': { psf: gaussian, skyAt: () => 200, subtracted: 0 },
  'a faint sky, through a Moffat PSF': {
    psf: moffatPsf({ fwhm: 3, shape: [19, 19] }),
    skyAt: () => 10,
    subtracted: 0,
  },
  'a sloping sky': { psf: gaussian, skyAt: ([y, x]) => 200 + x + y / 2, subtracted: 0 },
  'a sky subtracted to below zero': { psf: gaussian, skyAt: () => 200, subtracted: 230 },
};

for (const [name, { psf, skyAt, subtracted }] of Object.entries(FIELDS)) {
  describe(`deconvolve on stars over ${name}`, () => {
    const field = starField({
      shape: SHAPE,
      count: 8,
      minFlux: 1e4,
      maxFlux: 1e6,
      separation: 26,
      margin: 13,
      seed: 3,
    });
    // Each star is shared among four pixels, which puts its centroid between them.
    const shift = [0.3, 0.4];
    const share = imageOf([2, 2], (at) =>
      at.reduce((part, i, axis) => part * (i ? 1 - shift[axis] : shift[axis]), 1),
    );
    const stars = field.stars
      .filter(({ flux }) => flux > BRIGHT)
      .map(({ position, flux }) => ({ flux, centre: position.map((at, axis) => at - shift[axis]) }));
    const sky = imageOf(SHAPE, skyAt as never);
    let excess: NdArray;

    const around = ([y0, x0]: number[], inner: number, outer: number) =>
      positionsOf(SHAPE).filter(
        ([y, x]) => Math.hypot(y - y0, x - x0) >= inner && Math.hypot(y - y0, x - x0) < outer,
      );
    const light = (pixels: number[][]) => sum(pixels.map((at) => excess.get(...at)));

    before(async () => {
      expect(stars.length).to.be.at.least(3);
      const blurred = directConvolve(directConvolve(field.image, share, 'zero'), psf, 'zero');
      const image = mapImage(addNoise(blurred, { background: sky, seed: 3 }), (value) => value - subtracted);
      excess = mapImage((await deconvolve(image, psf)).image, (value, i) => value + subtracted - sky.data[i]);
    });

    it("keeps bright stars' aperture fluxes within 2%", () => {
      for (const { centre, flux } of stars)
        expect(light(around(centre, 0, APERTURE)) / flux).to.be.closeTo(1, 0.02);
    });

    it('keeps their centroids within 0.05 pixel', () => {
      for (const { centre } of stars) {
        const pixels = around(centre, 0, APERTURE);
        const errors = centre.map(
          (at, axis) => sum(pixels.map((pixel) => excess.get(...pixel) * pixel[axis])) / light(pixels) - at,
        );
        expect(Math.hypot(...errors)).to.be.below(0.05);
      }
    });

    it('digs no ring deeper than the noise', () => {
      for (const { centre } of stars) {
        const noise = Math.sqrt(sky.get(...centre.map(Math.round)));
        for (let radius = 1; radius < RING_REACH; radius++) {
          const ring = around(centre, radius, radius + 1);
          expect(light(ring) / ring.length, `radius ${radius}`).to.be.above(-noise);
        }
      }
    });

    it('gathers most of their light within 1.5 pixels', () => {
      for (const { centre, flux } of stars) expect(light(around(centre, 0, 1.5)) / flux).to.be.above(0.8);
    });
  });
}
