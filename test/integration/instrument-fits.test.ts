import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readImage, writeImage } from '../../lib/io';
import { runCommand, runProgram } from '../support/command';
import { runPython } from '../support/python';
import { scratchFolder } from '../support/scratch';

const PRELUDE = `
import json, os, sys, warnings, numpy as np, astropy
from astropy.io import fits
from astropy.wcs import WCS, DistortionLookupTable
warnings.simplefilter('ignore')
os.chdir(json.load(sys.stdin))
y, x = np.mgrid[:64, :64]
def spot(fwhm, y0=30, x0=34): return np.exp(-4 * np.log(2) * ((y - y0) ** 2 + (x - x0) ** 2) / fwhm ** 2)
def sky(name, unit):
    units = fits.open(name)
    return WCS(units[unit].header, units).all_pix2world([[1, 2], [30, 40.5]], 0)
`;

const MAKE = `
rng = np.random.default_rng(1)
wcs = WCS(naxis=2)
wcs.wcs.ctype, wcs.wcs.cdelt, wcs.wcs.crval = ['RA---TAN', 'DEC--TAN'], [-1e-4, 1e-4], [10, 20]
wcs.cpdis1, wcs.cpdis2 = [DistortionLookupTable(rng.random((4, 4), 'f4'), (1, 1), (1, 1), (16, 16)) for _ in 'xy']
head, *tables = wcs.to_fits()
units = [fits.PrimaryHDU(header=fits.Header({'EXPTIME': 500, 'NEXTEND': 9}))]
for chip in 1, 2:
    clean, flags = 100 * chip + 2000 * spot(3), np.zeros((64, 64), 'i2')
    data = rng.poisson(clean).astype('f4')
    flags[10:13, 10:13], data[10:13, 10:13] = 16, 900
    units += [fits.ImageHDU(data, head.header, 'SCI', ver=chip), fits.ImageHDU(flags, name='DQ', ver=chip)]
    units += [fits.ImageHDU(np.sqrt(clean), name='ERR', ver=1) if chip == 1 else fits.CompImageHDU(clean.astype('f4'), fits.Header({'EXTVER': 2}), name='VAR')]
catalogue = fits.BinTableHDU.from_columns([fits.Column('A', 'E', array=[1, 2])], name='CAT')
fits.HDUList(units + tables + [catalogue]).writeto('in.fits', checksum=True)
fits.writeto('dq.fits', flags)
beam = {'BMAJ': 3e-4, 'BMIN': 3e-4, 'BUNIT': 'K', 'CTYPE1': 'RA---TAN', 'CTYPE2': 'DEC--TAN', 'CDELT1': -1e-4, 'CDELT2': 1e-4}
fits.writeto('plain.fits', rng.poisson(clean).astype('f4'), fits.Header(beam))
fits.writeto('fine.fits', spot(6, 32, 32), fits.Header({'PIXELSCL': 0.18}))
levels = np.tile([[600, 1000], [1000, 400]], (32, 32))
fits.writeto('raw.fits', rng.poisson(levels * (1 + 5 * spot(4))).astype('u2'), fits.Header({'BAYERPAT': 'RGGB'}))
places = [(14, 14), (14, 48), (48, 14), (48, 48)]
fits.writeto('rgb.fits', rng.poisson([100 + sum(1e5 / w ** 2 * spot(w, *at) for at in places) for w in (3.3, 3, 3.6)]).astype('f4'))
model = fits.BinTableHDU.from_columns([fits.Column('PSF_MASK', '4E', array=np.ones((1, 4)))], fits.Header({'POLNAXIS': 0}), name='PSF_DATA')
model.writeto('model.psf')
print(json.dumps(os.path.dirname(astropy.__file__)))
`;

