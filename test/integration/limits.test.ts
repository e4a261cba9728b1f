import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, watch, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { STUDY } from '../release/cases.cjs';
import { PROJECT, runCommand } from '../support/command';
import { BEST_BACKEND } from '../support/engines';
import { scratchFolder } from '../support/scratch';

const MAIN = join(PROJECT, 'dist/cli/main.js');

describe('the command at the limits of its machine', () => {
  let cwd: string;
  const shell = (script: string) =>
    spawnSync('bash', ['-c', script, process.execPath, MAIN], { cwd, encoding: 'utf8' });
  const under = (gibibytes: number, line: string, flag = '') =>
    shell(`ulimit -v ${Math.round(gibibytes * 2 ** 20)}; "$0" ${flag} "$1" ${line}`);
  const RESTORE =
    'restore frame.fits --fwhm 3 --method muller --iterations 2 --threads 16 --json --overwrite -o out.fits';

  before(() => {
    cwd = scratchFolder();
    runCommand('simulate stars --size 640 --fwhm 3 -o frame.fits'.split(' '), cwd);
  });

  it('never aborts under ulimit -v, and says how to mend a fallback', () => {
    const backends = [2, 8, 10.7, 11, 11.3, 11.6, 12, 13, 16].map((limit) => {
      const { status, stdout, stderr } = under(limit, RESTORE, '--no-addons');
      expect(status, `${limit} GiB: ${stderr}`).to.equal(0);
      const [{ backend, warnings }] = JSON.parse(stdout).results;
      expect(warnings.join().includes('--disable-wasm-trap-handler')).to.equal(backend === 'portable');
      return backend;
    });
    expect(backends.slice(-3)).to.eql(['wasm', 'wasm', 'wasm']);
  });

  it('keeps the addon under ulimit -v, with no flag', function () {
    if (BEST_BACKEND !== 'native') this.skip();
    for (const limit of [2, 8, 11.3, 23]) {
      const { stdout, stderr } = under(limit, RESTORE);
      expect(JSON.parse(stdout).results[0], stderr).to.deep.include({ backend: 'native', warnings: [] });
    }
  });

  it('says which back end it uses, and why', () => {
    const info = (flag = '', more = '') => shell(`"$0" ${flag} "$1" info ${more}`).stdout;
    expect(info()).to.contain(`uses its ${BEST_BACKEND} back end: `);
    expect(info('--no-addons')).to.match(/uses its wasm back end: the addon .+\.\n$/);
    const [{ backend, reason }] = JSON.parse(info('--no-addons --jitless', '--json')).results;
    expect([backend, reason.includes('WebAssembly SIMD cannot run')]).to.eql(['portable', true]);
  });

  it('keeps WebAssembly under ulimit -v with the flag that it names, in a study too', () => {
    const flag = '--no-addons --disable-wasm-trap-handler';
    for (const limit of [2, 5.2, 8])
      expect(under(limit, RESTORE, flag).stdout).to.contain('"backend": "wasm"');
    writeFileSync(join(cwd, 'study.json'), JSON.stringify({ ...STUDY, backend: 'wasm' }));
    const { status, stderr } = under(4, 'study study.json --out study', flag);
    expect(status, stderr).to.equal(0);
  });

  it('refuses a huge kernel without making it', () => {
    for (const line of [
      'restore frame.fits --fwhm 3000 --max-memory 200M',
      'irlm frame.fits --fwhm 3 --diameter 15001',
    ]) {
      const { status, stderr } = under(1.5, `${line} -o never.fits`);
      expect([status, /needs [\d.]+ GiB/.test(stderr)], stderr).to.eql([1, true]);
    }
  });

  it('fails if its results cannot be printed', () => {
    const { status, stderr } = shell('"$0" "$1" info frame.fits --json > /dev/full');
    expect([status, stderr]).to.eql([
      1,
      'error: Cannot write to standard output: ENOSPC: no space left on device, write.\n',
    ]);
  });

  it('leaves no partial file when it is interrupted while writing', async () => {
    const folder = scratchFolder();
    const child = spawn(
      process.execPath,
      [MAIN, ...'simulate stars --size 3000 --fwhm 3 --background 99 -o big.fits.gz'.split(' ')],
      { cwd: folder },
    );
    const watcher = watch(folder, () => child.kill('SIGINT') && watcher.close());
    expect([(await once(child, 'exit'))[1], readdirSync(folder)]).to.eql(['SIGINT', []]);
  });

  it('names a switch without a value', () => {
    const { stderr } = runCommand('psf airy --shape 9,9 --cutoff 0.9 -o never.fits'.split(' '), cwd);
    expect(stderr).to.match(/^error: --cutoff must .* pass --integrate\.$/m);
  });
});
