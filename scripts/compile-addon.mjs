// Compiles one build of the addon, from native/ and the kernels that dist/ generates.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { COMMON_SWEEPS } from './common-sweeps.mjs';

const require = createRequire(import.meta.url);
const ROOT = join(import.meta.dirname, '..');
const SOURCES = join(ROOT, 'native');

export const COMPILER = process.env.CC || 'cc';

// Fusing a multiplication with an addition would change the bits.
const COMMON = '-std=gnu11 -fPIC -fvisibility=hidden -ffp-contract=off -fno-math-errno -Wno-psabi'.split(' ');
// With no libraries named, the few functions of the C library come from whichever one Node runs on.
const RELEASE = {
  compile: ['-O2', '-ftree-vectorize', '-U_FORTIFY_SOURCE'],
  link: ['-nostdlib', '-s', '-lgcc'],
};

/** Writes the addon to `path`, unless that was made from the same text and flags. */
export async function compileAddon(path, { instructions, vectorBytes, features }, flags = RELEASE) {
  const kernels = require('../dist/compute/native/c-source').kernelsInC(vectorBytes, COMMON_SWEEPS);
  const common = [...COMMON, ...flags.compile];
  const defines = [
    `-DINSTRUCTIONS="${instructions}"`,
    `-DIS_SUPPORTED=${features.map((feature) => `__builtin_cpu_supports("${feature}")`).join('&&')}`,
  ];
  const texts = readdirSync(SOURCES).map((name) => readFileSync(join(SOURCES, name), 'utf8'));
  const stamp = createHash('sha256')
    .update(JSON.stringify([kernels, texts, common, defines, flags]))
    .digest('hex');
  if (existsSync(path) && readFileSync(path).includes(stamp)) return;

  mkdirSync(dirname(path), { recursive: true });
  const staging = mkdtempSync(`${path}-`);
  try {
    // Names without the folder let a compiler's cache know the same text again.
    const compile = (...args) =>
      promisify(execFile)(COMPILER, [...common, ...args], { cwd: staging, maxBuffer: 2 ** 26 });
    cpSync(SOURCES, staging, { recursive: true });
    writeFileSync(join(staging, 'kernels.c'), `${kernels}const char stamp[] = "${stamp}";\n`);
    await compile(...features.map((feature) => `-m${feature}`), '-c', 'kernels.c');
    const headers = require('node-api-headers').include_dir;
    const inputs = ['addon.c', 'pool.c', 'kernels.o'];
    await compile(
      ...defines,
      '-Wall',
      '-I',
      headers,
      '-shared',
      ...inputs,
      ...flags.link,
      '-o',
      'addon.node',
    );
    renameSync(join(staging, 'addon.node'), path);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}
