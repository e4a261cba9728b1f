import { expect } from 'chai';
import { gaussianPsf, richardsonLucy } from '../../lib';
import { inFlags, setFlagNames } from '../../lib/cli/report/messages';
import { decodeImage, readImage } from '../../lib/io';
import { rejection } from '../support/rejection';

const thrownBy = (call) => rejection((async () => call())());

describe('errors that carry their option', () => {
  const psf = gaussianPsf({ fwhm: 2 });
  before(() => setFlagNames({ maxBytes: '--max-bytes', mask: '--mask', shape: '--shape', fwhm: '--fwhm' }));
  after(() => setFlagNames({}));

  it('have a code and the option', async () => {
    for (const [options, code, option] of [
      [{ iterations: -1 }, 'invalidValue', 'iterations'],
      [{ accelerate: 1 }, 'invalidType', 'accelerate'],
      [{ stop: { timeLimit: -1 } }, 'invalidValue', 'stop.timeLimit'],
      [{ mask: [1] }, 'invalidValue', 'mask'],
      [{ iteration: 1 }, 'unknownOption', 'iteration'],
      [{ planeAxis: 0 }, 'conflict', 'planeAxis'],
    ])
      expect(await thrownBy(() => richardsonLucy(psf, psf, options as never))).to.include({ code, option });
  });

  it('name the flags in the command', async () => {
    expect(inFlags(await thrownBy(() => richardsonLucy(psf, psf, { mask: [1] })))).to.equal(
      '--mask must have the shape of the image, 9×9; received 1.',
    );
    expect(inFlags(await thrownBy(() => gaussianPsf({ fwhm: [1, 0] })))).to.match(/^--fwhm\[1\] must/);
    expect(inFlags(await thrownBy(() => decodeImage(new Uint8Array(9))))).to.contain(
      'for raw pixels, give --raw-shape and --raw-dtype.',
    );
  });

  it('leave file names and ordinary words alone', async () => {
    for (const name of ['maxBytes.fits', 'mask must {mask}']) {
      const error = await thrownBy(() => readImage(name));
      expect(inFlags(error)).to.equal(`Cannot read ${name}: no such file or directory.`);
      expect(error).to.include({ code: 'ENOENT' });
    }
    expect(inFlags(new Error('its shape must be odd'))).to.equal('its shape must be odd');
  });
});
