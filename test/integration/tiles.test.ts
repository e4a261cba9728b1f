import { expect } from 'chai';
import fc from 'fast-check';
import { deconvolve, gaussianPsf, richardsonLucy } from '../../lib';
import { placeOfCore } from '../../lib/image/region';
import { Footprint } from '../../lib/automatic/tiles/footprint';
import { Tiling } from '../../lib/automatic/tiles/tiling';
import { expectClose, expectProperty } from '../support/assertions';
import { roundPsf, shapesFrame, starsFrame } from '../support/frames';
import { countOf, hugeImage, imageOf, mapImage, positionsOf, valuesOf } from '../support/images';
import { rejection } from '../support/rejection';

const maxMemory = 9e6;
const single = { precision: 'float32' } as const;

describe('a tiling', () => {
  it('covers each pixel with one core, inside tiles that fit the memory and the image', () => {
    const side = fc.integer({ min: 1, max: 700 });
    const property = fc.property(side, side, fc.integer({ min: 4e6, max: 4e7 }), (rows, columns, bytes) => {
      const footprint = new Footprint([rows, columns], roundPsf.shape, 'float32');
      const tiling = new Tiling([rows, columns], roundPsf, footprint, bytes);
      expect(footprint.bytes(tiling.tileShape)).to.be.at.most(bytes);
      const covered = new Uint8Array(rows * columns);
      for (const tile of tiling.tiles()) {
        const { start, shape } = placeOfCore(tile);
        for (let y = 0; y < shape[0]; y++)
          for (let x = 0; x < shape[1]; x++) covered[(start[0] + y) * columns + start[1] + x]++;
        [rows, columns].forEach((length, axis) => {
          expect(tile.region.start[axis]).to.be.within(0, length - tiling.tileShape[axis]);
          expect(tile.core.start[axis]).to.be.within(0, tiling.tileShape[axis] - shape[axis]);
        });
      }
      expect(covered.every((count) => count === 1)).to.equal(true);
    });
    expectProperty(property);
  });
});

describe('deconvolve in tiles', () => {
  const picture = shapesFrame(330, 300);
  const stars = starsFrame(330, 60, 100);
  const FRAMES = {
    'a picture': picture.image,
    'stars on a sloping sky': mapImage(stars.image, (value, i) => value + (i % 330)),
    'a picture with negative pixels and holes': mapImage(picture.image, (value, i) =>
      i % 997 === 0 ? NaN : value - 200,
    ),
  };

  for (const [name, image] of Object.entries(FRAMES)) {
    // Rounding tips a few coefficients over the denoiser's threshold.
    it(`denoises ${name} as a whole run does`, async () => {
      const [whole, tiled] = await Promise.all(
        [4e9, maxMemory].map((bytes) =>
          deconvolve(image, roundPsf, { ...single, iterations: 20, maxMemory: bytes }),
        ),
      );
      expect(tiled.choices).to.deep.include(whole.choices);
      const misses = valuesOf(whole.image)
        .map((value, i) => Math.abs(tiled.image.data[i] - value) / Math.sqrt(Math.max(value, 100)))
        .sort((a, b) => b - a);
      expect(misses[0]).to.be.below(1 / 4);
      expect(misses[100]).to.be.below(1 / 50);
    });

    it(`makes the choices of a whole run, and agrees with it to a fiftieth of the noise, on ${name}`, async () => {
      const whole = await deconvolve(image, roundPsf, { ...single, iterations: 40, denoise: false });
      const tiled = await deconvolve(image, roundPsf, {
        ...single,
        iterations: 40,
        denoise: false,
        maxMemory,
      });
      const { tiles, ...choices } = tiled.choices;
      expect(tiles).to.be.at.least(4);
      expect(choices).to.deep.equal(whole.choices);
      expect(tiled).to.include({ iterations: whole.iterations, stopReason: whole.stopReason });
      expect(tiled.history).to.have.length(tiles * whole.iterations);
      // The noise is at least 10 counts, and grows with the square root of a pixel's value.
      valuesOf(whole.image).forEach((value, i) => {
        if (Math.abs(tiled.image.data[i] - value) > Math.sqrt(Math.max(value, 100)) / 50)
          expect.fail(`pixel ${i}: ${tiled.image.data[i]} for ${value}`);
      });
    });
  }

  it('cuts the arrays among the options to each tile, and is the plain method once its choices are off', async () => {
    const { image } = picture;
    const shared = {
      ...single,
      iterations: 8,
      mask: mapImage(image, (_, i) => Number(i % 13 > 0)),
      background: mapImage(image, (_, i) => i % 50),
    };
    const plain = { accelerate: false, badPixels: false, stop: { heldOut: false }, maxMemory };
    expectClose(
      (await deconvolve(image, roundPsf, { ...shared, ...plain })).image,
      richardsonLucy(image, roundPsf, shared).image,
      1e-5,
    );
  });

  it('takes colour channels one by one, and fills a tile or a channel that has no data', async () => {
    const colour = imageOf([330, 330, 3], ([y, x, channel]) =>
      channel === 2 || (channel === 1 && x < 290) ? NaN : picture.image.get(y, x),
    );
    const options = { ...single, iterations: 3, sky: 'none', stop: { heldOut: false }, maxMemory } as const;
    const { image, warnings } = await deconvolve(colour, roundPsf, options);
    expectClose(image.pick(null, null, 0), (await deconvolve(picture.image, roundPsf, options)).image, 0);
    expect(valuesOf(image.pick(null, null, 1)).every(Number.isFinite)).to.equal(true);
    expect(valuesOf(image.pick(null, null, 2)).every(Number.isNaN)).to.equal(true);
    expect(warnings.join()).to.match(/Plane 1: Tile 0.*mean level/);
  });

  it('splits a spectrum and a volume too', async () => {
    for (const [shape, bytes] of [
      [[5000], 2e5],
      [[6, 8, 600], 8e6],
    ] as const) {
      const places = positionsOf(shape);
      const image = imageOf(shape, (_, i) => 100 + 50 * Math.sin(places[i].at(-1) / 3) + (i % 7));
      const psf = gaussianPsf({ sigma: shape.map(() => 1) });
      const options = { ...single, iterations: 5, stop: { heldOut: false }, sky: 'level' } as const;
      const tiled = await deconvolve(image, psf, { ...options, maxMemory: bytes });
      expect(tiled.choices.tiles, `${countOf(shape)} pixels`).to.be.above(1);
      expectClose(tiled.image, (await deconvolve(image, psf, options)).image, 1e-5);
    }
  });

  it('names what stands in the way', async () => {
    const REFUSED = [
      [{ maxMemory: 1e5 }, /at least .* MiB/],
      [{ maxMemory: -1 }, /maxMemory/],
      [{ maxMemory, boundary: 'periodic' }, /periodic/],
      [{ maxMemory, method: 'positive-iterative' }, /positive-iterative/],
      [{ maxMemory, stop: { relativeChange: 0.1 } }, /relativeChange/],
    ] as const;
    for (const [options, message] of REFUSED)
      expect((await rejection(deconvolve(picture.image, roundPsf, options))).message).to.match(message);
    expect((await rejection(deconvolve(hugeImage([1e5, 1e5]), roundPsf))).message).to.match(/37.3 GiB/);
  });
});
