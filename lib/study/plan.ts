import { readFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { chooseBackend } from '../compute/backend';
import { describe } from '../image/options';
import { fileError } from '../io/paths';
import { decodeText } from '../io/text/encoding';
import { jobsOf } from './design';
import { engineOf } from './engine';
import { readImages } from './file/images';
import { type Locate, Mistakes } from './file/mistakes';
import { parseJson } from './file/parse';
import { rehearse } from './file/rehearse';
import { validateStudy } from './file/validate';
import { hashOf } from './hash';
import type { Plan } from './types';

async function readStudy(source: string | object): Promise<{ value: unknown; locate: Locate }> {
  if (typeof source !== 'string') {
    // Through JSON, so that the study is exactly what its manifest will say. A function is kept as text, to be refused.
    const text = JSON.stringify(source ?? null, (_, value) =>
      typeof value === 'function' ? describe(value) : value,
    );
    return { value: JSON.parse(text), locate: () => undefined };
  }
  const bytes = await readFile(source).catch((error) => {
    throw fileError('read', source, error);
  });
  return parseJson(decodeText(bytes), source);
}

/** Reads and checks a study file, or what one would hold, and lays out its trials. */
export async function planStudy(source: string | object): Promise<Plan> {
  const { value, locate } = await readStudy(source);
  const mistakes = new Mistakes(locate);
  const study = validateStudy(value, mistakes);
  const backend = await mistakes.attempt(['backend'], {}, () => chooseBackend(study));
  const images = await readImages(study, typeof source === 'string' ? dirname(source) : '.', mistakes);
  const design = { study, images, engine: engineOf(backend!) };
  await rehearse(design, mistakes);
  return {
    id: hashOf([study, [...images.sources.values()]]),
    study,
    engine: design.engine,
    files: images.files,
    blobs: images.blobs,
    jobs: jobsOf(design),
  };
}
