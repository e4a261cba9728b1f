import { mkdir, readFile, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { refuse } from '../../image/notices';
import { fileError } from '../../io/paths';
import { saveFile } from '../../io/save';
import { type Engine, type EngineShare, type Plan, isMixture } from '../types';

const FORMAT = 'ndarray-deconvolve study';
const MANIFEST_VERSION = 1;
const MANIFEST = 'manifest.json';

/** What a finished study writes, and so must not find in a folder that is not yet its own. */
const OUTPUTS =
  /^((results|timings|differences|curves|seeds|tuning|images)\.csv|summary\.(csv|md|tex)|(report|timings)\.html)$/i;

/** What marks a manifest, or a line of a journal, as one study's. */
export interface Stamp {
  version: number;
  studyId: string;
  engine: Engine;
}

export function checkStamp(stamp: Stamp, version: number, plan: Plan, path: string): void {
  if (stamp.version !== version)
    throw refuse.foreignFolder`${path} has version ${stamp.version} of its format; this library reads version ${version}.`;
  if (stamp.studyId !== plan.id)
    throw refuse.foreignFolder`${path} belongs to another study, or to this one before it, its images or its methods' code were changed. Choose another folder.`;
}

async function readManifest(path: string, plan: Plan): Promise<Stamp> {
  const text = await readFile(path, 'utf8').catch((error) => {
    throw fileError('read', path, error);
  });
  let manifest;
  try {
    manifest = JSON.parse(text);
  } catch {
    // Refused below.
  }
  if (manifest?.format !== FORMAT)
    throw refuse.foreignFolder`${path} is not a study's manifest. Choose another folder.`;
  checkStamp(manifest, MANIFEST_VERSION, plan, path);
  return manifest;
}

function saveManifest(path: string, manifest: object, overwrite: boolean): Promise<void> {
  return saveFile(path, [Buffer.from(`${JSON.stringify(manifest, undefined, 2)}\n`)], overwrite);
}

/** Lists the engines of a study that more than one had a part in. */
export async function recordEngines(folder: string, plan: Plan, engines: EngineShare[]): Promise<void> {
  const path = join(folder, MANIFEST);
  const manifest = await readManifest(path, plan);
  if (engines.every(({ fingerprint }) => fingerprint === manifest.engine.fingerprint)) return;
  await saveManifest(path, { ...manifest, engines, mixed: isMixture(engines) }, true);
}

/** Makes a folder this study's, or checks that it is, and gives the engine that began it. Shards may do so at once. */
export async function claimFolder(folder: string, plan: Plan): Promise<Engine> {
  const path = join(folder, MANIFEST);
  await mkdir(folder, { recursive: true }).catch((error) => {
    throw fileError('write', folder, error);
  });
  const names = await readdir(folder);
  if (names.includes(MANIFEST)) return (await readManifest(path, plan)).engine;
  const foreign = names.find((name) => OUTPUTS.test(name));
  if (foreign)
    throw refuse.foreignFolder`${join(folder, foreign)} is not this study's, and would be overwritten. Choose another folder.`;
  const { id: studyId, engine, files, study, jobs } = plan;
  const runtime = { node: process.version, platform: process.platform, arch: process.arch };
  const manifest = {
    format: FORMAT,
    version: MANIFEST_VERSION,
    studyId,
    engine,
    runtime,
    trials: jobs.length,
    files,
    study,
  };
  await saveManifest(path, manifest, false).catch(async (error) => {
    if (!(await readdir(folder)).includes(MANIFEST)) throw error;
  });
  return (await readManifest(path, plan)).engine;
}
