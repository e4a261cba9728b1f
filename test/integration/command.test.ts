import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { BEST_BACKEND } from '../support/engines';
import ndarray from 'ndarray';
import {
  convolve,
  deconvolve,
  gaussianPsf,
  irlm,
  muller,
  positiveIterative,
  richardsonLucy,
  varyingPsfRichardsonLucy,
  wiener,
} from '../../lib';
import { readImage, writeImage } from '../../lib/io';
import { expectClose } from '../support/assertions';
import { PROJECT, runCommand, runProgram } from '../support/command';
import { randomImage } from '../support/images';
import { runPython } from '../support/python';
import { samplePath } from '../support/samples';
import { scratchFolder } from '../support/scratch';

describe('deconvolve restore', () => {
  const psf = gaussianPsf({ fwhm: [3, 2] });
  const stars = ndarray(
    new Float32Array(20 * 30).map((_, i) => (i % 97 === 0 ? 900 : 10)),
    [20, 30],
  );
  const blurred = convolve(stars, psf, { boundary: 'reflect' });
  let folder: string;
  const run = (line: string) => runCommand(['restore', ...line.split(' ')], folder);
  const read = (name: string) => readImage(join(folder, name));

  beforeEach(async () => {
    folder = scratchFolder();
    await writeImage(join(folder, 'in.fits'), blurred, { header: { OBJECT: 'field' } });
    await writeImage(join(folder, 'psf.fits'), psf);
  });

  it('passes on the options of the default, and writes the uncertainty', async () => {
    const flags = '--denoise 1.5 --resolution 2 --variance 9 --no-signed --uncertainty error.fits';
    expect(run(`in.fits --psf psf.fits ${flags} -o out.fits`).status).to.equal(0);
    const expected = await deconvolve(blurred, psf, {
      denoise: 1.5,
      resolution: 2,
      variance: 9,
      signed: false,
      uncertainty: true,
    });
    expectClose((await read('out.fits')).image, expected.image, 1e-6);
    expectClose((await read('error.fits')).image, expected.uncertainty!, 1e-4);
    for (const wrong of [
      '--uncertainty in.fits --overwrite',
      '--uncertainty new.fits',
      '--uncertainty e.fits --method muller',
    ])
      expect(run(`in.fits --psf psf.fits ${wrong} -o new.fits`).status, wrong).to.be.above(0);
    expect(existsSync(join(folder, 'new.fits'))).to.equal(false);
  });

  it("gives the library's result with the library's defaults, and records the run", async () => {
    const { status, stdout, stderr } = run('in.fits --psf psf.fits -o out.fits');
    expect([status, stdout]).to.eql([0, '']);
    expect(stderr).to.match(/^chosen: .*\nWrote out.fits: 20×30, .* on (native|wasm), .*\n$/);
    const { image, header } = await read('out.fits');
    expect(image.data).to.eql((await deconvolve(blurred, psf)).image.data);
    expect(header.get('OBJECT')).to.equal('field');
    expect(header.get('HISTORY')).to.contain('psf: psf.fits').and.contain(`backend: ${BEST_BACKEND}`);
  });

  it('passes every setting on', async () => {
    const options = {
      iterations: 3,
      seed: 5,
      threads: 1,
      damping: 1,
      boundary: 'reflect',
      background: 4,
      precision: 'float64',
      backend: 'portable',
    } as const;
    const flags = Object.entries(options).map(([name, value]) => `--${name} ${value}`);
    expect(run(`in.fits --fwhm 3,2 ${flags.join(' ')} --quiet -o out.fits`).stderr).to.equal('');
    const { image, header } = await read('out.fits');
    expect(image.data).to.eql((await deconvolve(blurred, psf, options)).image.data);
    expect(header.get('HISTORY')).to.contain('backend: portable');
  });

  it('reads a flat field and weights', async () => {
    const [flat, weights] = [1, 2].map((seed) => randomImage([20, 30], seed, 0.8, 1.2));
    await writeImage(join(folder, 'flat.fits'), flat);
    await writeImage(join(folder, 'w.fits'), weights);
    run('in.fits --psf psf.fits --method richardson-lucy --flat flat.fits --weights w.fits -o out.fits');
    expect((await read('out.fits')).image.data).to.eql(
      richardsonLucy(blurred, psf, { flat, weights }).image.data,
    );
  });

  const METHODS = {
    'wiener --psf psf.fits': () => wiener(blurred, psf),
    'muller --psf psf.fits': () => muller(blurred, psf),
    'positive-iterative --psf psf.fits --terms 4': () => positiveIterative(blurred, psf, { terms: 4 }),
    'irlm --fwhm 2.5': () => irlm(blurred, { fwhm: 2.5 }),
    'varying-psf --fwhm 2.5': () => varyingPsfRichardsonLucy(blurred, { fwhm: 2.5 }),
  };
  for (const [flags, expected] of Object.entries(METHODS)) {
    it(`gives the library's result for --method ${flags}`, async () => {
      expect(run(`in.fits --method ${flags} -o out.fits`).status).to.equal(0);
      expect((await read('out.fits')).image.data).to.eql(expected().image.data);
    });
  }

  it('refuses flags that the method does not take', () => {
    for (const flags of [
      'irlm --psf psf.fits',
      'wiener --fwhm 2 --weights in.fits',
      'varying-psf --fwhm 2,3',
      'muller --fwhm 2 --terms 3',
    ]) {
      expect(run(`in.fits --method ${flags} -o out.fits`).status, flags).to.equal(2);
    }
  });

  it("has a sibling, irlm, that reports a star's gain at each iteration", async () => {
    const { stderr } = runCommand(
      'irlm in.fits --sigma 1 --diameter 7 --iterations 2 --star 9,21 -o out.fits'.split(' '),
      folder,
    );
    expect(stderr).to.match(/Iteration 1: .* gain 1\.\d+\nIteration 2: .* gain 1\.\d+\nWrote .*\n$/);
    expect(stderr).not.to.contain('chosen');
    expectClose(
      (await read('out.fits')).image,
      irlm(blurred, { sigma: 1, diameter: 7, iterations: 2 }).image,
      1e-6,
    );
  });

  it('restores a cube within its planes, and prints warnings even when quiet', async () => {
    const planes = Float32Array.of(...blurred.data, ...blurred.data.map((_, i) => (i === 5 ? NaN : 1)));
    await writeImage(join(folder, 'cube.fits'), ndarray(planes, [2, 20, 30]));
    const { stderr } = run('cube.fits --fwhm 3,2 --method richardson-lucy -q -o out.fits');
    expect(stderr).to.match(/^warning: .*NaN.*\n$/);
    const { image } = await read('out.fits');
    richardsonLucy(blurred, psf).image.data.forEach((value, i) =>
      expect(image.data[i]).to.be.closeTo(value, 0.5),
    );
  });

  it('refuses an existing output before reading the input, and replaces it when told to', async () => {
    writeFileSync(join(folder, 'out.fits'), 'precious');
    const { status, stderr } = run('missing.fits --fwhm 2 -o out.fits');
    expect([status, stderr]).to.eql([1, 'error: out.fits already exists; pass --overwrite to replace it.\n']);
    expect(readFileSync(join(folder, 'out.fits'), 'utf8')).to.equal('precious');
    expect(run('in.fits --fwhm 2 -o out.fits --overwrite').status).to.equal(0);
    expect((await read('out.fits')).image.shape).to.eql([20, 30]);
    expect(readdirSync(folder).sort()).to.eql(['in.fits', 'out.fits', 'psf.fits']);
  });

  const faults = [
    [2, 'in.fits', '--psf <file>, --psf stars or --fwhm'],
    [2, 'in.fits --fwhm 2 --psf psf.fits', 'cannot be used with'],
    [2, 'in.fits --fwhm 2px', "'2px' is invalid"],
    [2, 'in.fits --fwhm 2 --iterations 1.5', 'whole number'],
    [2, 'in.fits --fwhm 2 --iteration 5', 'Did you mean --iterations'],
    [2, 'in.fits --fwhm 2 -o out.doc', 'must end in'],
    [1, 'missing.fits --fwhm 2', 'missing.fits: no such file'],
    [1, 'missing.fits --fwhm 2 -o nowhere/out.fits', 'Cannot write nowhere/out.fits'],
    [1, 'in.fits --fwhm 2 --hdu SCI', "no hdu 'SCI'"],
    [1, 'in.fits --psf psf.fits --psf-hdu 1', 'psf.fits: it has no hdu 1'],
    [1, 'in.fits --fwhm 2 --max-bytes 100', 'set --max-bytes to 2400'],
    [1, 'in.fits --fwhm 2 --background psf.fits', '--background must'],
  ] as const;
  for (const [code, line, message] of faults) {
    it(`exits with ${code} and one line for ${line}`, () => {
      const { status, stderr } = run(`-o out.fits ${line}`);
      expect(stderr)
        .to.match(/^error: .*\n$/)
        .and.contain(message);
      expect([status, existsSync(join(folder, 'out.fits'))]).to.eql([code, false]);
    });
  }

  it('sharpens M51, and astropy finds its header intact', function () {
    const input = samplePath(this, 'M51.fits');
    const output = join(folder, 'm51.fits');
    const flags = '--fwhm 2.5 --method richardson-lucy --iterations 30'.split(' ');
    expect(runCommand(['restore', input, ...flags, '-o', output]).status).to.equal(0);
    const { lost, peak, flux } = runPython(
      `
import json, sys
from astropy.io import fits
before, after = (fits.open(path)[0] for path in json.load(sys.stdin))
after.verify('exception')
kept = [tuple(card)[:2] for card in after.header.cards]
print(json.dumps(dict(
    lost=[card.keyword for card in before.header.cards if tuple(card)[:2] not in kept],
    peak=float(after.data.max() / before.data.max()),
    flux=after.data.sum(dtype=float) / before.data.sum(dtype=float))))`,
      [input, output],
    );
    expect(lost).to.eql(['BITPIX']);
    expect(peak).to.be.above(1.5);
    expect(flux).to.be.closeTo(1, 0.002);
  });
});

describe('the demo', () => {
  it('lowers the error and writes its picture', () => {
    const folder = scratchFolder();
    const args = ['--require', require.resolve('tsx/cjs'), join(PROJECT, 'docs/examples/demo.ts')];
    const [before, after] = runProgram(process.execPath, args, folder)
      .match(/[\d.]+(?= counts)/g)
      .map(Number);
    expect(after).to.be.below(0.8 * before);
    expect(readFileSync(join(folder, 'output/demo.png')).toString('latin1', 1, 4)).to.equal('PNG');
  });
});
