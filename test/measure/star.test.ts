import { expect } from 'chai';
import fc from 'fast-check';
import { measureStar } from '../../lib';
import { anySeed } from '../support/arbitraries';
import { expectProperty, expectRefusal } from '../support/assertions';
import { imageOf, mapImage, pointImage, randomImage, withPixels } from '../support/images';

/** 2 J₁(x) / x, from Bessel's integral. */
function jinc(x: number) {
  let total = 0;
  for (let i = 0.5; i < 32; i++)
    total += Math.cos(x * Math.cos((Math.PI * i) / 32)) * Math.sin((Math.PI * i) / 32) ** 2;
  return total / 16;
}

/** Each is 1 at radius 0, and 1/2 at radius 1. */
const PROFILES = {
  Gaussian: (r) => 2 ** -(r * r),
  Moffat: (r) => (1 + (2 ** (1 / 2.5) - 1) * r * r) ** -2.5,
  Airy: (r) => jinc(1.61634 * r) ** 2,
  'core and halo': (r) => 0.85 * 2 ** -((1.09762 * r) ** 2) + 0.15 * 2 ** -(((1.09762 * r) / 2.5) ** 2),
};

/** A star of height 1000 on a sky of 500. `noise` is a standard deviation. */
function star(profile, fwhm: number, { noise = 0, seed = 1 } = {}) {
  const side = Math.ceil(6 * fwhm) + 4;
  const centre = Array.from(randomImage([2], seed, -0.5, 0.5).data, (shift) => side / 2 + shift);
  const image = mapImage(randomImage([side, side], seed + 1), (draw, i) => {
    const radius = Math.hypot(Math.floor(i / side) - centre[0], (i % side) - centre[1]);
    return 500 + 1000 * profile((2 * radius) / fwhm) + Math.sqrt(3) * noise * draw;
  });
  return { image, centre };
}

describe('measureStar', () => {
  for (const [name, profile] of Object.entries(PROFILES)) {
    for (const [noise, tolerance] of [
      [0, 0.02],
      [5, 0.05],
    ]) {
      it(`finds the width of a ${name} star to ${100 * tolerance}%, with noise ${noise / 10}% of the peak`, () => {
        expect(profile(1)).to.be.closeTo(0.5, 1e-3);
        for (const fwhm of [3, 5, 9, 15]) {
          for (let seed = 1; seed <= 5; seed++) {
            const { image, centre } = star(profile, fwhm, { noise, seed });
            const found = measureStar(image);
            expect(found.fwhm / fwhm, `FWHM ${fwhm}, seed ${seed}`).to.be.closeTo(1, tolerance);
            found.centroid.forEach((at, axis) => expect(at).to.be.closeTo(centre[axis], 0.05));
          }
        }
      });
    }
  }

  // Few pixels hold such a star's light, so the error depends on where it falls among them.
  for (const [name, fwhm, median, worst] of [
    ['Gaussian', 2, 0.01, 0.03],
    ['Moffat', 2, 0.02, 0.05],
    ['Airy', 2, 0.01, 0.03],
    ['core and halo', 2, 0.03, 0.06],
    ['Gaussian', 1.5, 0.02, 0.08],
    ['Moffat', 1.5, 0.03, 0.12],
    ['Airy', 1.5, 0.03, 0.17],
    ['core and halo', 1.5, 0.09, 0.14],
  ] as const) {
    it(`bounds the median and the worst error for a noisy ${name} star ${fwhm} pixels wide`, () => {
      const errors = Float64Array.from({ length: 40 }, (_, i) =>
        Math.abs(measureStar(star(PROFILES[name], fwhm, { noise: 5, seed: i + 1 }).image).fwhm / fwhm - 1),
      ).sort();
      expect(errors[20]).to.be.below(median);
      expect(errors[39]).to.be.below(worst);
    });
  }

  it('gives the geometric mean for a tilted oval', () => {
    const oval = imageOf([61, 61], ([y, x]) => 2 ** -(((y + x - 60) / 4) ** 2 / 2 + ((y - x) / 2) ** 2 / 2));
    expect(measureStar(oval).fwhm).to.be.closeTo(Math.sqrt(8 * 4), 0.01);
  });

  it('does not depend on the units or the sky', () => {
    expectProperty(
      fc.property(anySeed, fc.integer({ min: -20, max: 20 }), (seed, exponent) => {
        const { image } = star(PROFILES.Moffat, 4, { noise: 20, seed });
        const scaled = mapImage(image, (value) => (value - 900) * 10 ** exponent);
        expect(measureStar(scaled).fwhm).to.be.closeTo(measureStar(image).fwhm, 1e-3);
      }),
    );
  });

  it('measures the star in the region, in the coordinates of the image', () => {
    const spot = (y, x, fwhm) => PROFILES.Gaussian((2 * Math.hypot(y, x)) / fwhm);
    const pair = imageOf(
      [40, 70],
      ([y, x]) => 7 + 90 * spot(y - 12, x - 14, 5) + 20 * spot(y - 25.3, x - 50, 3),
    );
    expect(measureStar(pair).fwhm).to.be.closeTo(5, 0.01);
    const { fwhm, centroid, peak, background } = measureStar(pair, {
      region: { start: [15, 40], shape: [20, 20] },
    });
    [fwhm, ...centroid, peak, background].forEach((value, i) =>
      expect(value).to.be.closeTo([3, 25.3, 50, 20, 7][i], 0.03),
    );
  });

  it('takes a known sky, where the region shows none', () => {
    const region = { start: [22, 22], shape: [9, 9] };
    expect(measureStar(star(PROFILES.Gaussian, 8).image, { region, background: 500 }).fwhm).to.be.closeTo(
      8,
      0.01,
    );
  });

  it('passes over a hot pixel and a masked core', () => {
    const masked = mapImage(star(PROFILES.Moffat, 6).image, (value) => (value > 1300 ? NaN : value));
    expect(measureStar(withPixels(masked, [4, 5, 1e6])).fwhm).to.be.closeTo(6, 0.1);
  });

  it('gives one pixel a width of about 1', () => {
    const { fwhm, centroid, peak } = measureStar(pointImage([15, 15], [6, 9], 40));
    expect(fwhm).to.be.within(1, 1.1);
    expect([...centroid, peak].map(Math.round)).to.deep.equal([6, 9, 40]);
  });

  it('gives NaN where there is no star', () => {
    const empty = [imageOf([9, 9], () => 3), imageOf([9, 9], () => NaN), randomImage([30, 30], 4)];
    for (const image of empty) expect(measureStar(image).fwhm).to.satisfy(Number.isNaN);
  });

  it('refuses what it cannot measure', () => {
    expectRefusal(() => measureStar([1, 2, 1]), 'image', '2 dimensions');
    expectRefusal(() => measureStar(randomImage([4, 9], 1)), '5×5', '4×9');
    expectRefusal(() => measureStar(randomImage([9, 9], 1), { background: NaN }), 'background');
  });
});
