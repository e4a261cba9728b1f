import { expect } from 'chai';
import { findStars } from '../../lib/measure/stars/star-finder';
import { addNoise } from '../../lib/simulate';
import { spots } from '../support/blurred-scenes';
import { mapImage, withPixels } from '../support/images';

describe('findStars', () => {
  const good = [
    [9000, 4, 20.3, 20.6],
    [7000, 4, 20.5, 60.5],
    [5000, 4, 21, 100.2],
    [3000, 4, 60.8, 20],
  ];
  const bad = [
    [14000, 4, 60, 60], // clipped
    [6000, 4, 60, 96], // a pair
    [4000, 4, 60, 104],
    [6000, 9, 100, 25], // a galaxy
    [6000, 4, 100, 60], // NaN in its core
    [6000, 4, 126, 100], // at the edge
    [40, 4, 100, 100], // faint
  ];
  const noisy = addNoise(spots([128, 128], [...good, ...bad]), { seed: 1 });
  const rays = [
    [40, 40, 9500],
    [80, 80, 9000],
    [80, 81, 9900],
    [80, 82, 8000],
  ];
  const clipped = mapImage(noisy, (value) => Math.min(value, 10000));
  const field = withPixels(clipped, ...rays, [100, 61, NaN], [28, 22, NaN]);

  it('keeps only the clean stars, brightest first', () => {
    const stars = findStars(field);
    expect(stars).to.have.length(good.length);
    stars.forEach(({ centre, fwhm, peak }, i) => {
      expect(peak / good[i][0]).to.be.closeTo(1, 0.03);
      centre.forEach((at, axis) => expect(at).to.be.closeTo(good[i][2 + axis], 0.05));
      fwhm.forEach((width) => expect(width).to.be.closeTo(4, 0.12));
    });
  });

  it('obeys its criteria, in any units', () => {
    expect(findStars(field, { saturation: 6000 })).to.have.length(2);
    expect(findStars(field, { count: 1 })).to.have.length(1);
    expect(findStars(field, { isolation: 1 })).to.have.length(good.length + 2);
    expect(findStars(mapImage(field, (value) => 1e-20 * (value - 500)))).to.have.length(good.length);
  });

  for (const fwhm of [1.6, 3, 8, 16]) {
    it(`measures stars ${fwhm} pixels wide`, () => {
      const list = [
        [3000, fwhm, 50.2, 50.4],
        [2000, fwhm, 50.5, 130],
      ];
      const stars = findStars(addNoise(spots([100, 180], list), { seed: 2 }));
      expect(stars).to.have.length(2);
      for (const star of stars) star.fwhm.forEach((width) => expect(width / fwhm).to.be.closeTo(1, 0.05));
    });
  }

  it('measures each axis of beads', () => {
    const list = [
      [5000, 3, 15.5, 12, 12.3],
      [4000, 3, 18, 34.4, 30],
    ];
    const beads = findStars(addNoise(spots([34, 48, 48], list, [2.5, 1, 1]), { seed: 3 }));
    expect(beads).to.have.length(2);
    for (const { fwhm } of beads)
      [7.5, 3, 3].forEach((width, axis) => expect(fwhm[axis] / width).to.be.closeTo(1, 0.03));
  });

  it('finds none in noise', () => {
    expect(findStars(addNoise(spots([128, 128], []), { seed: 4 }))).to.deep.equal([]);
  });
});
