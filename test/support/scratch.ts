import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onExit } from 'signal-exit';

let root: string | undefined;

/** A new empty folder, removed when the tests end. */
export function scratchFolder(): string {
  if (!root) {
    root = mkdtempSync(join(tmpdir(), 'deconvolve-test-'));
    // Mocha ends its parallel workers by a signal.
    onExit(() => rmSync(root!, { recursive: true, force: true }));
  }
  return mkdtempSync(join(root, 'scratch-'));
}

/** A path in a new empty folder. */
export const scratchPath = (name: string) => join(scratchFolder(), name);
