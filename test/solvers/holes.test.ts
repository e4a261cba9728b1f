import { expect } from 'chai';
import { addNoise, convolve, deconvolve, gaussianPsf, irlm, muller, starField } from '../../lib';
import { expectClose } from '../support/assertions';
import { shapesFrame } from '../support/frames';
import { mapImage, valuesOf, withPixels } from '../support/images';

describe('pixels that are not used', () => {
  it('stay below the brightest star under accelerated Müller', () => {
    const scene = starField({ shape: [128, 128], count: 30, seed: 1 }).image;
    for (const fwhm of [2, 3]) {
      const psf = gaussianPsf({ fwhm });
      const image = addNoise(convolve(scene, psf), { background: 100, seed: 1 });
      const holes = [
        [20, 20],
        [50, 60],
        [90, 30],
        [70, 95],
      ].map(
        ([y, x]) =>
          (of) =>
            of.lo(y, x).hi(15, 15),
      );
      for (const hole of holes)
        for (let i = 0; i < 225; i++) hole(image).set(i % 15, Math.floor(i / 15), NaN);
      const result = muller(image, psf, { accelerate: true, iterations: 600, precision: 'float32' });
      expect(Math.max(...holes.flatMap((hole) => valuesOf(hole(result.image))))).to.be.below(
        Math.max(...scene.data),
      );
    }
  });

  const { image, psf } = shapesFrame(32, 1e3);

  it('are found by their own value in irlm, before the background comes off', () => {
    const clipped = withPixels(image, [9, 9, 5000]);
    const expected = irlm(
      withPixels(
        mapImage(image, (value) => value - 100),
        [9, 9, NaN],
      ),
      { fwhm: 3 },
    );
    expectClose(irlm(clipped, { fwhm: 3, saturation: 5000, background: 100 }).image, expected.image, 1e-12);
  });

  it('include a defect in any corner, or at an edge that the PSF does not spread along', async () => {
    const options = { iterations: 5, stop: { heldOut: false } };
    const streak = gaussianPsf({ sigma: [0.1, 1.5] });
    for (const [kernel, y, x] of [
      [psf, 0, 0],
      [psf, 0, 31],
      [psf, 31, 0],
      [psf, 31, 31],
      [streak, 15, 0],
    ] as const) {
      const found = await deconvolve(withPixels(image, [y, x, 3.4028234663852886e38]), kernel, options);
      expectClose(
        found.image,
        (await deconvolve(withPixels(image, [y, x, NaN]), kernel, options)).image,
        1e-12,
      );
    }
  });
});
