// Shares --max-memory out between Node, the images that are held and the solver.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { formatBytes } from '../../image/create';
import { tooLarge } from '../../image/notices';
import type { Companions } from '../files/companions';

export const DEFAULT_MAX_MEMORY = 2e9;
/** Node, the library's code, its workers and the buffers of reading and writing. */
const PROCESS_BYTES = 130e6;
const LEAST_WORKING_BYTES = 20e6;
export const LEAST_MAX_MEMORY = PROCESS_BYTES + LEAST_WORKING_BYTES;

/** What the process may still take. */
export class MemoryBudget {
  readonly spare: number;

  constructor(
    readonly limit: number,
    companions: Companions,
    /** The most that the back end can work in. */
    readonly engineLimit: number,
  ) {
    const held = Object.values(companions).reduce((sum, image) => sum + (image.data?.byteLength ?? 0), 0);
    this.spare = limit - PROCESS_BYTES - held;
    if (this.spare < LEAST_WORKING_BYTES)
      throw tooLarge`The files of --background, --mask, --weights, --flat and --variance are held whole, and take ${formatBytes(held)}; ${this.advice(LEAST_WORKING_BYTES)}.`;
  }

  /** What the solver may work in beside `held` bytes of images. */
  workingBytes(held: number): number {
    return Math.min(this.engineLimit, this.spare - held);
  }

  /** Whether `held` bytes of images leave room for tiles. */
  canHold(held: number): boolean {
    return this.spare - held >= LEAST_WORKING_BYTES;
  }

  /** How to make room for these bytes, and for tiles. */
  advice(bytes: number): string {
    const needed = this.limit - this.spare + bytes + LEAST_WORKING_BYTES;
    return `raise --max-memory to ${Math.ceil(needed / 1e6)}M or more`;
  }
}

let collector: (() => void) | undefined;

/** V8 lets some 100 MB of dead typed arrays pile up before it looks for them, whatever the limit. */
export function collectGarbage(): void {
  if (!collector) {
    setFlagsFromString('--expose-gc');
    // Over a long run, the space for young objects would grow by 30 MB or more.
    setFlagsFromString('--semi-space-growth-factor=1');
    collector = runInNewContext('gc') as () => void;
  }
  collector();
}
