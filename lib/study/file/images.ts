import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { resolve } from 'node:path';
import { checkFinite, readPixels } from '../../image/input';
import { readImage } from '../../io/read';
import { sha256 } from '../hash';
import type { BlobSource } from '../types';
import type { Mistakes } from './mistakes';
import type { SourceSpec, Study } from './study';

/** What the files of a study hold. */
export interface StudyImages {
  files: Record<string, string>;
  blobs: Map<string, Uint8Array>;
  /** By the entry that names the file; or by its path, if it is an option of a pupil. */
  sources: Map<SourceSpec | string, BlobSource>;
}

export async function hashFile(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return hash.digest('hex');
}

/** The options of a pupil that name image files, with those names. */
export function filesAmong(options: Record<string, unknown>): [string, string][] {
  return ['pupil', 'phase'].flatMap((key): [string, string][] =>
    typeof options[key] === 'string' ? [[key, options[key]]] : [],
  );
}

export async function readImages(study: Study, folder: string, mistakes: Mistakes): Promise<StudyImages> {
  const images: StudyImages = { files: {}, blobs: new Map(), sources: new Map() };
  for (const list of ['scenes', 'psfs', 'solverPsfs'] as const) {
    for (const [i, spec] of study[list].entries()) {
      const { file, options } = spec;
      const read = (key: SourceSpec | string, name: string, readOptions: object): Promise<unknown> =>
        mistakes.attempt([list, i], options, async () => {
          const path = resolve(folder, name);
          const pixels = readPixels((await readImage(path, readOptions)).image, name);
          checkFinite(pixels, name);
          const bytes = new Uint8Array(Float64Array.from(pixels.data).buffer);
          const blob = sha256(bytes);
          images.blobs.set(blob, bytes);
          images.sources.set(key, { blob, shape: [...pixels.shape] });
          images.files[name] = await hashFile(path);
        });
      if (file !== undefined) await read(spec, file, options);
      else for (const [, name] of filesAmong(options)) await read(name, name, {});
    }
  }
  mistakes.throwIfAny();
  return images;
}
