import { availableParallelism } from 'node:os';
import { expect } from 'chai';
import { SCENARIOS, expectSameBits, runNode, runScenario } from '../support/threads/run';

describe('threads', () => {
  it('give the same bits, histories included, whether 1, 2, 3 or 5 do the work', async () => {
    const { digests, workers } = await runScenario('threadCounts');
    expect(workers).to.equal(4);
    for (const name of Object.keys(digests)) expectSameBits(digests[name], name);
    expect(new Set(Object.values(digests).flat()).size).to.equal(Object.keys(digests).length);
  });

  it('start unasked for much work, but not for a small image or with threads: 1', async function () {
    if (availableParallelism() === 1) this.skip();
    const { before, digests } = await runScenario('unasked');
    expect(before).to.equal(0);
    expectSameBits(digests);
  });

  it('follow the memory as it grows', async () => {
    const pairs = await runScenario('growth');
    for (const { shared, alone } of pairs) expectSameBits([alone, shared]);
    expect(pairs.filter(({ claims }) => claims > 0)).to.have.length.above(1);
  });

  it('serve calls that take turns', async () => {
    const { alone, together, order } = await runScenario('concurrent');
    expect(order).not.to.eql([...order].sort());
    expect(together).to.eql(alone);
  });

  it('do without a worker that died while idle, and then replace it', async () => {
    const { digests, workers } = await runScenario('idleDeath');
    expectSameBits(digests);
    expect(workers).to.equal(2);
  });

  it('let the process end', async () => {
    expect(await runScenario('exit')).to.eql({ workers: 2 });
  });

  describe('leave the work to the caller', () => {
    let expected;
    before(async () => (expected = await runScenario('withoutWorkers')));
    const permission = process.allowedNodeEnvironmentFlags.has('--permission')
      ? '--permission'
      : '--experimental-permission';
    const CASES = {
      'without SharedArrayBuffer': ['--no-addons', SCENARIOS, 'withoutSharedMemory'],
      'under the permission model': [permission, '--allow-fs-read=*', SCENARIOS, 'withoutWorkers'],
    };
    for (const [name, args] of Object.entries(CASES)) {
      it(name, async () => {
        expect(expected.workers).to.equal(2);
        expect(await runNode(args)).to.eql({ digests: expected.digests, workers: 0, backend: 'wasm' });
      });
    }
  });
});
