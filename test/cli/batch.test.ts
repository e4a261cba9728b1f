import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { checkDistinct, resultName } from '../../lib/cli/files/batch';
import { scratchFolder } from '../support/scratch';

describe('outputs in a folder', () => {
  it('are named after their inputs', () => {
    const names = ['a/b.FITS', 'b.fits.fz', 'b.fits.gz', 'c.1.JPG', 'run.001', 'd'].map((name) =>
      resultName(name),
    );
    expect(names).to.eql(['b.FITS', 'b.fits', 'b.fits.gz', 'c.1.png', 'run.001.fits', 'd.fits']);
    expect([resultName('b.fits.gz', 'tif'), resultName('b.png', '.npy')]).to.eql(['b.tif', 'b.npy']);
  });

  it('may replace their own input, but not another or each other', () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'a.fits'), '');
    symlinkSync(folder, join(folder, 'link'));
    const check =
      (...pairs: string[][]) =>
      () =>
        checkDistinct(
          pairs.map(([input, output]) => ({ input: join(folder, input), output: join(folder, output) })),
        );
    expect(check(['a.fits', 'a.fits'], ['b.fits', 'c.fits'])).not.to.throw();
    expect(check(['x', 'new/b.fits'], ['y', 'link/new/B.fits'])).to.throw('both be written');
    expect(check(['x', 'link/a.fits'], ['a.fits', 'y'])).to.throw('would replace the input');
  });
});
