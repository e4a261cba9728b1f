// Wrote fixtures/, given the folder of a built checkout of commit f1e8b70 (version 0.1.0).
// The fixtures stand for what users have stored: never write them again with a later version.
const { execFileSync } = require('node:child_process');
const { writeFileSync } = require('node:fs');
const { join, resolve } = require('node:path');
const { SOLVES, STUDY, frameOf } = require('./cases.cjs');

const dist = resolve(process.argv[2], 'dist');
const [lib, { writeImage }] = [require(dist), require(join(dist, 'io'))];
const command = (line) => execFileSync(process.execPath, [join(dist, 'cli/main.js'), ...line.split(' ')]);

async function main() {
  process.chdir(join(__dirname, 'fixtures'));
  const { image, psf } = frameOf(lib);
  await writeImage('frame.npy', image);
  for (const [name, solve] of Object.entries(SOLVES))
    await writeImage(`${name}.npy`, solve(lib, image, psf).image);

  const header = { OBJECT: 'Müller <1>', EXPTIME: 12.5, DONE: true, HISTORY: 'written by 0.1.0' };
  await writeImage('picture.tif', image, { header, dtype: 'float32' });
  await writeImage('picture.png', image, { header, dtype: 'uint16', scale: [0, 65535] });

  writeFileSync('study.json', JSON.stringify(STUDY));
  command('study study.json --out finished');
  command('study study.json --out half-finished --shard 1/2');
  writeFileSync('restore.json', command('restore frame.npy --fwhm 3 --iterations 2 --json -o restored.npy'));
}

void main();
