import { invalid, messageOf } from '../../image/notices';
import { describe } from '../../image/options';
import type { FloatImage } from '../../image/types';
import { checkSameEngine, engineOf } from '../engine';
import { type Blobs, type ErrorCurve, TRIAL_VERSION, type TrialJob, type TrialResult } from '../types';
import { type Frame, observe } from './frame';
import { measure } from './measure';
import { restore } from './restore';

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
  return [...new Set(sources.flatMap((source) => ('blob' in source ? [source.blob] : [])))];
}

/** Throws if this process cannot give the result that the job's coordinator would. */
export function checkRunnable(job: TrialJob): void {
  if (job.version !== TRIAL_VERSION)
    throw invalid`A job's version must be ${TRIAL_VERSION}; received ${describe(job.version)}.`;
  checkSameEngine(job.engine, engineOf(job.engine.backend), 'The study');
}

async function attempt(job: TrialJob, blobs: Blobs): Promise<TrialResult> {
  const frame = frameFor(job, blobs);
  const errorOf = (image: FloatImage): number | null =>
    measure(image, frame, { metric: 'relativeError', region: job.curveRegion, options: {} });
  const points = new Map<number, { transforms: number; error: number | null }>();
  let [next, measuring] = [1, 0];
  const began = performance.now();
  const { image, iterations, transforms, stopReason, warnings } = await restore(
    frame,
    job.method,
    job.engine.backend,
    {
      onIteration({ iteration, transforms, estimate }) {
        if (iteration < next) return;
        const start = performance.now();
        points.set(iteration, { transforms, error: errorOf(estimate()) });
        next = iteration + Math.max(1, Math.floor(iteration / CURVE_DENSITY));
        measuring += performance.now() - start;
      },
    },
  );
  const seconds = (performance.now() - began - measuring) / 1000;
  points.set(iterations, { transforms, error: errorOf(image) });
  const curve: ErrorCurve = {
    iterations: [...points.keys()],
    transforms: [...points.values()].map((point) => point.transforms),
    errors: [...points.values()].map((point) => point.error),
  };
  const metrics = job.metrics.map((metric) => measure(image, frame, metric));
  return { id: job.id, status: 'ok', metrics, iterations, transforms, stopReason, curve, warnings, seconds };
}

/**
 * Runs one trial on one thread. A trial that fails gives a result too; this rejects only if the fault is the
 * process's: another engine or version, or a missing blob.
 */
export async function runTrial(job: TrialJob, blobs: Blobs): Promise<TrialResult> {
  checkRunnable(job);
  const missing = blobsOf(job).find((blob) => !blobs.has(blob));
  if (missing) throw new Error(`The pixels ${missing} did not come with the job.`);
  try {
    return await attempt(job, blobs);
  } catch (error) {
    return { id: job.id, status: 'failed', error: messageOf(error), seconds: 0 };
  }
}
