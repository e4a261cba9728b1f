import type { TaskRoutine } from '../../vector/machine';

/**
 * The words of shared memory through which threads divide a pass. Its tasks are cut into chunks, and each thread gets a
 * range of them. A thread takes chunks from the front of its own range, which keeps its data in its own cache from one
 * pass to the next, and then from the back of the others', so that a thread that is late or absent is never waited for.
 */
export const CONTROL = {
  /** The pass's number, shifted left by `threadBits`, and how many threads may work on it. */
  pass: 0,
  /** Workers that are asleep and need waking. */
  sleepers: 16,
  /** Chunks not yet finished, and whether one of them threw. */
  pending: 32,
  failed: 33,
  tasks: 48,
  chunks: 49,
  scratch: 50,
  scratchStep: 51,
  callCount: 52,
  /** A cache line for each thread, which begins with its range: the pass's number, the first chunk, and the end. */
  ranges: 64,
  rangeStep: 16,
  /** A routine's number and the address of its arguments, for each call of a task. */
  calls: 1088,
  threadBits: 7,
  chunkBits: 9,
  passBits: 13,
} as const;

export const MOST_THREADS = 64;
export const MOST_CHUNKS = 2 ** CONTROL.chunkBits - 1;
export const MOST_CALLS = 2048;
export const CONTROL_WORDS = CONTROL.calls + 2 * MOST_CALLS;

/**
 * Claims and runs chunks of a pass until none is left. Workers run this from its source text, so it may use nothing
 * but its arguments.
 */
export function workOnPass(
  control: Int32Array,
  at: typeof CONTROL,
  pass: number,
  thread: number,
  routines: ReadonlyMap<number, TaskRoutine>,
): void {
  const threads = pass & ((1 << at.threadBits) - 1);
  const mask = (1 << at.chunkBits) - 1;
  for (let turn = 0; turn < threads;) {
    const slot = at.ranges + ((thread + turn) % threads) * at.rangeStep;
    const range = Atomics.load(control, slot);
    if (range >> (2 * at.chunkBits) !== pass >> at.threadBits) return;
    const first = (range >> at.chunkBits) & mask;
    const end = range & mask;
    if (first === end) turn++;
    else if (
      Atomics.compareExchange(control, slot, range, turn === 0 ? range + mask + 1 : range - 1) === range
    ) {
      // The pass cannot end while this chunk is pending, so its description holds still.
      const chunk = turn === 0 ? first : end - 1;
      const scratch = (control[at.scratch] + thread * control[at.scratchStep]) | 0;
      const last = Math.floor(((chunk + 1) * control[at.tasks]) / control[at.chunks]);
      try {
        for (let task = Math.floor((chunk * control[at.tasks]) / control[at.chunks]); task < last; task++) {
          for (let call = at.calls; call < at.calls + 2 * control[at.callCount]; call += 2) {
            routines.get(control[call])!(task, scratch, control[call + 1]);
          }
        }
      } catch (error) {
        Atomics.store(control, at.failed, 1);
        throw error;
      } finally {
        if (Atomics.sub(control, at.pending, 1) === 1 && thread > 0) Atomics.notify(control, at.pending);
      }
    }
  }
}
