import { execSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { scratchFolder } from '../../test/support/scratch';
import type { library } from './library';

/** Version 0.1.0, whose default did not denoise. */
const COMMIT = 'f1e8b70';
const ROOT = join(__dirname, '..', '..');
let built: string | undefined;

/** Builds that version from the git history, once, and gives the path of its `dist`. */
export function firstReleasePath(): string {
  if (built) return built;
  const cwd = scratchFolder();
  execSync('tar -x', { cwd, input: execSync(`git archive ${COMMIT}`, { cwd: ROOT, maxBuffer: 2 ** 28 }) });
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
  execSync('npm run build', { cwd });
  return (built = join(cwd, 'dist'));
}

export const firstRelease = (): typeof library => createRequire(__filename)(firstReleasePath());
