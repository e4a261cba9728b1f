import { expect } from 'chai';
import { Command } from 'commander';
import { type PsfFlags, addPsfFlags, openPsf } from '../../lib/cli/psf/source';
import { writeImage } from '../../lib/io';
import { expectClose } from '../support/assertions';
import { imageOf } from '../support/images';
import { scratchPath } from '../support/scratch';

function parse(...args: string[]): PsfFlags {
  const command = new Command().exitOverride().configureOutput({ writeErr: () => {} });
  addPsfFlags(command).action(() => {});
  return { maxBytes: 1e9, ...command.parse(args, { from: 'user' }).opts() };
}

const choosePsf = async (image, flags: PsfFlags) => (await openPsf(flags))(image);

describe('the PSF flags', () => {
  const cube = imageOf([5, 8, 8], () => 1);

  it('make a 2-D Gaussian for a cube from one width', async () => {
    const { psf, description } = await choosePsf(cube, parse('--fwhm', '2'));
    expect(psf.shape.length).to.equal(2);
    expect(description).to.equal('Gaussian, FWHM 2 pixels');
  });

  it('prepare a file', async () => {
    const path = scratchPath('fine.fits');
    await writeImage(
      path,
      imageOf([3, 9], ([, x]) => 10 + x),
    );
    const flags = ['--psf', path, '--psf-oversampling', '1.5/0.5', '--psf-background', '9'];
    const { psf, description } = await choosePsf(cube, parse(...flags));
    expectClose(psf as never, [6 / 45, 15 / 45, 24 / 45], 1e-12);
    expect(description).to.equal('fine.fits, background 9, oversampling 3');
    const sampled = await choosePsf(cube, parse(...flags, '--psf-includes-pixel'));
    expect(sampled.description).to.include('pixel included');
  });

  it('measure the mean of the channels, first or last', async () => {
    const star = (y, x, channel) =>
      channel *
      2 ** (-4 * ((((y % 40) - 20.3) / 3) ** 2 + (((x % 40) - 19.6) / 4) ** 2)) *
      (1 + y / 1e4 + x / 1e5);
    for (const image of [
      imageOf([80, 120, 3], ([y, x, c]) => star(y, x, c)),
      imageOf([3, 80, 120], ([c, y, x]) => star(y, x, c)),
    ]) {
      const { psf, description } = await choosePsf(image, parse('--psf', 'stars'));
      expect(psf.shape.length).to.equal(2);
      expect(description).to.equal('stack of 6 stars, FWHM 3.00,4.00 pixels');
    }
  });

  it('refuse what does not go together', () => {
    expect(() => parse('--psf', 'a.fits', '--psf-model', 'moffat')).to.throw('needs --psf stars');
    expect(() => parse('--psf', 'stars', '--psf-trim', '0')).to.throw('needs --psf <file>');
    expect(() => parse('--psf', 'a.fits', '--psf-includes-pixel')).to.throw('needs --psf-oversampling');
    expect(() => parse('--psf', 'a.fits', '--psf-oversampling', '1/0')).to.throw('above 0');
    expect(() => parse('--psf', 'a.fits', '--psf-background', 'sky')).to.throw("'edge'");
    expect(() => parse('--psf', 'a.fits', '--fwhm', '2')).to.throw('cannot be used');
  });
});
