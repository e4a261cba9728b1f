import { setTimeout as sleep } from 'node:timers/promises';
import type { Job, Queue } from 'bullmq';
import { messageOf } from '../../image/notices';
import type { Batch, TrialJob, TrialResult } from '../types';
import { BEAT_MS, Board, PREFIX } from './board';
import type { Link } from './link';
import { readResult } from './messages';

/** The most trials in Redis at once, which bounds its memory, and the most in one request. */
const WINDOW = 20_000;
const PAGE = 250;
const POLL_MS = 100;

/** Long enough for a worker that is already running to find the study. */
const NOTICE_AFTER_MS = 3 * BEAT_MS;

/** Redis may lose the trials this often with no result in between. */
const MOST_LOSSES = 3;

/** What goes wrong around a trial is not its own fault, so it counts as a crash, which a later run tries again. */
function resultOf({ failedReason, returnvalue }: Job, trial: TrialJob): TrialResult {
  try {
    if (failedReason) throw new Error(failedReason);
    return readResult(returnvalue, trial);
  } catch (error) {
    return { id: trial.id, status: 'failed', error: messageOf(error), crashed: true, seconds: 0 };
  }
}

/**
 * Feeds one run's queue and collects its results. It keeps no state that a restart would need.
 * @internal
 */
export class Coordinator {
  private readonly board: Board;
  private readonly queue: Queue;
  private readonly pending: Map<string, TrialJob>;
  private readonly sent = new Set<string>();
  private cursor = 0;
  private losses = 0;
  private lastServed = performance.now();
  private isAlone = false;
  private readonly refusals = new Set<string>();

  constructor(
    private readonly link: Link,
    private readonly name: string,
    private readonly batch: Batch,
    private readonly notify: (message: string) => unknown,
  ) {
    this.board = new Board(link);
    this.queue = new link.bullmq.Queue(name, {
      connection: link.redis,
      prefix: PREFIX,
      // Nothing reads the events, each of which would hold a copy of a result.
      streams: { events: { maxLen: 1 } },
    }).on('error', () => undefined);
    this.pending = new Map(batch.jobs.map((job) => [job.id, job]));
  }

  /** If it is stopped, the queue stays: the workers go on, and the next run collects what they did. */
  async run(): Promise<void> {
    // Here and not in the workers, whose checks would make keys anew after the run had removed them.
    const reaper = this.board.consumer(this.name, { stalledInterval: BEAT_MS / 2 });
    try {
      await this.announce();
      await reaper.startStalledCheckTimer();
      await this.exchange();
      await reaper.close(true);
      await this.board.withdraw(this.name);
      await this.queue.obliterate({ force: true });
    } finally {
      await reaper.close(true);
      await this.queue.close();
    }
  }

  private async announce(): Promise<void> {
    const { jobs, blobs, codes } = this.batch;
    await this.board.announce(this.name, jobs[0].engine, blobs, [...(codes?.keys() ?? [])]);
    this.sent.clear();
    this.cursor = 0;
  }

  private async exchange(): Promise<void> {
    let lastBeat = performance.now();
    while (this.pending.size > 0) {
      this.batch.signal?.throwIfAborted();
      const moved = Math.max(await this.collect(), await this.submit());
      if (this.pending.size === 0) return;
      if (performance.now() - lastBeat >= BEAT_MS) {
        await this.replaceLostJobs();
        await this.watchWorkers();
        lastBeat = performance.now();
      }
      if (moved < PAGE) await sleep(POLL_MS);
    }
  }

  /** BullMQ ignores a job whose id it already has, so a restart adds none twice. */
  private async submit(): Promise<number> {
    if (this.sent.size + PAGE > WINDOW) return 0;
    const page = this.batch.jobs.slice(this.cursor, this.cursor + PAGE);
    this.cursor += page.length;
    const jobs = page.filter(({ id }) => this.pending.has(id));
    for (const { id } of jobs) this.sent.add(id);
    // The letter is there because BullMQ refuses an id that is all digits.
    const entries = jobs.map((data) => ({ name: 'trial', data, opts: { jobId: `t${data.id}` } }));
    if (entries.length > 0) await this.queue.addBulk(entries);
    return page.length;
  }

  /** A result leaves Redis only once it is in the journal. */
  private async collect(): Promise<number> {
    const finished = (await this.queue.getJobs(['completed', 'failed'], 0, PAGE - 1, true)).filter(Boolean);
    for (const job of finished) {
      const trial = this.pending.get(job.id!.slice(1));
      if (!trial) continue;
      this.batch.onResult(resultOf(job, trial));
      this.pending.delete(trial.id);
      this.sent.delete(trial.id);
      this.losses = 0;
    }
    await Promise.all(finished.map(({ id }) => this.queue.remove(id!, { removeChildren: false })));
    return finished.length;
  }

  /** A Redis that saves nothing comes back empty from a restart. */
  private async replaceLostJobs(): Promise<void> {
    const held = await this.queue.getJobCountByTypes('waiting', 'active', 'completed', 'failed');
    if (held >= this.sent.size && (await this.board.runs()).has(this.name)) return;
    if (++this.losses > MOST_LOSSES) {
      throw new Error(
        `Redis at ${this.link.label} keeps losing the trials of this study. Set its maxmemory-policy to noeviction or give it more memory, and run the same command again.`,
      );
    }
    this.notify(`Redis at ${this.link.label} has lost trials of this study; sending them again.`);
    await this.announce();
  }

  private async watchWorkers(): Promise<void> {
    const { isServed, refusal } = await this.board.presence(this.name);
    if (refusal !== undefined && !this.refusals.has(refusal)) {
      this.refusals.add(refusal);
      this.notify(`A worker declines this study. It says: ${refusal}`);
    }
    if (isServed) this.lastServed = performance.now();
    const isAlone = performance.now() - this.lastServed >= NOTICE_AFTER_MS;
    if (isAlone && !this.isAlone) {
      this.notify(
        `No worker is connected for this study; waiting. Start one with: deconvolve worker --queue ${this.link.label}`,
      );
    }
    this.isAlone = isAlone;
  }
}
