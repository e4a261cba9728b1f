// What the tests of every release share.
import { cpSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { hashOf } from '../../lib/study/hash';
import { PROJECT } from '../support/command';
import { scratchFolder } from '../support/scratch';

export const read = (...path: string[]) => readFileSync(join(...path), 'utf8');

/** A copy of a study's folder, with each line of its journal changed. */
export function copyOf(folder: string, change?: (entry) => void) {
  const out = scratchFolder();
  cpSync(folder, out, { recursive: true });
  if (!change) return out;
  const path = join(out, 'journal', readdirSync(join(out, 'journal'))[0]);
  const lines = read(path)
    .trim()
    .split('\n')
    .map((line) => {
      const entry = { ...JSON.parse(line), checksum: undefined };
      change(entry);
      return JSON.stringify({ ...entry, checksum: hashOf(entry) });
    });
  writeFileSync(path, lines.join('\n'));
  return out;
}

/** Whether this runtime can give the bits of the one that wrote a study's folder. */
export function runsLike(folder: string) {
  const { runtime } = JSON.parse(read(folder, 'manifest.json'));
  return parseInt(runtime.node.slice(1)) === parseInt(process.versions.node) && runtime.arch === process.arch;
}

export function expectFlagsKept(released: string) {
  const flagsIn = (path: string) =>
    read(path)
      .trim()
      .split('\n')
      .flatMap((line) => {
        const [, flag, takesValue, choices = ''] = /^(.*--[\w-]+)( <)?(?:.*> (.*))?/.exec(line)!;
        return choices.split('|').map((choice) => [flag, takesValue, choice].join(' '));
      });
  expect(flagsIn(join(PROJECT, 'api/flags.txt'))).to.include.members(flagsIn(released));
}
