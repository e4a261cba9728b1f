import { createHash } from 'node:crypto';
import { chooseBackend } from '../compute/backend';
import type { BackendName } from '../compute/workspace';
import { PRECISIONS } from '../image/create';
import { PACKAGE } from '../io/package';
import { turbulentPsf } from '../psf';
import { addNoise, starField } from '../simulate';
import { richardsonLucy } from '../solvers/methods/richardson-lucy';
import type { Engine } from './types';

/** The language leaves the last bits of these to the runtime. */
const INEXACT = [
  'sin',
  'cos',
  'tan',
  'atan',
  'atan2',
  'exp',
  'expm1',
  'log',
  'log2',
  'log10',
  'pow',
  'hypot',
] as const;
const ARGUMENTS = Float64Array.from({ length: 512 }, (_, i) => (i + 1) / 37);

const fingerprints = new Map<string, string>();

/** A study's back end, or the best one here if that is missing. The fingerprint shows whether it gives the same bits. */
export function standInFor(backend: BackendName): BackendName {
  try {
    return chooseBackend({ backend });
  } catch {
    return chooseBackend({});
  }
}

function fingerprintOf(library: string, recorded: BackendName): string {
  const name = `${library} ${recorded}`;
  if (!fingerprints.has(name)) fingerprints.set(name, hashStandardComputation(name, standInFor(recorded)));
  return fingerprints.get(name)!;
}

function hashStandardComputation(prefix: string, backend: BackendName): string {
  const hash = createHash('sha256').update(prefix);
  for (const name of INEXACT) hash.update(ARGUMENTS.map((x) => Math[name](x, 1.7)));
  const shape = [24, 30];
  const psf = turbulentPsf({ shape, cutoff: 0.4, aberration: 3, seed: 1 });
  const frame = addNoise(starField({ shape, seed: 1 }).image, { background: 20, readNoise: 2, seed: 1 });
  for (const precision of PRECISIONS) {
    const options = { iterations: 2, boundary: 'periodic', precision, backend, threads: 1 } as const;
    hash.update(richardsonLucy(frame, psf, options).image.data);
  }
  return hash.digest('hex').slice(0, 16);
}

/** The engine of this process. */
export function engineOf(backend: BackendName): Engine {
  return { library: PACKAGE.version, backend, fingerprint: fingerprintOf(PACKAGE.version, backend) };
}

/** Whether this process gives the standard computation's bits as `engine` did, whatever their versions. */
export function computesLike({ library, backend, fingerprint }: Engine): boolean {
  return fingerprint === fingerprintOf(library, backend);
}

export const formatEngine = ({ library, backend, fingerprint }: Engine): string =>
  `version ${library}, ${backend} back end, fingerprint ${fingerprint}`;

/** Refuses to mix results whose last bits would differ. `subject` names the owner of `theirs`. */
export function checkSameEngine(theirs: Engine, ours: Engine, subject: string): void {
  if (theirs.fingerprint === ours.fingerprint) return;
  throw new Error(
    `${subject} belongs to another engine (${formatEngine(theirs)}) than this one (${formatEngine(ours)}), so their results could differ. Use the same versions of the library and of Node on every machine, and a back end that all of them have.`,
  );
}
