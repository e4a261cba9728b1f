import { expect } from 'chai';
import { createProgressBar, formatDuration, formatProgress } from '../../lib/cli/report/progress';

describe('the progress bar', () => {
  function drawn(isTTY: boolean, term: string) {
    const environment = process.env;
    process.env = { ...environment, TERM: term };
    const writes = [];
    const bar = createProgressBar({ isTTY, write: (text) => writes.push(text) });
    bar.update(1, 4);
    bar.clear();
    process.env = environment;
    return writes;
  }

  it('draws on a terminal and erases itself', () => {
    expect(drawn(true, 'xterm')).to.eql([`\r[${'#'.repeat(10)}${'-'.repeat(30)}] 1/4\x1b[K`, '\r\x1b[K']);
  });

  it('stays out of pipes and of terminals that cannot erase', () => {
    expect([drawn(false, 'xterm'), drawn(true, 'dumb')]).to.eql([[], []]);
  });

  it('never reaches the edge of the terminal', () => {
    for (let columns = 1; columns < 100; columns++) {
      expect(formatProgress(5, 1000, 7259, columns).length).to.be.below(columns);
    }
  });

  it('rounds times without showing 60 seconds', () => {
    expect([1.26, 59.99, 119.7].map(formatDuration)).to.eql(['1.3 s', '1 min 0 s', '2 min 0 s']);
  });
});
