import { createHash } from 'node:crypto';
import { chooseBackend } from '../compute/backend';
import type { BackendName } from '../compute/workspace';
import { PRECISIONS } from '../image/create';
import type { FloatArray } from '../image/types';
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

const outputs = new Map<BackendName, FloatArray[]>();

/** A study's back end, or the best one here if that is missing. The fingerprint shows whether it gives the same bits. */
export function standInFor(backend: BackendName): BackendName {
  try {
    return chooseBackend({ backend });
  } catch {
    return chooseBackend({});
  }
}

function standardComputation(backend: BackendName): FloatArray[] {
  const shape = [24, 30];
  const psf = turbulentPsf({ shape, cutoff: 0.4, aberration: 3, seed: 1 });
  const frame = addNoise(starField({ shape, seed: 1 }).image, { background: 20, readNoise: 2, seed: 1 });
  const options = { iterations: 2, boundary: 'periodic', backend, threads: 1 } as const;
  return [
    ...INEXACT.map((name) => ARGUMENTS.map((x) => Math[name](x, 1.7))),
    ...PRECISIONS.map((precision) => richardsonLucy(frame, psf, { ...options, precision }).image.data),
  ];
}

function fingerprintOf(library: string, recorded: BackendName): string {
  if (!outputs.has(recorded)) outputs.set(recorded, standardComputation(standInFor(recorded)));
  const hash = createHash('sha256').update(`${library} ${recorded}`);
  for (const values of outputs.get(recorded)!) hash.update(values);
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
