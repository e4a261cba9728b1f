import { expect } from 'chai';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readImage, writeImage } from '../../lib/io';
import { runCommand, runProgram } from '../support/command';
import { rowsOf } from '../support/csv';
import { imageOf, sum, valuesOf } from '../support/images';
import { inspectTable, observe, psfOf, scattered } from '../support/observations';
import { runPython } from '../support/python';
import { scratchFolder } from '../support/scratch';

describe("the command's sources", () => {
  const folder = scratchFolder();
  const stars = scattered(72, 24, 2).map((place) => ({ ...place, flux: 2e4 }));
  const restore = (line: string) =>
    runCommand(`restore ${line} --psf psf.fits --overwrite`.split(' '), folder);
  const tableIn = (name: string) => rowsOf(readFileSync(join(folder, name), 'utf8'));

  before(async () => {
    await writeImage(
      join(folder, 'frame.fits'),
      observe(
        imageOf([72, 72], () => 200),
        stars,
        { fwhm: 3 },
        2,
      ),
      { header: { BUNIT: 'adu' } },
    );
    await writeImage(join(folder, 'psf.fits'), psfOf({ fwhm: 3 }));
  });

  it('go to a CSV file, beside the diffuse light and the residual', async () => {
    const { stdout } = restore(
      'frame.fits -o out.fits --sources-out stars.csv --diffuse-out diffuse.npy --residual-out rest.fits --json',
    );
    const rows = tableIn('stars.csv');
    expect(rows[0]).to.include({ first_pixel_centre: '0', version: '1', clipped: '0' });
    const sources = rows.map(({ y, x, flux }) => ({ position: [+y, +x], flux: +flux }));
    expect(inspectTable(stars, sources)).to.include({ missed: 0, invented: 0 });
    const [out, diffuse, rest] = await Promise.all(
      ['out.fits', 'diffuse.npy', 'rest.fits'].map((name) => readImage(join(folder, name))),
    );
    expect(sum(valuesOf(out.image)) - sum(valuesOf(diffuse.image))).to.be.closeTo(
      sum(sources.map(({ flux }) => flux)),
      1,
    );
    const [{ fit, sourcesFile }] = JSON.parse(stdout).results;
    expect(sum(valuesOf(rest.image).map((value) => value ** 2)) / 72 ** 2).to.be.closeTo(fit.chiSquare, 1e-4);
    expect([rest.header.get('BUNIT'), sourcesFile]).to.eql([undefined, 'stars.csv']);
  });

  it('go to a FITS table that astropy reads', () => {
    restore('frame.fits -o out.fits --sources-out stars.fits');
    const rows = runPython(
      "import json, sys; from astropy.table import Table; t = Table.read(json.load(sys.stdin)); print(json.dumps([dict(position=[r['y'], r['x']], flux=r['flux']) for r in t]))",
      join(folder, 'stars.fits'),
    );
    expect(inspectTable(stars, rows)).to.include({ missed: 0, invented: 0 });
    expect(runProgram('fitsverify', ['-q', 'stars.fits'], folder)).to.match(/verification OK/);
  });

  it('can be turned off, or added to from a list or a file', () => {
    writeFileSync(join(folder, 'known.csv'), '\ufeffX;Y\r\n24,5;48,0\r\n');
    const countWith = (flag: string) => (
      restore(`frame.fits -o out.fits --sources-out t.csv ${flag}`),
      tableIn('t.csv').length
    );
    expect(
      ['--no-sources', '--sources auto', '--sources 24,24;48,24', '--sources known.csv'].map(countWith),
    ).to.eql([0, 9, 11, 10]);
    expect(+tableIn('t.csv').at(-1)!.x).to.be.closeTo(24.5, 0.1);
  });

  it('are refused before any work if they cannot be written', () => {
    for (const [flags, message] of [
      ['--sources-out stars.png', /--sources-out must end in \.csv or \.fits/],
      ['--sources-out stars.csv --method wiener', /does not take --sources-out/],
      ['--sources 500,3', /--sources\[0\]\[0\] must be/],
    ] as const)
      expect(restore(`frame.fits -o out.fits ${flags}`).stderr).to.match(message);
  });

  it("follow a file's weights as well as its errors", () => {
    runPython(
      `import json, sys, numpy as np; from astropy.io import fits
path = json.load(sys.stdin); data = fits.getdata(path + '/frame.fits'); weights = np.ones_like(data); weights[:3] = 0
units = [fits.ImageHDU(a, name=n) for n, a in dict(SCI=data, ERR=np.sqrt(data), WHT=weights).items()]
fits.HDUList([fits.PrimaryHDU(), *units]).writeto(path + '/units.fits'); print(0)`,
      folder,
    );
    expect(
      JSON.parse(restore('units.fits -o out.fits --json').stdout).results[0].choices.maskedPixels,
    ).to.equal(3 * 72);
  });
});
