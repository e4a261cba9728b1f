import { expect } from 'chai';
import fc from 'fast-check';
import ndarray from 'ndarray';
import { fft, ifft, irfft, rfft } from '../../lib';
import { anySeed, anyShape } from '../support/arbitraries';
import { expectClose, expectFresh, expectProperty, expectRefusal } from '../support/assertions';
import { directDft } from '../support/direct';
import { describeEngines } from '../support/engines';
import {
  disguisesOf,
  hugeImage,
  imageOf,
  mapImage,
  pointImage,
  randomImage,
  sum,
  valuesOf,
} from '../support/images';
import { checkLengths, checkShape, expectSpectrum, partsOf, toleranceOf } from '../support/spectra';

describe('transforms against the direct DFT, on every back end and precision', () => {
  // The integration tests go on from here.
  it('agree at every length to 48, along each axis of one, two and three', () => checkLengths(1, 48));

  it('agree at longer lengths: powers of 2, 3 and 5, their products, and primes', () => {
    for (const n of [257, 360, 509, 512, 625, 729, 1000, 1021, 1024, 1025, 2048, 2187, 4096]) checkShape([n]);
    for (const n of [257, 480, 512, 1031])
      [
        [n, 5],
        [5, n],
      ].forEach((shape) => checkShape(shape));
  });

  it('agree when several axes are long, or some have length 1', () => {
    const shapes = [
      [1, 1],
      [1, 1, 1],
      [1, 37],
      [37, 1],
      [9, 1, 6],
      [64, 64],
      [45, 50],
      [31, 67],
      [12, 15, 16],
      [7, 11, 13],
    ];
    shapes.forEach((shape) => checkShape(shape));
  });

  it('agree on any shape', () => expectProperty(fc.property(anyShape, anySeed, checkShape), 60));
});

describeEngines('transforms', (engine) => {
  const tolerance = toleranceOf(engine);

  it('have the sign, order and scaling of NumPy', () => {
    expectClose(partsOf(fft([1, 2, 3, 4], engine)), [10, -2, -2, -2, 0, 2, 0, -2], tolerance);
    expectClose(partsOf(rfft([1, 2, 3, 4], engine)), [10, -2, -2, 0, 2, 0], tolerance);
  });

  it('take a real image as having no imaginary part', () => {
    const image = randomImage([6, 7], 1);
    expectSpectrum(fft(image, engine), directDft(image), engine);
  });

  it('turn a point into a phase ramp at a prime length too long for a direct sum', () => {
    const [n, at] = [20011, 1234];
    const phase = (k: number) => (-2 * Math.PI * ((k * at) % n)) / n;
    const ramp = {
      re: imageOf([n], ([k]) => Math.cos(phase(k))),
      im: imageOf([n], ([k]) => Math.sin(phase(k))),
    };
    expectSpectrum(fft(pointImage([n], [at]), engine), ramp, engine);
  });

  it('ignore the imaginary parts that no real signal can have', () => {
    expectClose(irfft({ re: [10, -2, -2], im: [7, 2, -5] }, [4], engine), [1, 2, 3, 4], tolerance);
  });

  it('keep the energy, as Parseval says', () => {
    const energy = (values: number[]) => sum(values.map((value) => value ** 2));
    const keepsEnergy = (shape: number[], seed: number) => {
      const image = randomImage(shape, seed);
      expectClose([energy(partsOf(fft(image, engine))) / image.size], [energy(valuesOf(image))], tolerance);
    };
    expectProperty(fc.property(anyShape, anySeed, keepsEnergy));
  });

  it('scale with values near 1e-20 and 1e20', () => {
    for (const scale of [1e-20, 1e20]) {
      const image = mapImage(randomImage([13, 12], 2), (value) => value * scale);
      expectSpectrum(fft(image, engine), directDft(image), engine);
      expectClose(irfft(rfft(image, engine), image.shape, engine), image, tolerance);
    }
  });

  it('treat views, integer dtypes and plain arrays as a contiguous copy', () => {
    const image = mapImage(randomImage([5, 6], 3, 0, 127), Math.round);
    const run = (x) => [
      ...[fft(x, engine), rfft(x, engine), ifft({ re: x, im: x }, engine)].map(partsOf),
      valuesOf(irfft({ re: x, im: x }, [5, 11], engine)),
    ];
    for (const [name, form] of Object.entries(disguisesOf(image)))
      expect(run(form), name).to.deep.equal(run(image));
  });

  it('leave their input alone and return fresh arrays', () => {
    const input = { re: randomImage([4, 5], 4), im: randomImage([4, 5], 5) };
    const before = partsOf(input);
    for (const { re, im } of [fft(input, engine), ifft(input, engine)]) {
      for (const part of [re, im]) expectFresh(part, [4, 5], engine.precision);
    }
    expectFresh(rfft(input.re, engine).im, [4, 3], engine.precision);
    expectFresh(irfft(input, [4, 9], engine), [4, 9], engine.precision);
    expect(partsOf(input)).to.deep.equal(before);
  });

  it('carry nothing over from a call that held NaN', () => {
    for (const shape of [[7], [5, 7], [6, 10], [3, 5, 6]]) {
      const image = randomImage(shape, 6);
      const poison = imageOf(
        shape.map((n) => n + 3),
        () => NaN,
      );
      fft(poison, engine);
      expectSpectrum(fft(image, engine), directDft(image), engine);
      rfft(poison, engine);
      expectClose(irfft(rfft(image, engine), shape, engine), image, tolerance);
    }
  });

  it('refuse at once what cannot fit in memory', () => {
    for (const transform of [fft, rfft])
      expectRefusal(() => transform(hugeImage([1e5, 1e5]), engine), /\d GiB/);
  });
});

describe('the arguments of the transforms', () => {
  const spectrum = { re: [1, 2, 3], im: [0, 1, 0] };

  it('choose the default precision by dtype', () => {
    expect(fft([1, 2]).re.dtype).to.equal('float64');
    expect(rfft(ndarray(new Float64Array(2))).re.dtype).to.equal('float64');
    expect(rfft(ndarray(new Uint16Array(2))).re.dtype).to.equal('float32');
    expect(irfft(rfft(ndarray(new Float32Array(2))), [2]).dtype).to.equal('float32');
  });

  it('must have known options with valid values', () => {
    const calls = [
      (o) => fft([1], o),
      (o) => rfft([1], o),
      (o) => ifft(spectrum, o),
      (o) => irfft(spectrum, [4], o),
    ];
    for (const call of calls) {
      expectRefusal(() => call({ norm: 'ortho' }), 'norm');
      expectRefusal(() => call({ precision: 'half' }), 'precision', 'half', 'float32');
      expectRefusal(() => call({ backend: 'gpu' }), 'backend', 'gpu', 'wasm');
    }
  });

  it('must be non-empty images, with parts of one shape', () => {
    expectRefusal(() => fft([]), 'empty');
    expectRefusal(() => rfft([]), 'empty');
    expectRefusal(() => fft(null as never), 'received null');
    expectRefusal(() => ifft(undefined as never), 'spectrum', 'received undefined');
    expectRefusal(() => ifft({ re: [1, 2] } as never), /\bim\b/);
    expectRefusal(() => ifft({ re: [1, 2], im: [1, 2, 3] }), /\bim\b/, '2', '3');
  });

  it('must give irfft a shape that the spectrum can have come from', () => {
    for (const shape of [[3], [6], [1, 4], [4.5], [], undefined]) {
      expectRefusal(() => irfft(spectrum, shape as never), 'shape');
    }
  });
});
