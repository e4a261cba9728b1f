// Builds the addon into addon/ where that is possible. The library runs without it, unless --required says otherwise.
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { COMPILER, compileAddon } from './compile-addon.mjs';

const { BUILDS, PLATFORM } = createRequire(import.meta.url)('../dist/compute/native/addon');

async function build() {
  if (`${process.platform}-${process.arch}` !== PLATFORM) return 'it is only for Linux on x86-64';
  const outcomes = await Promise.allSettled(
    BUILDS.map((each) => compileAddon(`addon/${PLATFORM}-${each.name}.node`, each)),
  );
  const error = outcomes.find(({ status }) => status === 'rejected')?.reason;
  return error?.code === 'ENOENT'
    ? `there is no C compiler named ${COMPILER}`
    : error?.message.slice(0, 2000);
}

const obstacle = await build();
if (obstacle) {
  // An older build would no longer match the library.
  rmSync('addon', { recursive: true, force: true });
  console.error(`The native addon was not built, so WebAssembly will be used: ${obstacle}`);
  if (process.argv.includes('--required')) process.exitCode = 1;
}
