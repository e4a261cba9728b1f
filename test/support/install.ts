import { cpSync, existsSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT, runProgram } from './command';
import { scratchFolder } from './scratch';

/** A new project with these packages installed. */
export function installFrom(...sources: string[]): string {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  runProgram('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...sources], folder);
  return folder;
}

/** A copy of the working tree as a clone would have it: no dependencies and nothing built. */
export function copySources(): string {
  const folder = scratchFolder();
  const names = runProgram('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], PROJECT);
  for (const name of names.split('\0')) {
    if (name && existsSync(join(PROJECT, name))) cpSync(join(PROJECT, name), join(folder, name));
  }
  return folder;
}

let tarball: string | undefined;
let packed: string | undefined;

/** The path of what `npm pack` makes. */
export function packedTarball(): string {
  if (tarball) return tarball;
  // In a copy, so that only what a clone has can get in.
  const sources = copySources();
  symlinkSync(join(PROJECT, 'node_modules'), join(sources, 'node_modules'), 'junction');
  // The build keeps only what was made from the same sources. The git URL's test compiles all afresh.
  for (const built of ['addon', 'dist', 'output/build-stamp'].filter((name) =>
    existsSync(join(PROJECT, name)),
  ))
    cpSync(join(PROJECT, built), join(sources, built), { recursive: true });
  return (tarball = join(
    sources,
    runProgram('npm', ['pack', '--silent'], sources).trim().split('\n').at(-1)!,
  ));
}

/** A project with the tarball installed. It is made once and shared, so work in a subfolder. */
export function packedInstall(): string {
  return (packed ??= installFrom('--ignore-scripts', packedTarball()));
}
