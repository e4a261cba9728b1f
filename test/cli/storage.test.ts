import { expect } from 'chai';
import ndarray from 'ndarray';
import { chooseStorage } from '../../lib/cli/files/storage';

describe('the storage of a result', () => {
  const result = ndarray(Float32Array.of(-3, 70000));
  const forPng = (input, flags = {}) =>
    chooseStorage(result, input && ndarray(input), flags, ['uint8', 'uint16']);

  it('is floating point where the format has it', () => {
    expect(chooseStorage(result, ndarray(Uint8Array.of(1)), {})).to.eql({ dtype: undefined });
  });

  it("keeps the input's units where they fit", () => {
    expect(forPng(Uint8Array.of(1, 9))).to.eql({ dtype: 'uint8', scale: [0, 255] });
    expect(forPng(Int16Array.of(1, 900))).to.eql({ dtype: 'uint16', scale: [0, 65535] });
    expect(forPng(Float32Array.of(0.5, 200), { dtype: 'uint8' })).to.eql({ dtype: 'uint8', scale: [0, 255] });
  });

  it('keeps the brightness of 16 bits in 8', () => {
    expect(forPng(Uint16Array.of(0, 9000), { dtype: 'uint8' })).to.eql({ dtype: 'uint8', scale: [0, 65535] });
  });

  it('otherwise takes the whole range', () => {
    for (const input of [undefined, Int16Array.of(-1, 9), Float32Array.of(0, 900)])
      expect(forPng(input)).to.eql({ dtype: 'uint16', scale: true });
    expect(forPng(Float32Array.of(0, 1), { dtype: 'uint8' }).scale).to.equal(true);
  });
});
