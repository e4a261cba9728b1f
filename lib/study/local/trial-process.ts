import { type ChildProcess, fork } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onExit } from 'signal-exit';
import type { Permit } from '../trial/own-method';
import { blobsOf } from '../trial/run-trial';
import type { Code, Codes, Blobs, TrialJob, TrialResult } from '../types';
import { killWithOffspring } from './offspring';

export interface Request {
  job: TrialJob;
  newBlobs: [string, Uint8Array][];
  permit?: Permit;
}

export type Reply = { result: TrialResult } | { refusal: string };

/** A process may be killed for reasons that are not the trial's, so a trial gets another. */
const ATTEMPTS = 2;

/** Flags that change the arithmetic or the room for it. Others, such as `--eval`, must not be handed on. */
const INHERITED_FLAGS =
  /^--((no-)?(experimental-|expose-|disable-)?wasm|no-addons|jitless|max-old-space-size)/;

function start(leadsGroup: boolean): ChildProcess {
  return fork(join(__dirname, 'child.js'), {
    cwd: __dirname,
    detached: leadsGroup,
    // Each worker has one core, so collecting on other threads would only take time from the other workers.
    execArgv: ['--single-threaded-gc', ...process.execArgv.filter((flag) => INHERITED_FLAGS.test(flag))],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
}

/** Runs trials one at a time in a process of its own, which no crash and no lack of memory gets out of. */
export class TrialProcess {
  private child?: ChildProcess;
  private readonly sent = new Set<string>();
  private isClosed = false;

  /** @param codes - The user's methods that may be run. */
  constructor(private readonly codes: Codes = new Map()) {}

  /** As `runTrial`. It also rejects if closed meanwhile. */
  async run(job: TrialJob, blobs: Blobs): Promise<TrialResult> {
    for (let attempt = 1; ; attempt++) {
      if (this.isClosed) throw new Error('The trial was cancelled.');
      const code = this.codes.get(job.method.code!);
      const reply = await (code ? this.askWithCode(job, blobs, code) : this.ask(job, blobs));
      if ('result' in reply) return reply.result;
      if ('refusal' in reply) throw new Error(reply.refusal);
      if (attempt === ATTEMPTS && !this.isClosed) {
        const error = `The trial's process died (${reply.death}).`;
        return { id: job.id, status: 'failed', error, crashed: true, seconds: 0 };
      }
    }
  }

  /** A trial that runs out of time is recorded as a crash, since another machine may be quicker. */
  private async askWithCode(job: TrialJob, blobs: Blobs, code: Code): Promise<Reply | { death: string }> {
    const scratch = mkdtempSync(join(tmpdir(), 'deconvolve-trial-'));
    const remove = (): void => rmSync(scratch, { recursive: true, force: true });
    const forget = onExit(remove);
    let isLate = false;
    const timer = setTimeout(() => {
      isLate = true;
      killWithOffspring(this.child!);
    }, 1000 * code.timeout);
    try {
      const reply = await this.ask(job, blobs, { code, scratch });
      const error = `The method was stopped at its timeout of ${code.timeout} s.`;
      return isLate && 'death' in reply
        ? { result: { id: job.id, status: 'failed', error, crashed: true, seconds: 0 } }
        : reply;
    } finally {
      clearTimeout(timer);
      remove();
      forget();
    }
  }

  private ask(job: TrialJob, blobs: Blobs, permit?: Permit): Promise<Reply | { death: string }> {
    if (!this.child?.connected) {
      this.child = start(this.codes.size > 0);
      this.sent.clear();
    }
    const { child, sent } = this;
    const hashes = blobsOf(job).filter((hash) => !sent.has(hash) && blobs.has(hash));
    for (const hash of hashes) sent.add(hash);
    return new Promise<Reply | { death: string }>((resolve, reject) => {
      child.once('message', (reply) => resolve(reply as Reply));
      child.once('error', reject);
      child.once('exit', (code, signal) => {
        this.child = undefined;
        resolve({ death: signal ?? `exit code ${code}` });
      });
      const request: Request = { job, newBlobs: hashes.map((hash) => [hash, blobs.get(hash)!]), permit };
      // A failure to send is followed by the exit.
      child.send?.(request, () => undefined);
    }).finally(() => {
      for (const event of ['message', 'error', 'exit']) child.removeAllListeners(event);
    });
  }

  close(): void {
    this.isClosed = true;
    if (this.child?.exitCode === null && this.child.signalCode === null) killWithOffspring(this.child);
  }
}
