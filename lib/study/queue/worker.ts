import { availableParallelism } from 'node:os';
import { messageOf } from '../../image/notices';
import { TrialProcess } from '../local/trial-process';
import type { Codes, TrialResult } from '../types';
import { parseAddress } from './address';
import { BEAT_MS, Board, LEASE_MS } from './board';
import { isRedisFault, withLink } from './link';
import { readJob } from './messages';
import { type Claim, Roster } from './roster';

/** A trial fails when this many workers have died with it. */
const MOST_DEATHS = 3;
const IDLE_POLL_MS = 250;

/** @internal */
export interface WorkerSettings {
  queue: string;
  /** Trials at once. */
  workers?: number;
  /** In seconds. */
  exitWhenIdle?: number;
  /** The only methods of the user's that it will run. */
  codes?: Codes;
  /** Ends the worker once its trials have finished. */
  finish?: AbortSignal;
  /** Ends it at once, and gives its trials back. */
  abandon?: AbortSignal;
  onNotice(message: string): unknown;
}

/** Trials run in child processes, so this one is always free to renew their locks. */
class Shift {
  private readonly held = new Map<Claim, TrialProcess | undefined>();
  private readonly spare: TrialProcess[] = [];
  private wake = (): void => undefined;
  private fault?: { error: unknown };
  private lastBusy = performance.now();
  private trials = 0;

  constructor(
    private readonly roster: Roster,
    private readonly settings: WorkerSettings,
  ) {}

  async run(): Promise<number> {
    let lastBeat = -Infinity;
    try {
      for (;;) {
        if (this.fault) throw this.fault.error;
        if (this.settings.abandon?.aborted) break;
        if (performance.now() - lastBeat >= BEAT_MS) {
          await this.beat();
          lastBeat = performance.now();
        }
        const claim = this.hasRoom() ? await this.roster.claim() : undefined;
        if (claim) this.held.set(claim, undefined);
        this.startHeld();
        if (claim) continue;
        if (this.isOver()) break;
        await this.pause();
      }
      const unfinished = [...this.held.keys()];
      this.stopTrials();
      await Promise.all(unfinished.map(({ job, token }) => job.moveToWait(token).catch(ignoreLostLock)));
      return this.trials;
    } finally {
      this.stopTrials();
      await this.roster.close();
    }
  }

  private async beat(): Promise<void> {
    await Promise.all(
      [...this.held.keys()].map(({ job, token }) => job.extendLock(token, LEASE_MS).catch(ignoreLostLock)),
    );
    // The processes hold the pixels of the run that has ended.
    if (await this.roster.refresh()) for (const process of this.spare.splice(0)) process.close();
  }

  private hasRoom(): boolean {
    const { workers = availableParallelism(), finish } = this.settings;
    return !finish?.aborted && this.held.size < workers && ![...this.held.keys()].some(isOnLastTry);
  }

  private isOver(): boolean {
    const { finish, exitWhenIdle = Infinity } = this.settings;
    if (this.held.size > 0) return false;
    return finish?.aborted || performance.now() - this.lastBusy >= 1000 * exitWhenIdle;
  }

  private pause(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, IDLE_POLL_MS);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  private startHeld(): void {
    for (const [claim, running] of this.held) {
      if (running || (isOnLastTry(claim) && this.held.size > 1)) continue;
      const process = this.spare.pop() ?? new TrialProcess(this.settings.codes);
      this.held.set(claim, process);
      void this.work(claim, process)
        .catch(ignoreLostLock)
        .catch((error) => (this.fault ??= { error }))
        .finally(() => {
          if (this.held.delete(claim)) this.spare.push(process);
          this.lastBusy = performance.now();
          this.wake();
        });
    }
  }

  private async work(claim: Claim, process: TrialProcess): Promise<void> {
    const { job, token } = claim;
    let result: TrialResult;
    try {
      if (job.stalledCounter >= MOST_DEATHS)
        throw new Error(`${MOST_DEATHS} workers died while running the trial.`);
      const trial = readJob(job.data);
      result = await process.run(trial, await claim.blobsFor(trial));
    } catch (error) {
      if (!this.held.has(claim)) return;
      if (isRedisFault(error)) throw error;
      this.settings.onNotice(`Job ${job.id} has failed. ${messageOf(error)}`);
      await job.moveToFailed(new Error(messageOf(error)), token, false);
      return;
    }
    await job.moveToCompleted(result, token, false);
    this.trials++;
  }

  private stopTrials(): void {
    for (const process of [...this.held.values(), ...this.spare.splice(0)]) process?.close();
    this.held.clear();
  }
}

/** Such a trial runs alone, so that it is not blamed for a neighbour that takes the worker down. */
function isOnLastTry({ job }: Claim): boolean {
  return job.stalledCounter === MOST_DEATHS - 1;
}

/** BullMQ's own errors have negative codes. They mean that the job has gone to another worker, or its run has ended. */
function ignoreLostLock(error: unknown): void {
  const { code } = error as { code?: unknown };
  if (!(typeof code === 'number' && code < 0)) throw error;
}

/**
 * Runs the trials of every study on a Redis, and gives how many it ran.
 * @internal
 */
export async function serve(settings: WorkerSettings): Promise<number> {
  return withLink(parseAddress(settings.queue), (link) => {
    settings.onNotice(`Connected to Redis at ${link.label}.`);
    return new Shift(new Roster(new Board(link), settings.onNotice, settings.codes), settings).run();
  });
}
