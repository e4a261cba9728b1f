import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { readImage } from '../../lib/io';
import { PROJECT, runProgram } from '../support/command';
import { BEST_BACKEND } from '../support/engines';
import { copySources, installFrom, packedInstall } from '../support/install';
import { scratchFolder } from '../support/scratch';

const RESTORE_A_STAR = `
  const star = Array.from({ length: 33 }, () => new Array(33).fill(1));
  star[12][20] = 1000;
  const psf = gaussianPsf({ fwhm: 3 });
  const blurred = convolve(star, psf, { boundary: 'reflect' });
  const { image, backend } = richardsonLucy(blurred, psf, { iterations: 40 });
  console.log(JSON.stringify({ backend, before: blurred.get(12, 20), after: image.get(12, 20) }));
  writeImage('blurred.fits', blurred);`;

const SCRIPTS = {
  'require.cjs': `
    const { convolve, gaussianPsf, richardsonLucy } = require('ndarray-deconvolve');
    const { writeImage } = require('ndarray-deconvolve/io'); ${RESTORE_A_STAR}`,
  'import.mjs': `
    import { convolve, gaussianPsf, richardsonLucy } from 'ndarray-deconvolve';
    import { writeImage } from 'ndarray-deconvolve/io'; ${RESTORE_A_STAR}`,
  'both.mjs': `
    import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url);
    const different = [];
    for (const entry of Object.keys(require('ndarray-deconvolve/package.json').exports)) {
      if (entry.endsWith('.json')) continue;
      const name = entry.replace('.', 'ndarray-deconvolve');
      const imported = await import(name);
      different.push(...Object.keys(require(name)).filter((key) => imported[key] !== require(name)[key]));
    }
    console.log(JSON.stringify(different));`,
};

function gitInstall(): string {
  const repository = copySources();
  const identity = [
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    '-c',
    'commit.gpgsign=false',
  ];
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Snapshot']]) {
    runProgram('git', [...identity, ...args], repository);
  }
  return installFrom(`git+${pathToFileURL(repository)}`);
}

for (const [source, install] of Object.entries({ 'npm pack': packedInstall, 'a git URL': gitInstall })) {
  describe(`the package, installed from ${source}`, () => {
    let project: string;
    let folder: string;
    before(() => {
      project = install();
    });
    beforeEach(() => {
      folder = mkdtempSync(join(project, 'use-'));
    });

    function runScript(name: keyof typeof SCRIPTS) {
      writeFileSync(join(folder, name), SCRIPTS[name]);
      return JSON.parse(runProgram(process.execPath, [name], folder));
    }

    for (const name of ['require.cjs', 'import.mjs'] as const) {
      it(`restores a star from ${name}`, () => {
        const { backend, before, after } = runScript(name);
        expect(backend).to.equal(BEST_BACKEND);
        expect(after).to.be.within(3 * before, 1000);
      });
    }

    it('gives require and import the same functions, and so one engine', () => {
      expect(runScript('both.mjs')).to.eql([]);
    });

    it('restores a star through the command', async () => {
      const { after } = runScript('require.cjs');
      const args =
        'restore blurred.fits --fwhm 3 --method richardson-lucy --iterations 40 -o sharp.fits'.split(' ');
      runProgram(join(project, 'node_modules/.bin/deconvolve'), args, folder);
      expect((await readImage(join(folder, 'sharp.fits'))).image.get(12, 20)).to.be.closeTo(after, 1e-9);
    });

    it('ships only the build and its papers', () => {
      const shipped = readdirSync(join(project, 'node_modules/ndarray-deconvolve'));
      expect([
        'addon',
        'dist',
        'schema',
        'package.json',
        'LICENSE',
        'README.md',
        'node_modules',
      ]).to.include.members(shipped);
    });
  });
}

describe('the addon', () => {
  it('names no library, and so no version of the C library', function () {
    if (BEST_BACKEND !== 'native') this.skip();
    const folder = join(packedInstall(), 'node_modules/ndarray-deconvolve/addon');
    expect(readdirSync(folder)).to.eql(['linux-x64-avx2.node', 'linux-x64-avx512.node']);
    for (const name of readdirSync(folder))
      expect(runProgram('objdump', ['-pT', name], folder))
        .to.contain('pthread_create')
        .and.not.match(/NEEDED|GLIBC/);
  });

  it('is left out, with a word, by a build that finds no compiler', () => {
    const [cwd, env] = [scratchFolder(), { ...process.env, CC: 'no-such-compiler' }];
    const build = (...args) =>
      spawnSync(process.execPath, [join(PROJECT, 'scripts/build-addon.mjs'), ...args], {
        cwd,
        env,
        encoding: 'utf8',
      });
    const { status, stderr } = build();
    expect([status, readdirSync(cwd)]).to.eql([0, []]);
    expect(stderr).to.contain('WebAssembly will be used');
    expect(build('--required').status).to.equal(1);
  });
});
