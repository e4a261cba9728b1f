import type { Worker, WorkerOptions } from 'bullmq';
import { sha256 } from '../hash';
import { type Blobs, type Engine, TRIAL_VERSION } from '../types';
import type { Link } from './link';

/*
 * The layout in Redis. A run is one study on its way to one folder.
 *
 *     deconvolve:runs          hash: each run's name, to its version, its engine and the hashes of its code
 *     deconvolve:RUN:pixels    hash: `SHA256:I`, to piece I of a blob
 *     deconvolve:RUN:served    expires unless a worker that takes the run renews it
 *     deconvolve:RUN:declined  the same for a worker that declines it, with the reason
 *     deconvolve:RUN:*         the rest is the run's BullMQ queue, whose job ids are those of the trials
 */
export const PREFIX = 'deconvolve';
const RUNS = `${PREFIX}:runs`;
const keyOf = (run: string, part: 'pixels' | 'served' | 'declined'): string => `${PREFIX}:${run}:${part}`;

/** A worker renews its locks and its presence at each beat, and is taken for dead when its lease runs out. */
export const BEAT_MS = 1000;
export const LEASE_MS = 5000;

/** Small enough that no command nears the time allowed for an answer. */
const PIECE_BYTES = 2 ** 20;

/** In one step, so that a late worker leaves no key behind a run that has ended. */
const SET_IF_LISTED = `if redis.call('HEXISTS', KEYS[1], ARGV[1]) == 1 then
  redis.call('SET', KEYS[2], ARGV[2], 'PX', ARGV[3]) end`;

/**
 * What coordinators and workers tell each other beside the queues.
 * @internal
 */
export class Board {
  constructor(private readonly link: Link) {}

  async announce(run: string, engine: Engine, blobs: Blobs, codes: string[]): Promise<void> {
    const { redis } = this.link;
    for (const [hash, bytes] of blobs) {
      for (let i = 0; i * PIECE_BYTES < bytes.length; i++) {
        const piece = Buffer.from(bytes.subarray(i * PIECE_BYTES, (i + 1) * PIECE_BYTES));
        await redis.hset(keyOf(run, 'pixels'), `${hash}:${i}`, piece);
      }
    }
    await redis.hset(RUNS, run, JSON.stringify({ version: TRIAL_VERSION, engine, codes }));
  }

  async withdraw(run: string): Promise<void> {
    await this.link.redis.hdel(RUNS, run);
    await this.link.redis.del(keyOf(run, 'pixels'), keyOf(run, 'served'), keyOf(run, 'declined'));
  }

  /** The announcements, unchecked, by the name of their run. */
  async runs(): Promise<Map<string, string>> {
    return new Map(Object.entries(await this.link.redis.hgetall(RUNS)));
  }

  /** Gives nothing if the pixels are missing or damaged. */
  async blob(run: string, hash: string): Promise<Uint8Array | undefined> {
    const pieces: Buffer[] = [];
    const next = (): Promise<Buffer | null> =>
      this.link.redis.hgetBuffer(keyOf(run, 'pixels'), `${hash}:${pieces.length}`);
    for (let piece = await next(); piece; piece = await next()) pieces.push(piece);
    const bytes = Buffer.concat(pieces);
    return sha256(bytes) === hash ? bytes : undefined;
  }

  async showPresence(run: string, refusal?: string): Promise<void> {
    const key = keyOf(run, refusal === undefined ? 'served' : 'declined');
    await this.link.redis.eval(SET_IF_LISTED, 2, RUNS, key, run, refusal ?? '', LEASE_MS);
  }

  async presence(run: string): Promise<{ isServed: boolean; refusal?: string }> {
    const [served, refusal] = await this.link.redis.mget(keyOf(run, 'served'), keyOf(run, 'declined'));
    return { isServed: served !== null, refusal: refusal ?? undefined };
  }

  /** A BullMQ worker that is driven by hand. It never blocks, and so needs no connection of its own. */
  consumer(run: string, settings: Partial<WorkerOptions> = {}): Worker {
    const { bullmq, redis } = this.link;
    const options = { ...settings, connection: redis, prefix: PREFIX, lockDuration: LEASE_MS };
    const worker = new bullmq.Worker(run, null, options, (name, shared) =>
      bullmq.createRedisBackend(name, shared),
    );
    // The command that meets a fault reports it.
    return worker.on('error', () => undefined);
  }
}
