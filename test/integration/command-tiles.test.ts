import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import ndarray from 'ndarray';
import { addNoise, convolve, deconvolve, gaussianPsf, muller, starField } from '../../lib';
import { readImage, writeImage } from '../../lib/io';
import { expectClose } from '../support/assertions';
import { PROJECT, runCommand, runProgram } from '../support/command';
import { scratchFolder } from '../support/scratch';

describe('restore with --max-memory', () => {
  const psf = gaussianPsf({ fwhm: 3 });
  const shape: [number, number] = [520, 480];
  const small = '--iterations 3 --max-memory 150M';
  let folder: string;
  let frame;
  const run = (line: string) => runCommand(`restore ${line}`.split(' '), folder);
  const read = (name: string) => readImage(join(folder, name));
  const factsOf = (line: string) => {
    const { error, results } = JSON.parse(run(`${line} --json`).stdout);
    expect(error).to.equal(undefined);
    return results[0];
  };

  before(async () => {
    folder = scratchFolder();
    const stars = starField({ shape, count: 80, separation: 25, minFlux: 5e4, seed: 1 }).image;
    frame = addNoise(convolve(stars, psf), { background: 100, seed: 1 });
    // The header nearly fills its block, so that the history moves the pixels.
    const header = Object.fromEntries(Array.from({ length: 27 }, (_, i) => [`KEY${i}`, i]));
    await writeImage(join(folder, 'in.fits'), frame, { header: { ...header, DATAMAX: 1 } });
    await writeImage(join(folder, 'in.tif'), frame);
  });

  it('streams a frame to what a whole run gives, with its header and history', async () => {
    const { streamed, choices } = factsOf(`in.fits --fwhm 3 ${small} --no-denoise -o out.fits`);
    expect([streamed, choices.tiles > 1]).to.eql([true, true]);
    const { image, header } = await read('out.fits');
    expectClose(image, (await deconvolve(frame, psf, { iterations: 3, denoise: false })).image, 1e-4);
    expect(header.get('KEY26')).to.equal(26);
    expect(header.get('DATAMAX')).to.equal((image.data as Float32Array).reduce((a, b) => Math.max(a, b)));
    expect(JSON.stringify(header.cards)).to.contain(`tiles ${choices.tiles}`);
    runProgram('fitsverify', ['-q', 'out.fits'], folder);
  });

  it('denoises a streamed frame as a whole run does, and streams its uncertainty', async () => {
    expect(
      factsOf(`in.fits --fwhm 3 ${small} --precision float32 --uncertainty error.npy -o clean.fits`).streamed,
    ).to.equal(true);
    const whole = await deconvolve(frame, psf, { iterations: 3, precision: 'float32', uncertainty: true });
    // Small differences tip a few coefficients over the denoiser's threshold.
    expectClose((await read('clean.fits')).image, whole.image, 1e-3);
    expectClose((await read('error.npy')).image, whole.uncertainty!, 0.1);
  });

  it('runs a named method as published, with a mask, between any formats that fit', async () => {
    const mask = ndarray(
      Uint8Array.from({ length: frame.size }, (_, i) => Number(i % 13 > 0)),
      shape,
    );
    await writeImage(join(folder, 'mask.npy'), mask);
    const { image } = muller(frame, psf, { iterations: 3, mask });
    for (const [input, output] of [
      ['in.tif', 'muller.npy'],
      ['in.fits', 'muller.tif'],
      ['in.fits', 'muller.fits.gz'],
    ]) {
      const facts = factsOf(
        `${input} --fwhm 3 --method muller --mask mask.npy ${small.replace('150', '158')} -o ${output}`,
      );
      expect(facts.choices.tiles).to.be.above(1);
      expect(facts.streamed).to.equal(!output.endsWith('gz'));
      expectClose((await read(output)).image, image, 1e-4);
    }
  });

  it('measures stars on the middle of the frame', () => {
    const { psf: description } = factsOf(`in.fits --psf stars ${small} -o stars.fits`);
    expect(description).to.match(/in the middle \d+×\d+/);
    expect(Number(/FWHM ([\d.]+)/.exec(description)[1])).to.be.closeTo(3, 0.2);
  });

  for (const [status, flags, message] of [
    [1, `${small} -o no.png`, 'only FITS, TIFF, NPY and raw'],
    [1, `${small} --boundary periodic -o no.fits`, 'tiles with --boundary periodic'],
    [1, '--max-memory 150M --method wiener -o no.fits', 'tiles with --method wiener'],
    [2, '--max-memory 2X -o no.fits', 'such as 500M'],
    [2, '--max-memory 0.1GiB -o no.fits', 'at least 150M'],
  ] as const) {
    it(`refuses ${flags}`, () => {
      const outcome = run(`in.fits --fwhm 3 ${flags}`);
      expect(outcome.stderr).to.contain(message);
      expect(outcome.status).to.equal(status);
    });
  }

  it('leaves nothing behind when it is interrupted', async () => {
    const before = readdirSync(folder);
    const line = 'restore in.fits --fwhm 3 --method muller --iterations 5000 --max-memory 150M -o never.fits';
    const child = spawn(process.execPath, [join(PROJECT, 'dist/cli/main.js'), ...line.split(' ')], {
      cwd: folder,
    });
    const exit = once(child, 'exit');
    while (child.exitCode === null && readdirSync(folder).length === before.length) await sleep(20);
    child.kill('SIGINT');
    expect((await exit)[1]).to.equal('SIGINT');
    expect(readdirSync(folder)).to.eql(before);
  });

  it('keeps white white in a picture of ten bits', async () => {
    writeFileSync(join(folder, 'ten.pgm'), `P2 16 16 1023 ${'1023 '.repeat(256)}`);
    factsOf('ten.pgm --fwhm 2 --method richardson-lucy -o ten.png');
    expect([...new Set((await read('ten.png')).image.data)]).to.eql([65535]);
  });
});
