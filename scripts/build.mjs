// Compiles lib/ into dist/, which stays usable throughout and is left alone if the compiler fails.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative } from 'node:path';

const require = createRequire(import.meta.url);
const compiler = require.resolve('typescript-native/package.json').replace(/package\.json$/, 'bin/tsc');
const commands = Object.values(JSON.parse(readFileSync('package.json', 'utf8')).bin);

const STAMP = 'output/build-stamp';

function hashOf(...paths) {
  const hash = createHash('sha256').update(require('typescript-native/package.json').version);
  const add = (path) => {
    if (!existsSync(path)) return;
    if (statSync(path).isFile()) hash.update(`${path} `).update(readFileSync(path));
    else for (const name of readdirSync(path).sort()) add(join(path, name));
  };
  paths.forEach(add);
  return hash.digest('hex');
}

// Hashed before compiling, so that an edit made meanwhile does not pass for built.
const sources = hashOf('lib', 'typings', 'tsconfig.json', 'package.json');
const stamp = () => `${sources} ${hashOf('dist')}`;

/** Goes file by file: a rename replaces a file atomically, but cannot replace a folder that has files. */
function swapIn(fresh, target) {
  mkdirSync(target, { recursive: true });
  const names = readdirSync(fresh);
  for (const name of names) {
    const move = statSync(join(fresh, name)).isDirectory() ? swapIn : renameSync;
    move(join(fresh, name), join(target, name));
  }
  for (const name of readdirSync(target)) {
    if (!names.includes(name)) rmSync(join(target, name), { recursive: true, force: true });
  }
}

function compile() {
  // Beside dist/, since a rename cannot cross file systems.
  mkdirSync('output', { recursive: true });
  const staging = mkdtempSync('output/build-');
  try {
    const args = [compiler, '--noEmitOnError', '--outDir', staging];
    process.exitCode = spawnSync(process.execPath, args, { stdio: 'inherit' }).status ?? 1;
    if (process.exitCode !== 0) return;
    for (const command of commands) chmodSync(join(staging, relative('dist', command)), 0o755);
    swapIn(staging, 'dist');
    writeFileSync(STAMP, stamp());
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

// npm asks for a build again and again: twice to install from git, and once more to pack.
if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === stamp())
  utimesSync('dist/index.js', new Date(), new Date());
else compile();
