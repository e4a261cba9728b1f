import type { Job, Worker } from 'bullmq';
import { randomUUID } from 'node:crypto';
import { blobsOf } from '../trial/run-trial';
import type { Codes, Blobs, TrialJob } from '../types';
import type { Board } from './board';
import { refusalOf } from './messages';

interface Served {
  consumer: Worker;
  blobs: Map<string, Promise<Uint8Array | undefined>>;
}

/**
 * A job, locked by this worker.
 * @internal
 */
export interface Claim {
  job: Job;
  token: string;
  /** Fetches the trial's pixels, once for each run. Any that are missing or damaged are left out. */
  blobsFor(trial: TrialJob): Promise<Blobs>;
}

/**
 * The runs that a worker knows of.
 * @internal
 */
export class Roster {
  private readonly served = new Map<string, Served>();
  private readonly declined = new Map<string, string>();

  constructor(
    private readonly board: Board,
    private readonly notify: (message: string) => unknown,
    private readonly codes?: Codes,
  ) {}

  /** Catches up with the board, and says whether a run that was served has ended. */
  async refresh(): Promise<boolean> {
    const runs = await this.board.runs();
    const ended = [...this.served.keys()].filter((run) => !runs.has(run));
    for (const run of ended) await this.drop(run);
    for (const run of this.declined.keys()) if (!runs.has(run)) this.declined.delete(run);
    for (const [run, announcement] of runs) {
      if (!this.served.has(run) && !this.declined.has(run)) this.consider(run, announcement);
      await this.board.showPresence(run, this.declined.get(run));
    }
    return ended.length > 0;
  }

  private consider(run: string, announcement: string): void {
    const refusal = /^[0-9a-f]+$/.test(run) ? refusalOf(announcement, this.codes) : 'Its name is malformed.';
    if (refusal === undefined) this.served.set(run, { consumer: this.board.consumer(run), blobs: new Map() });
    else this.declined.set(run, refusal);
    this.notify(refusal === undefined ? `Serving study ${run}.` : `Declining study ${run}. ${refusal}`);
  }

  /** Takes a job from each run in turn, so that a small study does not wait behind a large one. */
  async claim(): Promise<Claim | undefined> {
    for (const [run, served] of [...this.served]) {
      if (!this.served.delete(run)) continue;
      this.served.set(run, served);
      const token = randomUUID();
      const job = await served.consumer.getNextJob(token, { block: false });
      if (job) return { job, token, blobsFor: (trial) => this.fetch(run, served, trial) };
    }
    return undefined;
  }

  private async fetch(run: string, { blobs }: Served, trial: TrialJob): Promise<Blobs> {
    const found = new Map<string, Uint8Array>();
    for (const hash of blobsOf(trial)) {
      if (!blobs.has(hash)) blobs.set(hash, this.board.blob(run, hash));
      const bytes = await blobs.get(hash);
      if (bytes) found.set(hash, bytes);
      else blobs.delete(hash);
    }
    return found;
  }

  private async drop(run: string): Promise<void> {
    const served = this.served.get(run);
    this.served.delete(run);
    await served?.consumer.close(true);
  }

  async close(): Promise<void> {
    for (const run of [...this.served.keys()]) await this.drop(run);
  }
}
