import type { NoiseReport } from '../../automatic/options';
import { invalid, messageOf } from '../../image/notices';
import { describe } from '../../image/options';
import type { FloatImage } from '../../image/types';
import { encodeImage } from '../../io/encode';
import type { SolverOptions } from '../../solvers/run/options';
import { choicesOf, type Restoration } from '../../solvers/run/restoration';
import { checkSameEngine, engineOf } from '../engine';
import { hashFiles } from '../file/code';
import { hashOf } from '../hash';
import {
  type Blobs,
  type ErrorCurve,
  type Extras,
  TRIAL_VERSION,
  type TrialJob,
  type TrialResult,
} from '../types';
import { type Frame, observe } from './frame';
import { measure, METRICS } from './measure';
import { restoreByCode, type Permit } from './own-method';
import { restore } from './restore';
import { thumbnailOf } from './thumbnail';

/** A curve has every iteration up to twice this, and then steps of one part in this many. */
const CURVE_DENSITY = 10;

let last: { key: string; frame: Frame } | undefined;

/** The methods that share a frame come one after another. */
function frameFor({ frame, engine }: TrialJob, blobs: Blobs): Frame {
  const key = JSON.stringify([frame, engine]);
  if (last?.key !== key) last = { key, frame: observe(frame, blobs, engine.backend) };
  return last.frame;
}

/** The hashes of the blobs that a job needs. */
export function blobsOf({ frame }: TrialJob): string[] {
  const sources = [frame.scene, frame.psf, frame.solverPsf.source];
  return [
    ...new Set(
      sources
        .flatMap((source) => ('blob' in source ? source : Object.values(source.images ?? {})))
        .map(({ blob }) => blob),
    ),
  ];
}

/** Throws if this process cannot give the result that the job's coordinator would. */
export function checkRunnable(job: TrialJob): void {
  if (job.version !== TRIAL_VERSION)
    throw invalid`A job's version must be ${TRIAL_VERSION}; received ${describe(job.version)}.`;
  checkSameEngine(job.engine, engineOf(job.engine.backend), 'The study');
}

/** The settings that a method chose, in plain values. */
function chosenBy(result: Restoration, given: object): Extras['chosen'] {
  const entries = Object.entries(choicesOf(result)).flatMap(([name, value]) =>
    name === 'noise' && typeof value === 'object' ? [[name, (value as NoiseReport).sigma]] : [[name, value]],
  );
  return Object.fromEntries(
    entries.filter(
      ([name, value]) =>
        !((name as string) in given) && (typeof value !== 'number' || Number.isFinite(value)),
    ),
  );
}

async function attempt(job: TrialJob, blobs: Blobs, permit?: Permit): Promise<TrialResult> {
  const { method, curveRegion, wants = {} } = job;
  const frame = frameFor(job, blobs);
  const errorOf = (image: FloatImage, region?: string): number | null =>
    measure({ image, errors: () => [] }, frame, { metric: 'relativeError', region, options: {} });
  const watched = new Map(
    job.metrics
      .filter(({ metric }) => METRICS[metric]?.watches)
      .map(({ region }) => [region, [] as (number | null)[]]),
  );
  const watch = (image: FloatImage): void =>
    watched.forEach((errors, region) => errors.push(errorOf(image, region)));
  const points = new Map<number, { transforms: number; error: number | null; seconds: number }>();
  let [next, measuring] = [1, 0];
  const began = performance.now();
  const onIteration: SolverOptions['onIteration'] = ({ iteration, transforms, estimate }) => {
    if (iteration < next && watched.size === 0) return;
    const start = performance.now();
    const image = estimate();
    watch(image);
    if (iteration >= next) {
      points.set(iteration, {
        transforms,
        error: errorOf(image, curveRegion),
        seconds: (start - began - measuring) / 1000,
      });
      next = iteration + Math.max(1, Math.floor(iteration / CURVE_DENSITY));
    }
    measuring += performance.now() - start;
  };
  const result = await (permit
    ? restoreByCode(permit, frame, method.options, {
        history: false,
        backend: frame.backend,
        threads: 1,
        onIteration,
      })
    : restore(frame, method, frame.backend, { onIteration }));
  const seconds = (performance.now() - began - measuring) / 1000;
  const { image, iterations, transforms, stopReason, warnings } = result;
  // The result stands for its last iteration, after any denoising.
  watched.forEach((errors) => errors.pop());
  watch(image);
  points.set(iterations, { transforms, error: errorOf(image, curveRegion), seconds });
  const course = [...points.values()];
  const curve: ErrorCurve = {
    iterations: [...points.keys()],
    transforms: course.map((point) => point.transforms),
    errors: course.map(({ error }) => error),
  };
  const metrics = job.metrics.map((metric) =>
    measure({ image, errors: (region) => watched.get(region)! }, frame, metric),
  );
  return {
    ...{ id: job.id, status: 'ok', metrics, iterations, transforms, stopReason, curve, warnings, seconds },
    ...(wants.times && { times: course.map((point) => Number(point.seconds.toPrecision(4))) }),
    ...(wants.chosen && { chosen: chosenBy(result, method.options) }),
    ...(wants.sample && { sample: thumbnailOf(image) }),
    ...(wants.image && {
      image: Buffer.from((await encodeImage(image, { format: 'npy' })).bytes).toString('base64'),
    }),
  };
}

/**
 * Runs one trial on one thread. A trial that fails gives a result too; this rejects only if the fault is the
 * process's: another engine or version, a missing blob, or code that it was not given.
 */
export async function runTrial(job: TrialJob, blobs: Blobs, permit?: Permit): Promise<TrialResult> {
  checkRunnable(job);
  const missing = blobsOf(job).find((blob) => !blobs.has(blob));
  if (missing) throw new Error(`The pixels ${missing} did not come with the job.`);
  if (job.method.code !== undefined && !permit)
    throw new Error(`The code of the method '${job.method.name}' was not allowed here.`);
  if (permit && hashOf(await hashFiles(permit.code)) !== hashOf(permit.code.files))
    throw new Error(`The code of the method '${job.method.name}' has changed since the start.`);
  try {
    return await attempt(job, blobs, permit);
  } catch (error) {
    return { id: job.id, status: 'failed', error: messageOf(error), seconds: 0 };
  }
}
