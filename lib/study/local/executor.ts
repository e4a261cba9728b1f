import { availableParallelism } from 'node:os';
import type { Executor, FrameSpec, TrialJob } from '../types';
import { TrialProcess } from './trial-process';

/** Deals out jobs. A frame's jobs go to one worker, which then simulates it once, until only others' are left. */
function dealer(jobs: readonly TrialJob[]): (worker: number) => TrialJob | undefined {
  const byFrame = new Map<FrameSpec, TrialJob[]>();
  for (const job of jobs) byFrame.set(job.frame, [...(byFrame.get(job.frame) ?? []), job]);
  const undealt = byFrame.values();
  const hands: TrialJob[][] = [];
  return (worker) => {
    if (!hands[worker]?.length) hands[worker] = undealt.next().value ?? [];
    return hands[worker].shift() ?? hands.find((hand) => hand.length > 0)?.pop();
  };
}

/** Runs trials in processes on this machine. */
export function localExecutor(workers = availableParallelism()): Executor {
  return {
    async run({ jobs, blobs, codes, onResult, signal }) {
      signal?.throwIfAborted();
      const next = dealer(jobs);
      const processes = Array.from({ length: Math.min(workers, jobs.length) }, () => new TrialProcess(codes));
      let isOver = false;
      const stop = (): void => {
        isOver = true;
        for (const process of processes) process.close();
      };
      signal?.addEventListener('abort', stop);
      try {
        await Promise.all(
          processes.map(async (process, worker) => {
            for (let job = next(worker); job; job = next(worker)) {
              const result = await process.run(job, blobs);
              if (isOver) throw new Error('The study was stopped.');
              onResult(result);
            }
          }),
        );
      } catch (error) {
        throw signal?.aborted ? signal.reason : error;
      } finally {
        signal?.removeEventListener('abort', stop);
        stop();
      }
    },
  };
}
