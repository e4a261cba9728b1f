// The user's own methods. Nothing here runs them.
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { refuse } from '../../image/notices';
import { fileError } from '../../io/paths';
import { hashOf } from '../hash';
import type { Code, Codes } from '../types';
import { hashFile } from './images';
import { Mistakes } from './mistakes';
import type { Study } from './study';

const DEFAULT_TIMEOUT = 600;

const isFile = (path: string): Promise<boolean> =>
  stat(path).then(
    (found) => found.isFile(),
    () => false,
  );

/** A program that is installed differs from machine to machine, so it counts by its name alone. */
export async function hashFiles({
  module,
  command = [],
  folder,
}: Pick<Code, 'module' | 'command' | 'folder'>): Promise<Code['files']> {
  const files: Code['files'] = {};
  for (const name of module ? [module] : command.filter((word, i) => i > 0 || word.startsWith('.'))) {
    const path = resolve(folder, name);
    if (module || (await isFile(path)))
      files[name] = await hashFile(path).catch((error) => {
        throw fileError('read', path, error);
      });
  }
  return files;
}

/** Gives each such method the hash of its code, if code is allowed. */
export async function readCodes(
  { methods }: Study,
  folder: string,
  mistakes: Mistakes,
  allowCode = false,
): Promise<Codes> {
  const codes = new Map<string, Code>();
  for (const [i, method] of methods.entries()) {
    const { name, module, command, timeout = DEFAULT_TIMEOUT } = method;
    if (method.method) continue;
    if (!allowCode)
      throw refuse.codeNotAllowed`The method '${name}' would run ${module ?? command!.join(' ')}, with all your rights. If you trust the study, pass {allowCode: true}.`;
    await mistakes.attempt(['methods', i, module ? 'module' : 'command'], {}, async () => {
      const files = await hashFiles({ module, command, folder });
      method.code = hashOf({ module, command, timeout, files });
      codes.set(method.code, { module, command, folder: resolve(folder), timeout, files });
    });
  }
  mistakes.throwIfAny();
  return codes;
}
