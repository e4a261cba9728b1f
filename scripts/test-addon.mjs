// Runs the engine's tests under the address and undefined-behaviour sanitizers, for each build of the addon, and then
// without an addon. A processor that lacks a build's instructions runs the same source compiled for AVX2.
import { execFile, execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { COMPILER, compileAddon } from './compile-addon.mjs';

const { BUILDS } = createRequire(import.meta.url)('../dist/compute/native/addon');
// Checks by calls compile much sooner than those in line.
const BY_CALLS = '--param=asan-instrumentation-with-call-threshold=0';
const SANITIZED = {
  compile: ['-O0', '-fsanitize=address,undefined', '-fno-sanitize-recover=all', BY_CALLS],
  link: [],
};
const ENGINE_TESTS = [
  'test/compute/*.test.ts',
  'test/fourier/transforms.test.ts',
  'test/spatial/*convol*.test.ts',
];
const FALLBACK_TESTS = [
  'test/compute/*.test.ts',
  'test/solvers/richardson-lucy.test.ts',
  'test/study/run-study.test.ts',
];

async function test(title, backend, variables, args) {
  const node = (...more) =>
    promisify(execFile)(process.execPath, more, {
      env: { ...process.env, ...variables },
      maxBuffer: 2 ** 26,
    });
  const { stdout: info } = await node('dist/cli/main.js', 'info');
  if (!info.includes(`its ${backend} back end`)) throw new Error(`${title}: ${info}`);
  const {
    stdout,
    stderr,
    code = 0,
  } = await node('node_modules/mocha/bin/mocha.js', '--timeout', '600000', ...args).catch((error) => error);
  console.log(`${title}\n${stdout}${stderr}`);
  if (code !== 0) process.exitCode = 1;
}

async function testSanitized(build) {
  const present = readFileSync('/proc/cpuinfo', 'utf8').split(/\s+/);
  const isPresent = build.features.every((feature) => present.includes(feature));
  const path = resolve(`output/sanitized-${build.name}.node`);
  await compileAddon(path, isPresent ? build : { ...build, features: ['avx2'] }, SANITIZED);
  const variables = {
    DECONVOLVE_ADDON: path,
    LD_PRELOAD: execFileSync(COMPILER, ['-print-file-name=libasan.so'], { encoding: 'utf8' }).trim(),
    // Node frees little at its exit and handles WebAssembly's faults itself; GCC's stand-in stacks misalign AVX-512.
    ASAN_OPTIONS: 'detect_leaks=0:handle_segv=0:detect_stack_use_after_return=0',
  };
  const title = `${build.instructions}${isPresent ? '' : "'s source on AVX2"}, sanitized`;
  await test(title, 'native', variables, ['--fgrep', 'native', ...ENGINE_TESTS]);
}

await Promise.all(BUILDS.map(testSanitized));
await test('Without an addon', 'wasm', { NODE_OPTIONS: '--no-addons' }, [
  '--parallel',
  '--jobs',
  '2',
  ...FALLBACK_TESTS,
]);
