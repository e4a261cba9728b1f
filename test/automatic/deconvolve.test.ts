import { inspect } from 'node:util';
import { expect } from 'chai';
import {
  deconvolve,
  irlm,
  muller,
  positiveIterative,
  richardsonLucy,
  varyingPsfRichardsonLucy,
  wiener,
} from '../../lib';
import { expectClose, expectFresh } from '../support/assertions';
import { lossOf } from '../support/best-plain';
import { scaled, shapesFrame, starsFrame } from '../support/frames';
import { imageOf, mapImage, valuesOf, withPixels } from '../support/images';
import { rejection } from '../support/rejection';
import { lopsidedPsf, rmsDifference } from '../support/scenes';

const { image, psf, truth } = shapesFrame(48, 1000);
const METHODS = ['richardson-lucy', 'muller', 'positive-iterative', 'wiener', 'irlm', 'varying-psf'] as const;
const BY_HAND = { sky: 'none', badPixels: false, stop: { heldOut: false } } as const;

/** Makes an iteration last at least 10 ms on any machine. */
const dawdle = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);

describe('deconvolve', () => {
  for (const level of [5, 200, 1e4]) {
    it(`is within 0.5 dB of the best plain iteration at ${level} photons a pixel`, async () => {
      const frame = shapesFrame(96, level);
      expect(await lossOf(frame)).to.be.below(0.5);
    });
  }

  for (const [method, solve] of [
    ['irlm', irlm],
    ['varying-psf', varyingPsfRichardsonLucy],
  ] as const) {
    it(`gives the method '${method}' the width of the PSF`, async () => {
      const result = await deconvolve(image, psf, { method });
      expect(result.choices).to.include({ method, maskedPixels: 0 });
      expectClose(result.image, solve(image, { sigma: 1.5 }).image, 1e-3);
    });
  }

  for (const method of METHODS.slice(0, 4)) {
    it(`sharpens with the method '${method}'`, async () => {
      const result = await deconvolve(image, psf, { method });
      expectFresh(result.image, image.shape, 'float64');
      expect(result.choices).to.include({ method, maskedPixels: 0 });
      expect(rmsDifference(result.image, truth)).to.be.below(rmsDifference(image, truth));
    });
  }

  it('is the named solver once its own choices are turned off', async () => {
    const solvers = { 'richardson-lucy': richardsonLucy, muller, 'positive-iterative': positiveIterative };
    for (const [method, solve] of Object.entries(solvers)) {
      const plain = method === 'positive-iterative' ? {} : { accelerate: false };
      const result = await deconvolve(image, psf, {
        ...BY_HAND,
        ...plain,
        method: method as never,
        iterations: 7,
      });
      expectClose(result.image, solve(image, psf, { iterations: 7 }).image, 1e-12, method);
      expect(result.choices).to.include({ accelerated: false, sky: 'none', heldOut: 'none' });
    }
    expectClose((await deconvolve(image, psf, { method: 'wiener' })).image, wiener(image, psf).image, 1e-12);
  });

  it('says what it chose, in the result and when printed', async () => {
    const result = await deconvolve(withPixels(image, [3, 3, NaN], [9, 9, NaN]), psf, { sky: 'level' });
    expect(result.stopReason).to.equal('heldOut');
    expect(result.choices).to.include({
      method: 'richardson-lucy',
      accelerated: true,
      sky: 'level',
      heldOut: 'pixels',
      maskedPixels: 2,
    });
    expect(inspect(result)).to.equal(String(result));
    for (const mention of ['richardson-lucy', 'sky', 'heldOut', 'NaN', String(result.iterations)]) {
      expect(String(result)).to.include(mention);
    }
    expect(String(result).split('\n').length).to.be.below(12);
  });

  for (const precision of ['float32', 'float64'] as const) {
    it(`gives the same picture in units from 1e-20 to 1e20 (${precision})`, async () => {
      for (const frame of [image, starsFrame(48, 2, 100).image]) {
        const expected = await deconvolve(frame, psf, { precision, iterations: 20 });
        for (const unit of [1e-20, 0.37, 1e20]) {
          const result = await deconvolve(scaled(frame, unit), psf, { precision, iterations: 20 });
          expectClose(result.image, scaled(expected.image, unit), 1e-3, `× ${unit}`);
        }
      }
    });
  }

  it('leaves a blank, flat or negative image as it is, at any size', async () => {
    for (const level of [0, 42, -3]) {
      for (const shape of [[1], [40], [1, 1], [2, 3], [1, 17], [20, 21], [3, 7, 5]]) {
        const flat = imageOf(shape, () => level);
        const result = await deconvolve(flat, lopsidedPsf(shape.map(() => 3)));
        expectClose(result.image, flat, 1e-6, `${level} in [${shape}]`);
      }
    }
  });

  it('separates two lines of a spectrum', async () => {
    const line = (x) => Math.exp(-(x ** 2) / 18);
    const spectrum = imageOf([300], ([x]) => 10 + 1000 * (line(x - 147) + line(x - 153)));
    const result = await deconvolve(
      spectrum,
      imageOf([31], ([x]) => line(x - 15)),
    );
    expect(result.image.get(150)).to.be.below(0.5 * Math.min(result.image.get(147), result.image.get(153)));
  });

  it('leaves its input alone', async () => {
    const [spoiled, mask] = [withPixels(image, [20, 20, 1e7], [5, 5, NaN]), mapImage(image, () => 1)];
    const before = [spoiled, mask, psf].map(valuesOf);
    await deconvolve(spoiled, psf, { mask });
    expect([spoiled, mask, psf].map(valuesOf)).to.deep.equal(before);
  });

  it('rejects unknown options and invalid values', async () => {
    const invalid = [
      { method: 'clean' },
      { sky: 'blue' },
      { sky: 5 },
      { badPixels: 'yes' },
      { signal: {} },
      { signal: null },
      { itterations: 5 },
      { iterations: -1 },
      { seed: 0.5 },
      { onSearch: 5 },
      { balance: 1 },
      { damping: 1, method: 'muller' },
      { accelerate: true, method: 'wiener' },
      { sky: 'map', method: 'irlm' },
    ];
    for (const options of invalid) {
      const error = await rejection(deconvolve(image, psf, options as never));
      expect(error.name, inspect(options)).to.be.oneOf(['TypeError', 'RangeError']);
      expect(error.message).to.include(Object.keys(options)[0]).and.not.include('is not a function');
    }
    expect((await rejection(deconvolve(image, psf, null as never))).message).to.include('options');
    expect((await rejection(deconvolve(image, undefined as never))).message).to.include('psf');
  });
});

