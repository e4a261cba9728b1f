import { expect } from 'chai';
import { addNoise, convolve, deconvolve, gaussianPsf } from '../../lib';
import { expectClose } from '../support/assertions';
import { imageOf, mapImage, valuesOf, withPixels } from '../support/images';

const quick = { iterations: 10, stop: { heldOut: false } } as const;
const median = (values: number[]) => Float64Array.from(values).sort()[values.length >> 1];
const sky = (shape: number[]) => imageOf(shape, () => 1000);
const star = (psf, shape = [48, 48]) =>
  convolve(withPixels(sky(shape), [24, 24, 2e5]), psf, { boundary: 'nearest' });

describe('the colours of an image', () => {
  it('keep their levels in a raw frame, of odd size too, and are sharpened', async () => {
    const [psf, responses] = [gaussianPsf({ fwhm: 5 }), [0.6, 1, 1, 0.4]];
    const colourOf = (i: number) => 2 * (Math.floor(i / 51) % 2) + ((i % 51) % 2);
    const raw = addNoise(
      mapImage(star(psf, [49, 51]), (value, i) => value * responses[colourOf(i)]),
      { seed: 1 },
    );
    const { image, choices, warnings } = await deconvolve(raw, psf);
    expect([choices.bayer, warnings.length]).to.eql([true, 1]);
    responses.forEach((response, colour) =>
      expect(median(valuesOf(image).filter((_, i) => colourOf(i) === colour))).to.be.closeTo(
        1000 * response,
        6,
      ),
    );
    expect(image.get(24, 24)).to.be.above(3 * raw.get(24, 24));
    expect((await deconvolve(raw, psf, { ...quick, bayer: false })).choices.bayer).to.equal(undefined);
  });

  it('are not made out of a pattern in the columns alone', async () => {
    const psf = gaussianPsf({ fwhm: 3 });
    const image = addNoise(
      mapImage(star(psf), (value, i) => value + 200 * (i % 2)),
      { seed: 1 },
    );
    expect((await deconvolve(image, psf, quick)).choices.bayer).to.equal(undefined);
  });

  it('each get their own PSF from a list', async () => {
    const psfs = [3.3, 3, 3.6].map((fwhm) => gaussianPsf({ fwhm }));
    const planes = psfs.map((psf) => star(psf));
    const colour = imageOf([48, 48, 3], ([y, x, channel]) => planes[channel].get(y, x));
    const { image } = await deconvolve(colour, psfs, quick);
    for (const [channel, plane] of planes.entries())
      expectClose(
        image.pick(null, null, channel),
        (await deconvolve(plane, psfs[channel], quick)).image,
        1e-9,
      );
    expect(await deconvolve(colour, psfs.slice(1)).catch(String)).to.match(
      /one for each of the 3 planes; received 2/,
    );
  });
});

describe('hot pixels under a narrow PSF', () => {
  const psf = gaussianPsf({ fwhm: 1.2 });
  const clean = star(psf);
  const stack = addNoise(
    imageOf([6, 48, 48], ([, y, x]) => clean.get(y, x) + (y === 10 && x === 33 ? 3000 : 0)),
    { seed: 1 },
  );

  it('are found from their place in every plane, where a star is not', async () => {
    for (const kernel of [psf, gaussianPsf({ fwhm: [2, 1.2, 1.2] })]) {
      const { image, choices } = await deconvolve(stack, kernel, quick);
      expect(choices.maskedPixels).to.equal(6);
      expect(image.get(3, 10, 33)).to.be.below(1500);
    }
  });

  it('are warned of in a single plane, if there are any', async () => {
    expect((await deconvolve(stack.pick(0), psf, quick)).warnings.join()).to.match(/^1 pixel may be hot/);
    expect((await deconvolve(addNoise(clean, { seed: 1 }), psf, quick)).warnings).to.eql([]);
  });
});
