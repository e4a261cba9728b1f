import { expect } from 'chai';
import { addNoise, convolve, deconvolve, discPsf, gaussianPsf, richardsonLucy } from '../../lib';
import { expectClose } from '../support/assertions';
import { imageOf, mapImage, valuesOf, withPixels } from '../support/images';

const FLT_MAX = 3.4028234663852886e38;
const psf = gaussianPsf({ fwhm: 3 });
const quick = { iterations: 5, stop: { heldOut: false } } as const;
const scene = (sky: number) =>
  withPixels(
    imageOf([64, 64], () => sky),
    [30, 34, 2e4],
  );
const observe = (sky: number, kernel = psf) =>
  addNoise(convolve(scene(sky), kernel, { boundary: 'nearest' }), { seed: 1 });
const isWedge = (i: number) => i % 64 < 14 - (i >> 6) / 5 || i >> 6 > 61;
const blanked = (value: number, image = observe(500)) =>
  mapImage(image, (own, i) => (isWedge(i) ? value : own));
const codesOf = ({ notices }) => notices.map(({ code }) => code);

describe('blank pixels', () => {
  for (const [value, code] of [
    [0, 'blankZeros'],
    [FLT_MAX, 'noDataValue'],
    [-FLT_MAX, 'noDataValue'],
  ] as const) {
    it(`of ${value} are masked as NaN is`, async () => {
      const result = await deconvolve(blanked(value), psf, quick);
      expect(codesOf(result)).to.have.members([code, 'wideBlank']);
      expectClose(result.image, (await deconvolve(blanked(NaN), psf, quick)).image, 1e-9);
    });
  }

  it('leave the sky flat up to a border of zeros, and are NaN on request', async () => {
    const result = await deconvolve(blanked(0), psf, { blanks: 'keep' });
    const values = valuesOf(result.image);
    expect(values.map(Number.isNaN)).to.eql(values.map((_, i) => isWedge(i)));
    for (const [i, value] of values.entries())
      if (!isWedge(i) && i % 64 < 24) expect(value).to.be.closeTo(500, 22);
    expect(codesOf(result)).to.eql(['blankZeros']);
  });

  it('are found round data that have had their sky taken off, and in tiles', async () => {
    const image = blanked(
      0,
      mapImage(observe(500), (value) => value - 500.25),
    );
    expect(codesOf(await deconvolve(image, psf, quick))).to.include('blankZeros');
    const wide = mapImage(
      addNoise(
        imageOf([100, 700], () => 500),
        { seed: 2 },
      ),
      (value, i) => (i % 700 < 400 ? 0 : value),
    );
    const { image: result, choices } = await deconvolve(wide, psf, {
      ...quick,
      blanks: 'keep',
      maxMemory: 5e6,
    });
    expect(choices.tiles).to.be.above(2);
    expect(valuesOf(result).map(Number.isNaN)).to.eql(valuesOf(wide).map((value) => value === 0));
  });

  it('do not include the true zeros of photon counts, nor those of a noiseless picture', async () => {
    const disc = discPsf({ diameter: 9 });
    const cases = [
      ...[0, 0.05, 0.5, 2].map((sky) => [observe(sky), psf]),
      [observe(0, disc), disc],
      [convolve(scene(0), psf, { method: 'direct' }), psf],
    ];
    for (const [image, kernel] of cases)
      expect(codesOf(await deconvolve(image, kernel, quick))).not.to.include('blankZeros');
  });

  it('at the largest float are masked by the named solvers too', () => {
    const [spoiled, holed] = [FLT_MAX, NaN].map((value) =>
      richardsonLucy(withPixels(observe(500), [0, 0, value]), psf, { iterations: 3 }),
    );
    expect(codesOf(spoiled)).to.eql(['noDataValue']);
    expectClose(spoiled.image, holed.image, 1e-9);
  });

  it('are not what a DQ array marks, which is warned of as a mask', async () => {
    const flags = withPixels(
      imageOf([64, 64], () => 0),
      [3, 3, 4],
      [9, 9, 16],
    );
    expect(codesOf(await deconvolve(observe(500), psf, { ...quick, mask: flags }))).to.include(
      'maskInverted',
    );
  });
});