describe("an instrument's FITS file", () => {
  const folder = scratchFolder();
  const python = (code: string) => runPython(`${PRELUDE}\nprint(json.dumps(${code}))`, folder);
  const namesIn = (name: string) => python(`[f'{u.name}{u.ver}' for u in fits.open('${name}')]`).join(' ');
  const drift = (name: string, unit: string, old = "'in.fits', 1") =>
    python(`abs(sky('${name}', ${unit}) - sky(${old})).max()`);
  const restore = (line: string) => {
    const { status, stderr, stdout } = runCommand(['restore', ...line.split(' '), '--json'], folder);
    expect(status, stderr).to.equal(0);
    return { stderr, ...JSON.parse(stdout).results[0] };
  };
  let astropy: string;
  before(() => void (astropy = runPython(PRELUDE + MAKE, folder)));

  it('comes back with its image first, its other units and its sky positions', () => {
    const { stderr, choices } = restore('in.fits --fwhm 3 -o first.fits');
    expect(stderr)
      .to.match(/Using .*DQ,1 as the mask \(9 pixels.*--no-companions/)
      .and.contain('Left out ERR,1');
    expect([choices.maskedPixels, choices.noise.source]).to.eql([9, 'variance']);
    expect(namesIn('first.fits')).to.equal('SCI1 DQ1 SCI2 DQ2 VAR2 WCSDVARR1 WCSDVARR2 CAT1');
    expect(python("[fits.getval('first.fits', key) for key in ('EXPTIME', 'NEXTEND')]")).to.eql([500, 7]);
    expect(python("float(fits.getdata('first.fits', 0)[11, 11])")).to.be.closeTo(100, 10);
    expect(
      python("[u.verify_checksum() for u in fits.open('first.fits', disable_image_compression=True)[1:]]"),
    ).not.to.include(0);
    expect(drift('first.fits', '0')).to.be.below(1e-9);
    expect(runCommand(['info', 'first.fits'], folder).stdout).to.contain('64×64 float32');
    expect(readdirSync(folder).filter((name) => name.startsWith('.'))).to.eql([]);
  });

  it('has all its images restored on request, each with new errors', () => {
    restore('in.fits --fwhm 3 --iterations 10 --all-hdus --uncertainty sigma.fits -o all.fits');
    expect(namesIn('all.fits')).to.equal('PRIMARY1 SCI1 DQ1 ERR1 SCI2 DQ2 VAR2 WCSDVARR1 WCSDVARR2 CAT1');
    const read = (name: string, unit: string, chip: number) =>
      `fits.getdata('${name}.fits', '${unit}', ${chip})`;
    expect(python(`bool((${read('all', 'ERR', 1)} == ${read('sigma', 'SCI', 1)}).all())`)).to.equal(true);
    expect(python(`bool(np.allclose(${read('all', 'VAR', 2)}, ${read('sigma', 'SCI', 2)} ** 2))`)).to.equal(
      true,
    );
    expect(python(`float(${read('all', 'SCI', 2)}.max())`)).to.be.above(5000);
    for (const name of ['all.fits', 'sigma.fits']) {
      expect(drift(name, "('SCI', 2)")).to.be.below(1e-9);
      expect(runProgram('fitsverify', ['-q', '-e', name], folder)).to.contain('OK');
    }
  });

  it('keeps its layout, and leaves its ERR and DQ unused, when told to', () => {
    const { choices } = restore(
      'in.fits --hdu SCI,2 --fwhm 3 --keep-layout --no-companions --keep-bad-pixels -o same.fits',
    );
    expect([choices.maskedPixels, choices.noise.source]).to.eql([0, 'measured']);
    expect(namesIn('same.fits')).to.equal('PRIMARY1 SCI1 DQ1 ERR1 SCI2 DQ2 WCSDVARR1 WCSDVARR2 CAT1');
  });

  it('goes through the library with its distortion tables, or with all its units', async () => {
    const [input, bare, whole] = ['in', 'bare', 'whole'].map((name) => join(folder, `${name}.fits`));
    const { image, header } = await readImage(input);
    await writeImage(bare, image, { header });
    await writeImage(whole, image, { header, within: input });
    expect([namesIn(bare), namesIn(whole)]).to.eql([
      'SCI1 WCSDVARR1 WCSDVARR2',
      'SCI1 DQ1 SCI2 DQ2 VAR2 WCSDVARR1 WCSDVARR2 CAT1',
    ]);
    for (const name of [bare, whole]) expect(drift(name, '0')).to.be.below(1e-9);
  });

  it("keeps the sky positions of astropy's Hubble files", function () {
    for (const name of ['dist_lookup.fits.gz', 'j94f05bgq_flt.fits']) {
      const path = join(astropy, 'wcs/tests/data', name);
      if (!existsSync(path)) this.skip();
      restore(`${path} --fwhm 2 --iterations 3 --overwrite -o hubble.fits`);
      expect(drift('hubble.fits', '0', `'${path}', 1`)).to.be.below(1e-9);
    }
  });

  it('names --dq for a DQ array that is given as a mask', () => {
    expect(restore('plain.fits --fwhm 3 --iterations 2 --mask dq.fits -o a.fits').stderr).to.match(
      /99\.8%.*--dq/,
    );
    expect(
      restore('plain.fits --fwhm 3 --iterations 2 --dq dq.fits -o b.fits').choices.maskedPixels,
    ).to.equal(9);
  });

  it('loses its beam, or gets the new one', () => {
    restore('plain.fits --fwhm 3 --iterations 2 -o lost.fits');
    restore('plain.fits --fwhm 3 --iterations 2 --resolution 2 -o round.fits');
    const [lost, round] = python(
      "[fits.getheader(name + '.fits').get('BMAJ') for name in ('lost', 'round')]",
    );
    expect(lost).to.equal(null);
    expect(round).to.be.closeTo(2e-4, 1e-12);
  });

  it('is warned of if its PSF states another pixel size, until that is mended', () => {
    expect(restore('plain.fits --psf fine.fits --iterations 2 -o c.fits').stderr).to.contain(
      '--psf-oversampling 2.',
    );
    expect(
      restore('plain.fits --psf fine.fits --psf-oversampling 2 --iterations 2 -o d.fits').warnings,
    ).to.eql([]);
  });

  it("keeps the levels of a colour camera's raw frame, with any method", () => {
    for (const method of ['auto', 'richardson-lucy']) {
      restore(`raw.fits --fwhm 4 --method ${method} --iterations 5 -o ${method}.fits`);
      const levels = python(
        `[float(fits.getdata('${method}.fits')[i:20:2, j::2].mean()) for i in (0, 1) for j in (0, 1)]`,
      );
      [600, 1000, 1000, 400].forEach((level, i) => expect(levels[i]).to.be.closeTo(level, 8));
    }
  });

  it('keeps white stars white, with a PSF for each colour that is given or measured', () => {
    const spreadWith = (flags: string) => {
      restore(
        `rgb.fits ${flags} --method richardson-lucy --iterations 300 --background 100 --overwrite -o white.fits`,
      );
      return python(
        "(lambda cores: float(cores.max() / cores.min()))(fits.getdata('white.fits')[:, 14, 14])",
      );
    };
    expect(spreadWith('--fwhm 3')).to.be.above(2);
    for (const flags of ['--channel-fwhm 3.3,3,3.6', '--psf stars'])
      expect(spreadWith(flags)).to.be.below(1.3);
  });

  it('is refused by name if it is a PSFEx model', () => {
    expect(runCommand(['info', 'model.psf'], folder).stderr).to.match(/PSFEx.*SNAPSHOTS/);
  });
});
