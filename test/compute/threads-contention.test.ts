import { expect } from 'chai';
import { Contention } from '../../lib/compute/vector/contention';

describe('Contention', () => {
  /** The milliseconds of rest that follow a spell of work and waiting. */
  function restAfter(contention: Contention, working: number, waiting: number, now: number) {
    contention.record(working, waiting, now);
    let rest = 0;
    while (contention.isResting(now + rest)) rest++;
    return rest;
  }

  it('lets threads work while the caller seldom waits', () => {
    const contention = new Contention();
    for (let now = 0; now < 1000; now += 10) expect(restAfter(contention, 8, 2, now)).to.equal(0);
  });

  it('judges many passes together, and not one slow one', () => {
    const contention = new Contention();
    expect(restAfter(contention, 1, 5, 0)).to.equal(0);
    expect(restAfter(contention, 50, 0, 50)).to.equal(0);
    expect([1, 2, 3, 4].map((pass) => restAfter(contention, 5, 5, 100 * pass))).to.eql([0, 0, 0, 100]);
  });

  it('rests twice as long each time, up to a limit, and starts afresh after a good spell', () => {
    const contention = new Contention();
    const rests = [1, 2, 3, 4, 5, 6, 7].map((spell) => restAfter(contention, 25, 25, 1e4 * spell));
    expect(rests).to.eql([100, 200, 400, 800, 1600, 3200, 3200]);
    expect(restAfter(contention, 50, 0, 1e5)).to.equal(0);
    expect(restAfter(contention, 25, 25, 2e5)).to.equal(100);
  });
});