describe('deconvolve and the event loop', () => {
  for (const callback of ['onSearch', 'onIteration']) {
    const slow = (act) => ({
      iterations: 8,
      ...(callback === 'onSearch' ? {} : BY_HAND),
      [callback]: () => void (dawdle(), act()),
    });

    it(`lets timers run between calls of ${callback}`, async () => {
      let ticks = 0;
      const timer = setInterval(() => ticks++, 1);
      const seen = new Set<number>();
      await deconvolve(
        image.hi(12, 12),
        psf,
        slow(() => seen.add(ticks)),
      ).finally(() => clearInterval(timer));
      expect(seen.size).to.be.above(1);
    });

    it(`stops at once when aborted in ${callback}, and leaves later calls sound`, async () => {
      const expected = await deconvolve(image, psf);
      const [controller, reason] = [new AbortController(), new Error('Enough.')];
      let calls = 0;
      const options = slow(() => ++calls === 2 && controller.abort(reason));
      expect(await rejection(deconvolve(image, psf, { ...options, signal: controller.signal }))).to.equal(
        reason,
      );
      expect(calls).to.equal(2);
      expectClose((await deconvolve(image, psf)).image, expected.image, 0);
    });
  }

  it('rejects for a signal that is already aborted, whatever the method', async () => {
    for (const method of METHODS) {
      expect(
        (await rejection(deconvolve(image, psf, { method, signal: AbortSignal.abort() }))).name,
      ).to.equal('AbortError');
    }
  });

  it('keeps concurrent calls apart', async () => {
    const frames = [image, shapesFrame(48, 20, 2).image, shapesFrame(70, 300, 3).image];
    const order: number[] = [];
    const options = { ...BY_HAND, iterations: 8 };
    const together = await Promise.all(
      frames.map((frame, i) =>
        deconvolve(frame, psf, { ...options, onIteration: () => void (dawdle(), order.push(i)) }),
      ),
    );
    expect(order).to.not.deep.equal([...order].sort());
    for (const [i, frame] of frames.entries())
      expectClose(together[i].image, (await deconvolve(frame, psf, options)).image, 0);
  });
});
