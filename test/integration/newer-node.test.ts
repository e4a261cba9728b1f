import { join } from 'node:path';
import { expect } from 'chai';
import { PROJECT, runProgram } from '../support/command';
import { installFrom } from '../support/install';
import { SCENARIOS, expectSameBits, runNode } from '../support/threads/run';

/** Installed here and not as a dependency, since it is large, is for one platform, and would hide `node` from npm's scripts. */
const PACKAGE = `node-linux-${process.arch}`;
const ACCURACY_TESTS = [
  'test/fourier/transforms.test.ts',
  'test/spatial/convolve.test.ts',
  'test/spatial/direct-convolution.test.ts',
  'test/solvers/richardson-lucy.test.ts',
];

describe('on a Node with relaxed SIMD (on Linux, or the one that NEWER_NODE names)', () => {
  let node = process.env.NEWER_NODE!;
  before(function () {
    if (!node && process.platform !== 'linux') this.skip();
    node ||= join(installFrom('--ignore-scripts', `${PACKAGE}@24`), 'node_modules', PACKAGE, 'bin/node');
  });

  it('the kernels fuse multiplications with additions', () => {
    const probe = "require('./dist/compute/wasm/runtime').wasmRuntime().canFuse";
    expect(runProgram(node, ['-p', probe], PROJECT)).to.contain('true');
  });

  it('transforms, convolution and Richardson–Lucy are as accurate', () => {
    const mocha = [
      'node_modules/mocha/bin/mocha.js',
      '--reporter',
      'json',
      '--grep',
      'portable|native',
      '--invert',
    ];
    const { stats } = JSON.parse(runProgram(node, [...mocha, ...ACCURACY_TESTS], PROJECT));
    expect(stats.failures).to.equal(0);
    expect(stats.passes).to.be.above(50);
  });

  it('any number of threads give the same bits', async () => {
    const { digests } = await runNode([SCENARIOS, 'threadCounts'], node);
    for (const name of Object.keys(digests)) expectSameBits(digests[name], name);
  });
});
