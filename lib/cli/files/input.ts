import { type ImageFile, type ReadImageOptions, readImage } from '../../io';
import type { ReadFlags } from '../flags/files';
import { warn } from '../report/messages';

/** The options of `readImage` that the flags set. */
export function readOptions(flags: ReadFlags): ReadImageOptions {
  const { format, hdu, channel, frame, series, decimal, maxBytes } = flags;
  const raw = {
    shape: flags.rawShape,
    dtype: flags.rawDtype,
    byteOrder: flags.rawByteOrder,
    offset: flags.rawOffset,
  };
  const options = { format, hdu, channel, frame, series, decimal, maxBytes, ...raw };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

/** Reads an image and prints its warnings. `names` gives the flags that stand for other options than usual. */
export async function readInput(
  path: string,
  flags: ReadFlags,
  names?: Record<string, string>,
): Promise<ImageFile> {
  const file = await readImage(path, readOptions(flags)).catch((error: Error) => {
    throw Object.assign(error, { flags: names });
  });
  for (const warning of file.warnings) warn(`${path}: ${warning}`);
  return file;
}
