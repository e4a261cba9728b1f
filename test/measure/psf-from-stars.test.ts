import { expect } from 'chai';
import { RandomStream } from '../../lib/compute/random';
import { readImage } from '../../lib/io';
import { measurePsf } from '../../lib';
import { addNoise } from '../../lib/simulate/noise';
import { expectClose, expectRefusal } from '../support/assertions';
import { imageOf, mapImage, positionsOf, sum, valuesOf } from '../support/images';
import { samplePath } from '../support/samples';

const moffat = (square, beta = 3) => (1 + 4 * (2 ** (1 / beta) - 1) * square) ** -beta;
const oval = ([y, x]) => moffat(((0.8 * x + 0.6 * y) / 4) ** 2 + ((0.8 * y - 0.6 * x) / 2.8) ** 2);
/** No Moffat profile has these three lobes. */
const trefoil = ([y, x]) =>
  oval([y, x]) * (1 + (0.3 * (x ** 3 - 3 * x * y * y)) / (8 + Math.hypot(y, x) ** 3));

type Light = { at: number[]; peak: number; profile: (offset: number[]) => number };

function scatter(shape, count, profile, peakOf: (uniform: number) => number, seed = 1): Light[] {
  const random = new RandomStream(seed);
  return Array.from({ length: count }, () => ({
    at: shape.map((length) => length * random.uniform()),
    peak: peakOf(random.uniform()),
    profile,
  }));
}

/** The lights on a sloping sky, with photon noise. */
function observe(shape, lights: Light[], reach = 22) {
  const image = imageOf(shape, (at) => 200 + 0.5 * at[0]);
  const box = positionsOf(shape.map(() => 2 * reach + 1));
  for (const { at, peak, profile } of lights) {
    for (const step of box) {
      const pixel = step.map((i, axis) => Math.round(at[axis]) + i - reach);
      if (pixel.every((i, axis) => i >= 0 && i < shape[axis]))
        image.data[image.index(...pixel)] += peak * profile(pixel.map((i, axis) => i - at[axis]));
    }
  }
  return addNoise(image, { seed: 2 });
}

function expectPsf(psf, profile, tolerance) {
  const truth = imageOf(psf.shape, (at) => profile(at.map((i, axis) => i - (psf.shape[axis] - 1) / 2)));
  const total = sum(valuesOf(truth));
  expectClose(
    psf,
    mapImage(truth, (value) => value / total),
    tolerance,
  );
  expect(Math.min(...psf.data)).to.be.at.least(0);
  expect(sum(valuesOf(psf))).to.be.closeTo(1, 1e-12);
}

describe('measurePsf', () => {
  const shape = [256, 256];
  const bright = (uniform) => 2000 * 10 ** uniform;

  it('fits a tilted Moffat profile', () => {
    const { psf, beta, fwhm, warnings } = measurePsf(observe(shape, scatter(shape, 30, oval, bright)), {
      model: 'moffat',
    });
    expectPsf(psf, oval, 0.01);
    expect(beta).to.be.closeTo(3, 0.1);
    expectClose(fwhm, [1 / Math.hypot(0.6 / 4, 0.8 / 2.8), 1 / Math.hypot(0.8 / 4, 0.6 / 2.8)], 0.01);
    expect(warnings).to.deep.equal([]);
  });

  it('stacks a lobed PSF in a crowded field', () => {
    const lights = scatter(shape, 500, trefoil, (uniform) => 60 / (uniform + 0.002));
    expectPsf(measurePsf(observe(shape, lights)).psf, trefoil, 0.03);
  });

  it('does not broaden undersampled stars, and warns of them', () => {
    const narrow = ([y, x]) => moffat((y * y + x * x) / 1.5 ** 2);
    const { psf, fwhm, warnings } = measurePsf(observe(shape, scatter(shape, 40, narrow, bright)));
    expectPsf(psf, narrow, 0.02);
    expectClose(fwhm, [1.5, 1.5], 0.01);
    expect(warnings.join()).to.include('undersampled');
  });

  it('leaves out clipped stars, galaxies, pairs, cosmic rays and holes', () => {
    const impostors = [
      (at) => 30 * oval(at),
      ([y, x]) => oval([y / 1.6, x / 1.6]),
      ([y, x]) => oval([y, x]) + 0.5 * oval([y - 2.5, x + 1]),
      ([y, x]) => (Math.round(y) === 0 && Math.abs(x) < 2 ? 1 : 0),
      ([y, x]) => oval([y, x]) + (Math.round(y) === 1 && Math.round(x) === -2 ? 0.3 : 0),
    ];
    const lights = positionsOf([5, 5]).map(([row, column], i) => ({
      at: [28.3 + 50.17 * row, 27.1 + 50.29 * column],
      peak: 8000 + 100 * i,
      profile: i < 10 ? impostors[i % 5] : oval,
    }));
    const image = mapImage(observe(shape, lights), (value) => Math.min(value, 40000));
    image.set(229, 228, NaN);
    image.set(229, 184, NaN);
    const { psf, stars } = measurePsf(image);
    const expected = lights.slice(10, 24);
    expect(stars.length).to.equal(expected.length);
    for (const { at } of expected)
      expect(Math.min(...stars.map(({ centroid: [y, x] }) => Math.hypot(y - at[0], x - at[1])))).to.be.below(
        0.05,
      );
    expectPsf(psf, oval, 0.01);
    expect(measurePsf(image, { count: 2 }).warnings.join()).to.include('2 stars');
    expect(measurePsf(image, { saturation: 9700 }).stars.length).to.be.within(1, 10);
  });

  it('stacks beads in a volume', () => {
    const bead = ([z, y, x]) => 2 ** (-4 * (((z - 0.3 * x) / 5) ** 2 + (y / 2.5) ** 2 + (x / 3) ** 2));
    const lights = positionsOf([2, 3]).map(([row, column], i) => ({
      at: [13.2 + 1.3 * i, 16.4 + 30.3 * row, 15.7 + 29.6 * column],
      peak: 5000 + 500 * i,
      profile: bead,
    }));
    const { psf, stars } = measurePsf(observe([32, 64, 92], lights, 10));
    expect(stars.length).to.equal(6);
    expectPsf(psf, bead, 0.02);
  });

  it('refuses an image without stars, and bad options', () => {
    const blank = observe([64, 64], []);
    expectRefusal(() => measurePsf(blank), 'star or bead', '64×64');
    expectRefusal(() => measurePsf(blank, { model: 'airy' as never }), 'model', 'moffat');
    expectRefusal(() => measurePsf(blank, { radius: 1 }), 'radius');
    expectRefusal(() => measurePsf(blank, { stars: 3 } as never), 'stars');
  });

  it('uses no clipped star of a real crowded field', async function () {
    const { image } = await readImage(samplePath(this, 'gc_2mass_k.fits'));
    const { stars } = measurePsf(image);
    expect(stars.length).to.be.above(30);
    for (const { centroid } of stars) expect(image.get(...centroid.map(Math.round))).to.be.below(2999);
  });
});
