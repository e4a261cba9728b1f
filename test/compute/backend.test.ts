import { expect } from 'chai';
import { join } from 'node:path';
import { PROJECT, runProgram } from '../support/command';

describe('a runtime without addons or WebAssembly', () => {
  const run = (options) =>
    runProgram(process.execPath, [
      '--no-addons',
      '--eval',
      `delete globalThis.WebAssembly;
       const { richardsonLucy } = require(${JSON.stringify(join(PROJECT, 'dist'))});
       try {
         console.log(richardsonLucy([1, 2, 3], [1], ${JSON.stringify(options)}).backend);
       } catch (error) {
         console.log(error.message);
       }`,
    ]);

  it('falls back to the portable back end', () => {
    expect(run({}).trim()).to.equal('portable');
  });

  it('says why it cannot use the others', () => {
    expect(run({ backend: 'native' })).to.match(/^backend is 'native', but the addon .*; use 'auto'/);
    expect(run({ backend: 'wasm' })).to.include('cannot run WebAssembly SIMD');
  });
});
