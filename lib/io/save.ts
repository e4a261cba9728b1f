import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import {
  type FileHandle,
  access,
  constants,
  link,
  open,
  readlink,
  realpath,
  rename,
  rm,
  stat,
  writeFile,
} from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { onExit } from 'signal-exit';
import { fileError } from './paths';

interface Destination {
  /** Where the bytes go, once symbolic links are followed. */
  target: string;
  /** The permissions of the file being replaced. */
  mode?: number;
}

const codeOf = (error: unknown): unknown => (error as { code?: string }).code;

async function findDestination(path: string, overwrite: boolean): Promise<Destination> {
  const existing = await stat(path).catch((error) => {
    if (codeOf(error) !== 'ENOENT') throw error;
  });
  if (existing) {
    if (!existing.isFile()) throw new Error('it exists and is not a regular file.');
    if (!overwrite) throw Object.assign(new Error('it already exists.'), { code: 'EEXIST' });
    // Renaming would succeed over a file that its owner has made read-only.
    await access(path, constants.W_OK);
    return { target: await realpath(path), mode: existing.mode & 0o777 };
  }
  const danglingLink = await readlink(path).catch(() => undefined);
  if (danglingLink === undefined) return { target: path };
  return findDestination(resolve(await realpath(dirname(path)), danglingLink), overwrite);
}

/** Fails now where `saveFile` would fail later, so that no work is wasted. */
export async function checkWritable(path: string, overwrite: boolean): Promise<void> {
  try {
    await access(dirname((await findDestination(path, overwrite)).target), constants.W_OK);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/** Unlike a rename, a hard link fails if the name has been taken meanwhile. */
async function publishNew(temporary: string, target: string): Promise<void> {
  try {
    await link(temporary, target);
  } catch {
    // Either the name is taken, or this file system has no hard links.
    await findDestination(target, false);
    await rename(temporary, target);
  }
}

/** Lets `fill` write beside the destination and renames, so that it holds either the old content or all of the new. */
export async function fillFile(
  path: string,
  overwrite: boolean,
  fill: (file: FileHandle) => Promise<void>,
): Promise<void> {
  try {
    const { target, mode } = await findDestination(path, overwrite);
    const temporary = join(dirname(target), `.deconvolve-${randomUUID()}.partial`);
    const forget = onExit(() => rmSync(temporary, { force: true }));
    let file: FileHandle | undefined;
    try {
      file = await open(temporary, 'wx+', mode);
      await fill(file);
      // The umask narrowed the mode above. Some file systems have no permissions to set.
      if (mode !== undefined) await file.chmod(mode).catch(() => undefined);
      await file.sync();
      await file.close();
      await (overwrite ? rename : publishNew)(temporary, target);
    } finally {
      await file?.close();
      await rm(temporary, { force: true }).finally(forget);
    }
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/** Saves a file that comes in order, as safely as `fillFile`. */
export function saveFile(
  path: string,
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  overwrite: boolean,
): Promise<void> {
  return fillFile(path, overwrite, (file) => writeFile(file, chunks));
}
