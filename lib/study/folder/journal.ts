import { randomUUID } from 'node:crypto';
import { appendFileSync, closeSync, createReadStream, fsyncSync, mkdirSync, openSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { groups } from 'd3-array';
import { fileError } from '../../io/paths';
import { hashOf } from '../hash';
import { type Engine, type EngineShare, type Plan, TRIAL_VERSION, type TrialResult } from '../types';
import { type Stamp, checkStamp } from './manifest';

interface Entry extends Stamp {
  result: TrialResult;
}

/** Gives nothing for a line that was cut short or damaged: its trial simply runs again. */
function parseEntry(line: string): Entry | undefined {
  try {
    const { checksum, ...entry } = JSON.parse(line);
    return checksum === hashOf(entry) ? entry : undefined;
  } catch {
    return undefined;
  }
}

/**
 * The results so far, a line of JSON each. Every run appends to a new file of its own, so that none needs a lock,
 * none writes after another's torn line, and files from elsewhere can be copied in.
 */
export class Journal {
  private readonly entries = new Map<string, Entry>();
  private readonly folder: string;
  private readonly path: string;
  private file?: number;

  constructor(
    out: string,
    private readonly plan: Plan,
  ) {
    this.folder = join(out, 'journal');
    this.path = join(this.folder, `${randomUUID()}.jsonl`);
  }

  /** Reads what earlier runs found, except their crashes. */
  async load(): Promise<void> {
    const names = await readdir(this.folder).catch((error) => {
      if (error.code === 'ENOENT') return [];
      throw fileError('read', this.folder, error);
    });
    for (const name of names.filter((name) => name.endsWith('.jsonl')).sort()) {
      const path = join(this.folder, name);
      const input = createReadStream(path);
      try {
        for await (const line of createInterface({ input })) this.accept(parseEntry(line), path);
      } finally {
        input.destroy();
      }
    }
  }

  private accept(entry: Entry | undefined, path: string): void {
    if (!entry) return;
    checkStamp(entry, TRIAL_VERSION, this.plan, path);
    const { result } = entry;
    if (result.status === 'failed' && result.crashed) return;
    // A failure can be one machine's lack of memory, so a success elsewhere stands.
    if (this.get(result.id)?.status !== 'ok') this.entries.set(result.id, entry);
  }

  get(id: string): TrialResult | undefined {
    return this.entries.get(id)?.result;
  }

  engineOf(id: string): Engine {
    return this.entries.get(id)!.engine;
  }

  /** The engines that gave the results, in the order of the study's trials. */
  engines(): EngineShare[] {
    const all = this.plan.jobs.flatMap(({ id }) => this.entries.get(id)?.engine ?? []);
    return groups(all, ({ fingerprint, continues }) => fingerprint + continues).map(([, same]) => ({
      ...same[0],
      trials: same.length,
    }));
  }

  add(result: TrialResult, engine: Engine): void {
    const entry: Entry = { version: TRIAL_VERSION, studyId: this.plan.id, engine, result };
    try {
      if (this.file === undefined) {
        mkdirSync(this.folder, { recursive: true });
        this.file = openSync(this.path, 'ax');
      }
      appendFileSync(this.file, `${JSON.stringify({ ...entry, checksum: hashOf(entry) })}\n`);
    } catch (error) {
      throw fileError('write', this.path, error);
    }
    this.entries.set(result.id, entry);
  }

  close(): void {
    if (this.file === undefined) return;
    try {
      fsyncSync(this.file);
    } finally {
      closeSync(this.file);
      this.file = undefined;
    }
  }
}
