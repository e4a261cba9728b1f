import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import ndarray from 'ndarray';
import { addNoise, airyPsf, convolve, discPsf, gaussianPsf, richardsonLucy, starField } from '../../lib';
import { readImage, writeImage } from '../../lib/io';
import { PROJECT, runCommand } from '../support/command';
import { scratchFolder } from '../support/scratch';

describe('the command', () => {
  const psf = gaussianPsf({ fwhm: 3 });
  const truth = starField({
    shape: [96, 96],
    count: 6,
    separation: 25,
    margin: 14,
    minFlux: 5e4,
    seed: 1,
  }).image;
  const frames = [1, 2].map((seed) => addNoise(convolve(truth, psf), { background: 20, seed }));
  // Red has a bright square, and green and blue are level.
  const photo = ndarray(new Uint8Array(24 * 32 * 3), [24, 32, 3]);
  photo.data.forEach((_, i) => (photo.data[i] = [Math.abs((i % 96) - 48) < 12 ? 240 : 10, 90, 160][i % 3]));

  let folder: string;
  const run = (line: string) => runCommand(line.split(' '), folder);
  const runJson = (line: string) => JSON.parse(run(`${line} --json`).stdout);
  const read = async (name: string) => (await readImage(join(folder, name))).image;
  const sum = (values) => values.reduce((total, value) => total + value, 0);

  beforeEach(async () => {
    folder = scratchFolder();
    const images = {
      'frame.fits': frames[0],
      'frame2.fits': frames[1],
      'psf.fits': psf,
      'truth.fits': truth,
      'photo.png': photo,
      'stack.tif': addNoise(gaussianPsf({ fwhm: 4, shape: [5, 10, 10] }), { photons: 1e6, seed: 1 }),
      'pupil.fits': discPsf({ diameter: 28, shape: [33, 33] }),
    };
    for (const [name, image] of Object.entries(images)) await writeImage(join(folder, name), image);
  });

  for (const name of ['', 'restore', 'medfil', 'irlm', 'psf', 'simulate', 'compare', 'info']) {
    it(`runs the examples of '${name} --help', whose flags are all in the manual`, () => {
      const help = run(`${name} --help`.trim()).stdout;
      const examples = help.split('Examples:')[1].match(/(?<=deconvolve ).*/g);
      for (const example of examples) {
        const { exitCode, error, results } = runJson(example);
        expect([exitCode, error], example).to.eql([0, undefined]);
        const { input, output = input, backend } = results[0];
        if (example === 'info') expect(backend).to.be.oneOf(['native', 'wasm']);
        else expect(existsSync(join(folder, output))).to.equal(true);
      }
      const kinds = name === 'psf' ? ['turbulent', 'pupil', 'microscope', 'prepare', 'measure'] : [];
      const flags = [help, ...kinds.map((kind) => run(`psf ${kind} --help`).stdout)]
        .join()
        .match(/--[a-z0-9-]+/g);
      expect(
        readFileSync(join(PROJECT, 'docs/command.md'), 'utf8').match(/--[a-z0-9-]+/g),
      ).to.include.members(flags);
    });
  }

  it('carries on past a bad input, and says so in its JSON and exit code', async () => {
    writeFileSync(join(folder, 'bad.fits'), '');
    const { status, stdout } = run(
      'restore frame.fits bad.fits frame2.fits --psf psf.fits --method richardson-lucy -o out --json',
    );
    const { results, exitCode } = JSON.parse(stdout);
    expect([status, exitCode]).to.eql([1, 1]);
    expect(results.map(({ error }) => error)).to.eql([
      undefined,
      'Cannot read bad.fits: the file is empty.',
      undefined,
    ]);
    expect(readdirSync(join(folder, 'out'))).to.eql(['frame.fits', 'frame2.fits']);
    expect((await read('out/frame2.fits')).data).to.eql(richardsonLucy(frames[1], psf).image.data);
  });

  for (const [code, line, message] of [
    [2, 'medfil frame.fits other/frame.png --diameter 3 --extension fits -o out', 'would both be written'],
    [2, 'medfil frame.fits frame2.fits --diameter 3 -o out.fits', 'must be a folder'],
    [2, 'restore frame.fits --fwhm 2 --dtype float32 -o out.png', '--dtype must be'],
    [2, 'psf turbulent --shape 16,16 --cutoff 0.4 --diameter-over-r0 2 -o out.fits', '--seed'],
    [2, 'simulate bars --fwhm 2 --save-truth out.fits -o out.fits', '--output and --save-truth'],
    [2, 'compare frame.fits --fwhm 2 --methods wiener --terms 2 -o out.html', 'takes --terms'],
    [2, 'psf gaussian -o out.fits', 'gaussian needs exactly one of --sigma and --fwhm'],
    [2, 'info --nonsense frame.fits', 'unknown option'],
    [1, 'info photo.png --hdu 1', '--hdu applies'],
    [1, 'psf gaussian --fwhm 3,3,3 -o out.png', 'Cannot write out.png'],
  ] as const) {
    it(`refuses ${line}`, () => {
      const { status, stdout, stderr } = run(`${line} --json`);
      const { error } = JSON.parse(stdout);
      expect([status, stderr]).to.eql([code, `error: ${error}\n`]);
      expect(error).to.contain(message);
      expect(readdirSync(folder).filter((name) => name.startsWith('out'))).to.eql([]);
    });
  }

  it("keeps a photograph's depth, colours and brightness, and says what it clipped", async () => {
    run('simulate photo.png --fwhm 3 --no-noise -o blurred.png');
    const { stderr } = run('restore blurred.png --fwhm 3 --method richardson-lucy -o sharp.png');
    expect(stderr)
      .to.contain('rounded to uint8')
      .and.to.match(/clipped \d+ values outside 0 to 255/);
    const [blurred, sharp] = [await read('blurred.png'), await read('sharp.png')];
    expect([sharp.dtype, sharp.shape, sharp.get(5, 5, 1), sharp.get(5, 5, 2)]).to.eql([
      'uint8',
      [24, 32, 3],
      90,
      160,
    ]);
    const miss = (image) => sum(Array.from(photo.data, (value, i) => (value - image.data[i]) ** 2));
    expect(miss(sharp)).to.be.below(0.7 * miss(blurred));
  });

  it("makes the library's PSFs, and measures a known one", async () => {
    run('psf airy --shape 17x19 --cutoff 0.3 --spiders 3,0.05,10 --zernike 4=0.5,7=-0.2 -o airy.fits');
    const options = {
      shape: [17, 19],
      cutoff: 0.3,
      spiders: { count: 3, width: 0.05, angle: 10 },
      zernike: { 4: 0.5, 7: -0.2 },
    };
    expect((await read('airy.fits')).data).to.eql(airyPsf(options).data);
    expect(runJson('psf measure frame.fits -o measured.fits').results[0].fwhm[0]).to.be.closeTo(3, 0.1);
  });

  it('simulates repeatably, with the truth in the units of the observation', async () => {
    run('simulate truth.fits --psf psf.fits --photons 1e6 --gain 4 --seed 9 --save-truth t.fits -o o.fits');
    const expected = addNoise(convolve(truth, psf, { boundary: 'reflect' }), {
      photons: 1e6,
      gain: 4,
      seed: 9,
    });
    expect(sum((await read('o.fits')).data))
      .to.be.closeTo(sum(expected.data), 1)
      .and.closeTo(2.5e5, 1000);
    expect(sum((await read('t.fits')).data)).to.be.closeTo(2.5e5, 1e-3);
  });

  it('compares methods in a page that needs no other file', async () => {
    await writeImage(join(folder, '<b>.fits'), frames[0]);
    const line =
      'compare <b>.fits --psf psf.fits --methods richardson-lucy,irlm,wiener --background 20 --truth truth.fits -o r.html';
    const [{ methods }] = runJson(line).results;
    const { data } = richardsonLucy(frames[0], psf, { background: 20 }).image;
    const rmse = Math.sqrt(sum(data.map((value, i) => (value - truth.data[i]) ** 2)) / data.length);
    expect(methods[0].rmse).to.be.closeTo(rmse, 1e-6 * rmse);
    const page = readFileSync(join(folder, 'r.html'), 'utf8');
    expect(page).to.contain(rmse.toPrecision(4)).and.contain('&lt;b&gt;.fits').and.not.contain('<b>');
    expect(page.match(/(?<=(src|href)=").{5}/g)).to.eql(['data:', 'data:', 'data:']);
  });

  it('describes a raw file', () => {
    writeFileSync(join(folder, 'a.bin'), Uint8Array.of(9, 0, 1, 0, 3, 1, 0, 0, 0));
    const [facts] = runJson(
      'info a.bin --raw-shape 2,2 --raw-dtype uint16 --raw-byte-order big --raw-offset 1',
    ).results;
    expect(facts).to.deep.include({
      shape: [2, 2],
      dtype: 'uint16',
      min: 0,
      max: 256,
      mean: 65,
      nonFinite: 0,
    });
  });
});
