import { expect } from 'chai';
import { fft, ifft, irfft, rfft } from '../../lib';
import { expectClose } from './assertions';
import { directDft, halfOf } from './direct';
import { ENGINES, byPrecision, type Engine } from './engines';
import { randomImage, sum, valuesOf } from './images';

export const toleranceOf = (engine: Engine) => byPrecision(engine, 3e-6, 2e-14);
export const partsOf = ({ re, im }: ReturnType<typeof fft>) => [...valuesOf(re), ...valuesOf(im)];

export function expectSpectrum(actual, expected, engine: Engine, label = '') {
  expect([actual.re.shape, actual.im.shape], label).to.deep.equal([expected.re.shape, expected.im.shape]);
  expectClose(partsOf(actual), partsOf(expected), toleranceOf(engine), label);
}

/** All four transforms on every engine. The direct sums are the slow part, so the engines share them. */
export function checkShape(shape: number[], seed = sum(shape)) {
  const signal = { re: randomImage(shape, seed), im: randomImage(shape, seed + 1) };
  const spectrum = directDft(signal.re, signal.im);
  const half = halfOf(directDft(signal.re));
  for (const engine of ENGINES) {
    const label = `of ${shape.join('×')} (${engine.backend}, ${engine.precision})`;
    expectSpectrum(fft(signal, engine), spectrum, engine, `fft ${label}`);
    expectSpectrum(ifft(spectrum, engine), signal, engine, `ifft ${label}`);
    expectSpectrum(rfft(signal.re, engine), half, engine, `rfft ${label}`);
    expectClose(irfft(half, shape, engine), signal.re, toleranceOf(engine), `irfft ${label}`);
  }
}

/** Each length along each axis of one, two and three. Lengths are the outer loop, so that their plans are made once. */
export function checkLengths(first: number, last: number) {
  for (let n = first; n <= last; n++) {
    const few = 2 + (n % 2);
    for (const shape of [[n], [few, n], [n, few], [n, 2, 2], [2, n, 2], [2, 2, n]]) checkShape(shape);
  }
}
