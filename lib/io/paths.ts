import { fileURLToPath } from 'node:url';
import { getSystemErrorMap } from 'node:util';
import { errorTag, mistyped, wordingOf } from '../image/notices';
import { describe } from '../image/options';

/** Returns the path that a string or a `file:` URL names. */
export function checkPath(path: unknown): string {
  if (path instanceof URL && path.protocol === 'file:') return fileURLToPath(path);
  if (typeof path === 'string' && path !== '') return path;
  throw mistyped`{path} must be the name of a file; received ${describe(path)}.`;
}

/** The same kind of error, with the same `code` and `option`, in a message that names the file. */
export function fileError(action: 'read' | 'write', path: string, cause: unknown): Error {
  const { code = '', errno = 0 } = cause as { code?: string; errno?: number };
  const systemReason = getSystemErrorMap().get(errno)?.[1];
  const Kind = [RangeError, TypeError].find((kind) => cause instanceof kind) ?? Error;
  const error = errorTag(
    code,
    Kind,
  )`Cannot ${action} ${path}: ${systemReason ? `${systemReason}.` : wordingOf(cause)}`;
  return Object.assign(error, { cause, action });
}
