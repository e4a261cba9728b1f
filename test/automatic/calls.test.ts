import { expect } from 'chai';
import ndarray from 'ndarray';
import { deconvolve, relativeError } from '../../lib';
import { inTurn } from '../../lib/automatic/turns';
import { decodeImage, encodeImage } from '../../lib/io';
import { finishPausing } from '../../lib/solvers/run/steps';
import { expectClose } from '../support/assertions';
import { shapesFrame } from '../support/frames';
import { mapImage } from '../support/images';
import { rejection } from '../support/rejection';

describe('an asynchronous call', () => {
  const { image, psf, truth } = shapesFrame(48, 1e4);

  it('takes its inputs at the call', async () => {
    const [buffer, kernel, mask] = [mapImage(image, Number), mapImage(psf, Number), mapImage(image, () => 1)];
    const options = { mask, iterations: 5, stop: { heldOut: false } };
    const expected = await deconvolve(buffer, kernel, options);
    const pending = [
      deconvolve(buffer, kernel, options),
      deconvolve(buffer.lo(1), kernel, { iterations: 0 }),
    ];
    const encoded = encodeImage(buffer, { format: 'fits' });
    for (const { data } of [buffer, kernel, mask]) data.fill(NaN);
    options.stop.heldOut = true;
    expectClose((await Promise.all(pending))[0].image, expected.image, 0);
    expectClose((await decodeImage((await encoded).bytes)).image, image, 0);
  });

  it('waits its turn only where the memory is short, and can be aborted meanwhile', async () => {
    const log: string[] = [];
    function* work(name: string) {
      log.push(`${name} starts`);
      yield new Promise((resume) => setTimeout(resume, 40));
      log.push(`${name} ends`);
    }
    const call = (name: string, bytes: number, signal?) => finishPausing(inTurn(bytes, work(name)), signal);
    const calls = [
      call('a', 3e9),
      call('b', 1e9),
      rejection(call('c', 3e9, AbortSignal.timeout(15))),
      call('d', 9e9),
    ];
    await Promise.all(calls);
    expect(log).to.eql(['a starts', 'b starts', 'a ends', 'b ends', 'd starts', 'd ends']);
  });

  it('says so when the time limit cuts its search short, and uses the time that is left', async () => {
    // A clock that only iterations move.
    let clock = 0;
    performance.now = () => clock;
    const tick = () => void (clock += 100);
    const result = await deconvolve(image, psf, {
      stop: { timeLimit: 1.2 },
      onSearch: tick,
      onIteration: tick,
    }).finally(() => delete (performance as { now?: unknown }).now);
    expect([result.stopReason, result.iterations]).to.eql(['timeLimit', 6]);
    expect(result.notices!.map(({ code, option }) => [code, option])).to.deep.include([
      'searchCutShort',
      'stop.timeLimit',
    ]);
    expect(relativeError(result.image, truth)).to.be.below(relativeError(image, truth));
  });

  it('counts the masked pixels of every plane, with any method', async () => {
    const stack = ndarray(Float64Array.from([1, 2, 3].flatMap(() => [...image.data])), [3, 48, 48]);
    stack.set(1, 9, 9, NaN);
    const mask = mapImage(image, (_, i) => Number(i % 500 !== 7));
    for (const method of ['richardson-lucy', 'wiener', 'irlm'] as const) {
      const options = method === 'wiener' ? {} : { iterations: 2, background: mapImage(image, () => 10) };
      const { choices } = await deconvolve(stack, psf, { method, mask, ...options });
      expect(choices.maskedPixels, method).to.equal(3 * 5 + 1);
    }
  });
});
