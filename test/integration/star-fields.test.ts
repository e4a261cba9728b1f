import { expect } from 'chai';
import { addNoise, convolve, deconvolve, gaussianPsf, measureStar } from '../../lib';
import { imageOf, mapImage, positionsOf, sum, valuesOf, withPixels } from '../support/images';
import { PSFS, SKIES, inspectSky, skyFrame } from '../support/skies';

const median = (values: number[]) => Float64Array.from(values).sort()[values.length >> 1];
const single = { precision: 'float32' } as const;
const psf = PSFS.Gaussian;

/** Points of these fluxes on a 3 × 3 grid, seen on a sky. */
function ninePoints(fluxes: number[], sky: number, seed: number) {
  const places = positionsOf([3, 3]).map((at) => at.map((index) => 24 + 40 * index));
  const scene = imageOf([128, 128], () => 0);
  places.forEach(([y, x], i) => scene.set(y, x, fluxes[i % fluxes.length]));
  const clean = mapImage(convolve(scene, psf), (value) => value + sky);
  const boxOf = (image, [y, x], reach: number) =>
    valuesOf(image.lo(y - reach, x - reach).hi(2 * reach + 1, 2 * reach + 1));
  return { scene, places, boxOf, image: addNoise(clean, { seed }) };
}

describe('the default on a star field', () => {
  for (const [name, kind] of Object.entries({
    'a flat sky': {},
    'a sloping sky with correlated noise': { sky: SKIES.sloping, isCorrelated: true },
    'a nebula, through a Moffat PSF': { sky: SKIES.nebulous, psf: PSFS.Moffat },
  })) {
    it(`invents no star and keeps the fluxes on ${name}`, async () => {
      const frame = skyFrame({ ...kind, seed: 21 });
      const found = inspectSky(frame, (await deconvolve(frame.image, frame.psf, single)).image);
      // The benchmark holds the rate to 1 in 100,000 over many frames. One frame has 86,000 empty pixels.
      expect(found.falsePeaks).to.be.at.most(1);
      expect(found.skyNoise).to.be.below(0.5);
      const [faintest, ...others] = found.fluxes.map(median);
      // The noise alone moves the median of these sixteen stars by about 6%.
      expect(faintest).to.be.closeTo(1, 0.15);
      for (const flux of others) expect(flux).to.be.closeTo(1, 0.1);
      expect(median(found.faintPeaks)).to.be.above(1);
    });
  }

  it('keeps faint stars that have no bright one beside them', async () => {
    for (const seed of [1, 2, 3]) {
      const { image, places, boxOf } = ninePoints([500], 100, seed);
      const result = await deconvolve(image, psf);
      const boxes = places.map((place) => boxOf(result.image, place, 4).map((value) => value - 100));
      expect(median(boxes.map(sum)) / 500).to.be.closeTo(1, 0.15);
      expect(median(boxes.map((box) => Math.max(...box)))).to.be.above(60);
      expect(result.warnings).to.deep.equal([]);
    }
  });

  it('sharpens a star beside a brighter one as it does a lone star', async () => {
    const scene = withPixels(
      imageOf([96, 96], () => 200),
      [30, 30, 2e5],
      [30, 35, 2e4],
      [70, 60, 2e4],
    );
    const { image } = await deconvolve(
      addNoise(convolve(scene, psf, { boundary: 'nearest' }), { seed: 1 }),
      psf,
    );
    expect(image.get(30, 35) / image.get(70, 60)).to.be.closeTo(1, 0.2);
  });

  it('makes no knots of a faint ridge, whichever way it runs', async () => {
    for (const slope of [0, 1]) {
      const distance = ([y, x]) => (y - 48 - slope * (x - 48)) / Math.hypot(1, slope);
      const ridge = imageOf([96, 96], (at) => 200 + 120 * Math.exp(-(distance(at) ** 2) / 4));
      const clean = convolve(withPixels(ridge, [20, 70, 1e5]), psf, { boundary: 'nearest' });
      const { image } = await deconvolve(addNoise(clean, { seed: 2 }), psf);
      const near = positionsOf([96, 96]).filter(
        (at) => Math.abs(distance(at)) < 4 && at[1] > 8 && at[1] < 88,
      );
      expect(Math.max(...near.map(([y, x]) => image.get(y, x))) - 200).to.be.within(80, 180);
    }
  });

  it('invents no star where the noise is far higher than elsewhere', async () => {
    const frame = skyFrame({ side: 160, seed: 24 });
    const extra = addNoise(
      mapImage(frame.image, () => 0),
      { readNoise: 120, seed: 1 },
    );
    const rimmed = mapImage(frame.image, (value, i) => value + (i < 160 * 8 ? extra.data[i] : 0));
    const { image } = await deconvolve(rimmed, psf);
    expect(Math.max(...valuesOf(image.hi(8, 160))) - 1000).to.be.below(5 * Math.sqrt(1000));
  });

  it('leaves no deep ring when the PSF is 10% off', async () => {
    const frame = skyFrame({ side: 160, seed: 22 });
    for (const fwhm of [2.7, 3.3])
      expect(
        inspectSky(frame, (await deconvolve(frame.image, gaussianPsf({ fwhm }))).image).deepestRing,
      ).to.be.above(-3);
  });

  it('makes stars round, at the resolution that is asked for', async () => {
    const frame = skyFrame({ side: 160, seed: 23 });
    for (const resolution of [2, 2.6]) {
      const { image } = await deconvolve(frame.image, psf, { resolution });
      const widths = frame.stars
        .filter(({ kind }) => kind >= 2)
        .map(
          ({ y, x }) =>
            measureStar(image, { region: { start: [y, x].map((at) => Math.round(at) - 7), shape: [15, 15] } })
              .fwhm,
        );
      expect(median(widths) / resolution).to.be.closeTo(1, 0.07);
      for (const width of widths) expect(width / resolution).to.be.closeTo(1, 0.15);
    }
  });

  it('sharpens sources of both signs alike in a difference image', async () => {
    const { image, places, boxOf } = ninePoints([8000, -8000], 2000, 4);
    const result = await deconvolve(
      mapImage(image, (value) => value - 2000),
      psf,
    );
    expect(result.choices.signed).to.equal(true);
    places.forEach((place, i) => {
      const flux = i % 2 ? -8000 : 8000;
      expect(sum(boxOf(result.image, place, 4)) / flux).to.be.closeTo(1, 0.15);
      expect(sum(boxOf(result.image, place, 1)) / flux).to.be.above(0.75);
    });
    const subtracted = mapImage(ninePoints([4000], 2000, 4).image, (value) => value - 2000);
    expect((await deconvolve(subtracted, psf)).choices.signed).to.equal(false);
    const blanked = mapImage(subtracted, (value, i) => (i % 128 < 5 && i < 640 ? -9999 : value));
    expect((await deconvolve(blanked, psf)).choices.signed).to.equal(false);
  });
});

describe('a bright star at the edge', () => {
  it('has no ring, and leaves no ghost at the opposite edge', async () => {
    const scene = withPixels(ninePoints([2e4], 0, 1).scene, [1, 84, 1e6]);
    const frame = addNoise(convolve(scene, psf, { boundary: 'zero' }), { background: 100, seed: 1 });
    const { image } = await deconvolve(frame, psf, single);
    // The sky's noise is 10.
    for (const value of valuesOf(image.lo(5, 74).hi(6, 21))) expect(value).to.be.closeTo(100, 10);
    for (const value of valuesOf(image.lo(122, 74).hi(6, 21))) expect(value).to.be.closeTo(100, 5);
  });
});
