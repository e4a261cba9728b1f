import { readFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { chooseBackend } from '../compute/backend';
import { describe } from '../image/options';
import { fileError } from '../io/paths';
import { decodeText, isEncodingGuessed } from '../io/text/encoding';
import { jobsOf } from './design';
import { engineOf } from './engine';
import { readCodes } from './file/code';
import { readImages } from './file/images';
import { type Locate, Mistakes, StudyError } from './file/mistakes';
import { parseJson } from './file/parse';
import { rehearse } from './file/rehearse';
import type { Study } from './file/study';
import { settingsOfSweep } from './file/sweeps';
import { validateStudy } from './file/validate';
import { hashOf } from './hash';
import type { Codes, Plan } from './types';

type Warn = (message: string) => unknown;

async function readStudy(source: string | object, warn?: Warn): Promise<{ value: unknown; locate: Locate }> {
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
  if (isEncodingGuessed(bytes))
    warn?.(
      `${source} is not UTF-8 or UTF-16, so it was read as Windows-1252. If its names come out wrong, save it as UTF-8.`,
    );
  return parseJson(decodeText(bytes), source);
}

async function openStudy(
  source: string | object,
  allowCode?: boolean,
  warn?: Warn,
): Promise<{ study: Study; folder: string; codes: Codes; mistakes: Mistakes }> {
  const { value, locate } = await readStudy(source, warn);
  const mistakes = new Mistakes(locate);
  const [study, folder] = [
    validateStudy(value, mistakes),
    typeof source === 'string' ? dirname(source) : '.',
  ];
  return { study, folder, mistakes, codes: await readCodes(study, folder, mistakes, allowCode) };
}

/** The methods of the user's own that a study file has. */
export const codesOf = async (file: string, allowCode?: boolean): Promise<Codes> =>
  (await openStudy(file, allowCode)).codes;

/** Reads and checks a study file, or what one would hold, and lays out its trials. */
export async function planStudy(source: string | object, allowCode?: boolean, warn?: Warn): Promise<Plan> {
  const { study, folder, codes, mistakes } = await openStudy(source, allowCode, warn);
  const backend = await mistakes.attempt(['backend'], {}, () => chooseBackend(study));
  const images = await readImages(study, folder, mistakes);
  const design = { study, images, engine: engineOf(backend!) };
  await rehearse(design, mistakes);
  study.methods = study.methods.flatMap(settingsOfSweep);
  const names = study.methods.map(({ name }) => name);
  if (new Set(names).size < names.length)
    throw new StudyError([
      `methods: two settings have the name '${names.find((name, i) => names.indexOf(name) < i)}'.`,
    ]);
  return {
    id: hashOf([study, [...images.sources.values()]]),
    study,
    engine: design.engine,
    files: Object.assign(images.files, ...[...codes.values()].map(({ files }) => files)),
    blobs: images.blobs,
    codes,
    jobs: jobsOf(design),
  };
}
