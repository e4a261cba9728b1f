// Compiles one build of the addon, from native/ and the kernels that dist/ generates.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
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
const compile = (...args) => promisify(execFile)(COMPILER, args, { maxBuffer: 2 ** 26 });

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
    const [source, object, built] = ['kernels.c', 'kernels.o', 'addon.node'].map((name) =>
      join(staging, name),
    );
    writeFileSync(source, `${kernels}const char stamp[] = "${stamp}";\n`);
    await compile(
      ...common,
      ...features.map((feature) => `-m${feature}`),
      '-I',
      SOURCES,
      '-c',
      source,
      '-o',
      object,
    );
    const headers = require('node-api-headers').include_dir;
    const own = ['addon.c', 'pool.c'].map((name) => join(SOURCES, name));
    await compile(
      ...common,
      ...defines,
      '-Wall',
      '-I',
      headers,
      '-shared',
      ...own,
      object,
      ...flags.link,
      '-o',
      built,
    );
    renameSync(built, path);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}
