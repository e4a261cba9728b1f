import type { Runtime } from '../runtime';
import { availableThreads } from './pool';

/** With less to do than this, a thread costs more in meeting the others than it saves. */
const LEAST_PIXELS_PER_THREAD = 24_000;
/** Memory limits the passes before more threads than this could help. */
const MOST_THREADS_UNASKED = 16;
/** Starting a worker takes a core for some 40 ms, so it is done unasked only once a fair share of that much work has come up. */
const PIXELS_BEFORE_STARTING = 2 ** 23;

let pixelsSoFar = 0;

/** How many threads to plan a pass over this many pixels for. */
export function plannedThreads({ pool }: Runtime, pixels: number, requested: number | undefined): number {
  if (!pool) return 1;
  const most = requested ?? Math.min(availableThreads(), MOST_THREADS_UNASKED);
  return Math.max(1, Math.min(most, pool.mostThreads, Math.floor(pixels / LEAST_PIXELS_PER_THREAD)));
}

/** Whether a pass that was planned for several threads should use them now. */
export function isWorthSharing({ pool }: Runtime, pixels: number, requested: number | undefined): boolean {
  if (pool!.isAbandoned) return false;
  if (requested !== undefined) return true;
  return pool!.isStarted ? !pool!.contention.isResting() : (pixelsSoFar += pixels) >= PIXELS_BEFORE_STARTING;
}
