import type { TaskRoutine } from '../../vector/machine';
import { CONTROL, workOnPass } from './control';

/** What a worker makes a routine from: a kernel, or a function of `(job, task)` that a module exports. */
export type RoutineSource = { module: object } | { path: string; name: string; job: object };

/** Gives a worker a routine, or without a source takes it away. */
export interface RoutineMessage {
  id: number;
  source?: RoutineSource;
}

export interface WorkerData {
  memory: WebAssembly.Memory;
  control: Int32Array;
  port: object;
  thread: number;
}

/** A worker's whole life. It runs from its source text, so it may use nothing but its arguments. */
function serve(load: NodeJS.Require, at: typeof CONTROL, work: typeof workOnPass): void {
  const threads = load('node:worker_threads');
  const { memory, control, port, thread }: WorkerData = threads.workerData;
  const known = new Map<number, TaskRoutine>();
  for (let seen = 0; ;) {
    // The next pass usually follows at once, and waking a sleeper takes longer than a small pass does.
    let pass = seen;
    for (let spins = 0; spins < 60_000 && pass === seen; spins++) pass = Atomics.load(control, at.pass);
    if (pass === seen) {
      Atomics.add(control, at.sleepers, 1);
      Atomics.wait(control, at.pass, seen);
      Atomics.sub(control, at.sleepers, 1);
      continue;
    }
    seen = pass;
    for (let mail; (mail = threads.receiveMessageOnPort(port));) {
      const { id, source }: RoutineMessage = mail.message;
      try {
        if (!source) known.delete(id);
        else if ('path' in source) known.set(id, load(source.path)[source.name].bind(undefined, source.job));
        else
          known.set(
            id,
            new WebAssembly.Instance(source.module, { engine: { memory } }).exports.run as TaskRoutine,
          );
      } catch {
        // A bundler may have left no module to load. The calling thread then does those passes alone.
      }
    }
    let canHelp = thread < (pass & ((1 << at.threadBits) - 1));
    for (let call = 0; call < control[at.callCount]; call++)
      canHelp &&= known.has(control[at.calls + 2 * call]);
    if (canHelp) work(control, at, pass, thread, known);
  }
}

/** The worker as a script, so that there is no file for a bundler or a notebook to find. */
export function workerScript(): string {
  return `(${serve})(require, ${JSON.stringify(CONTROL)}, ${workOnPass})`;
}
