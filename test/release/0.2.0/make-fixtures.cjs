// Wrote fixtures/, given the folder of a built checkout of commit dd64d7e (version 0.2.0).
// The fixtures stand for what users have stored: never write them again with a later version.
const { execFileSync } = require('node:child_process');
const { copyFileSync, writeFileSync } = require('node:fs');
const { join, resolve } = require('node:path');
const ndarray = require('ndarray');
const { RESTORE, SOLVES, STUDY, frameOf } = require('./cases.cjs');

const checkout = resolve(process.argv[2]);
const dist = join(checkout, 'dist');
const [lib, { writeImage }] = [require(dist), require(join(dist, 'io'))];
const command = (line) => execFileSync(process.execPath, [join(dist, 'cli/main.js'), ...line.split(' ')]);

async function main() {
  process.chdir(join(__dirname, 'fixtures'));
  copyFileSync(join(checkout, 'api/flags.txt'), 'flags.txt');
  const [image, psf] = [frameOf(lib), lib.gaussianPsf({ fwhm: 3 })];
  await writeImage('frame.npy', image);
  for (const [name, solve] of Object.entries(SOLVES))
    await writeImage(`${name}.npy`, (await solve(lib, image, psf)).image, { dtype: 'float32' });

  const header = { OBJECT: 'Müller <2>', EXPTIME: 12.5, Axes: 'CYX' };
  const channels = ndarray(
    Float32Array.from({ length: 24 }, (_, i) => i / 4),
    [2, 3, 4],
  );
  for (const name of ['channels.tif', 'channels.ome.tif', 'channels.fits'])
    await writeImage(name, channels, { header });

  writeFileSync('study.json', JSON.stringify(STUDY));
  command('study study.json --out finished');
  command('study study.json --out half-finished --shard 1/2');
  writeFileSync('restore.json', command(RESTORE));
}

void main();
