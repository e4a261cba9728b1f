import { expect } from 'chai';
import fc from 'fast-check';
import { deconvolve } from '../../lib';
import { imageOf, mapImage, sum, valuesOf, withPixels } from '../support/images';
import { inspectTable, observe, psfOf, ring, scattered } from '../support/observations';
import { rejection } from '../support/rejection';

const seeing = { fwhm: 3 };
const psf = psfOf(seeing);
const sky = imageOf([72, 72], () => 200);
const stars = scattered(72, 24, 1).map((place, i) => ({ ...place, flux: 5e3 * (i + 1) }));
const image = observe(sky, stars, seeing, 1);

describe('the sources of a result', () => {
  it('have the flux and the centroid that the picture shows, wherever they lie in a pixel', async () => {
    const offset = fc.double({ min: -0.5, max: 0.5, noNaN: true });
    const property = fc.asyncProperty(offset, offset, async (dy, dx) => {
      const star = { y: 20 + dy, x: 19 + dx, flux: 1e5 };
      const result = await deconvolve(observe(sky.hi(40, 40), [star], seeing, 2), psf, { parts: true });
      const [{ position, flux, fluxError, positionError }] = result.sources!;
      expect(flux).to.be.closeTo(star.flux, 4 * fluxError);
      [star.y, star.x].forEach((at, axis) => expect(position[axis]).to.be.closeTo(at, 4 * positionError));
      const light = valuesOf(result.image).map((value, i) => value - result.diffuse!.data[i]);
      expect(sum(light) / flux).to.be.closeTo(1, 1e-9);
      expect(sum(light.map((value, i) => value * (i % 40))) / flux).to.be.closeTo(position[1], 1e-9);
    });
    await fc.assert(property, { numRuns: 5, seed: 1 });
  });

  it('are listed brightest first, and not at all if they are turned off or the treatment is chosen', async () => {
    const { sources } = await deconvolve(image, psf);
    expect(sources!.map(({ flux }) => Math.round(flux / 5e3))).to.eql([9, 8, 7, 6, 5, 4, 3, 2, 1]);
    for (const options of [{ sources: false }, { denoise: false }, { method: 'muller' }] as const)
      expect((await deconvolve(image, psf, { iterations: 3, ...options })).sources).to.eql([]);
  });

  it('include one that is too faint to find, if its position is given', async () => {
    const faint = { y: 24.3, x: 23.6, flux: 200 };
    const frame = observe(sky, [...stars, faint], seeing, 3);
    const listed = async (sources) =>
      inspectTable([faint], (await deconvolve(frame, psf, { sources })).sources).pairs;
    expect(await listed('auto')).to.eql([]);
    const [{ source }] = await listed([[faint.y, faint.x]]);
    expect(source.flux).to.be.closeTo(200, 3 * source.fluxError);
  });

  it('are measured round a mask, and with both signs', async () => {
    const mask = mapImage(sky, (_, i) => Number(i % 72 !== Math.round(stars[4].x)));
    const [masked] = inspectTable([stars[4]], (await deconvolve(image, psf, { mask })).sources).pairs;
    expect(masked.source.flux / stars[4].flux).to.be.closeTo(1, 0.03);
    const other = observe(sky, [{ y: 24.2, x: 47.7, flux: 2e4 }], seeing, 4);
    const { sources } = await deconvolve(
      mapImage(image, (value, i) => value - other.data[i]),
      psf,
    );
    expect(sources!.filter(({ flux }) => flux < 0).map(({ flux }) => Math.round(flux / 1e3))).to.eql([-20]);
  });

  it('cannot be given as anything but positions inside the image', async () => {
    const errorFor = async (sources) => (await rejection(deconvolve(image, psf, { sources }))).message;
    expect(await errorFor([3, 4])).to.match(/^sources must be 'auto', false, or a list of positions/);
    expect(await errorFor([[1, 2, 3]])).to.match(
      /^sources\[0\] must have a number for each of the image's 2 axes/,
    );
    expect(await errorFor([[1, 80]])).to.match(/^sources\[0\]\[1\] must be/);
  });
});

describe('the fit of a result', () => {
  it('sums up a residual that is noise, and NaN where there are no data', async () => {
    const { fit, residual, diffuse, warnings } = await deconvolve(withPixels(image, [3, 4, NaN]), psf, {
      parts: true,
      gain: 1,
      readNoise: 3,
    });
    const sigmas = valuesOf(residual!).filter(Number.isFinite);
    expect([residual!.get(3, 4), sigmas.length, warnings.length]).to.eql([NaN, 72 * 72 - 1, 1]);
    expect(fit!.chiSquare).to.be.closeTo(sum(sigmas.map((value) => value ** 2)) / sigmas.length, 1e-9);
    expect(fit!.chiSquare).to.be.closeTo(1, 0.08);
    expect(Math.abs(residual!.get(...fit!.worst.position))).to.equal(fit!.worst.sigma);
    expect(Math.max(...ring(sky, stars[8], 0, 5).map((at) => Math.abs(diffuse!.data[at] - 200)))).to.be.below(
      10,
    );
  });

  it('gives the place of what the result cannot explain', async () => {
    const { notices } = await deconvolve(withPixels(image, [24, 48, 0]), psf, { badPixels: false });
    expect(notices!.find(({ code }) => code === 'poorFit')!.message).to.match(/at \(24, 48\).*defect/);
  });

  it('comes with a warning if the PSF is wider than the stars', async () => {
    const { notices } = await deconvolve(image, psfOf({ fwhm: 4 }));
    expect(notices!.map(({ code }) => code)).to.include.members(['psfTooWide', 'poorFit']);
  });
});
