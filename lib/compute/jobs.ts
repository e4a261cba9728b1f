import { Arena } from './vector/arena';
import { plannedThreads } from './vector/pass';
import { wasmRuntime } from './wasm/runtime';

/** A JavaScript function that does one task of a job, and where a worker finds it. Its module must import nothing. */
export interface TaskFunction<Job> {
  run(job: Job, task: number): void;
  path: string | undefined;
  name: string;
}

export interface JobSize<Job> {
  tasks: number;
  /** The work, as the pixels of a sweep with transforms that would take as long. */
  pixels: number;
  /** The typed arrays that the tasks write, each task its own part. */
  outputs: readonly (keyof Job)[];
  threads: number | undefined;
}

type Numbers = Float64Array;

/** A job larger than this is not copied, since the engine's memory would stay that large. */
const MOST_SHARED_BYTES = 2 ** 29;

/** Runs the tasks of a job of plain numbers and typed arrays, on several threads if that pays. */
export function runJob<Job extends object>(
  { run, path, name }: TaskFunction<Job>,
  job: Job,
  size: JobSize<Job>,
): void {
  const { tasks, pixels, outputs } = size;
  const runtime = wasmRuntime();
  const arrays = Object.entries(job).filter(([, value]) => ArrayBuffer.isView(value)) as [string, Numbers][];
  const threads = runtime ? Math.min(tasks, plannedThreads(runtime, pixels, size.threads)) : 1;
  const bytes = arrays.reduce((total, [, array]) => total + array.byteLength, 0);
  if (
    !runtime ||
    !path ||
    threads === 1 ||
    bytes > MOST_SHARED_BYTES ||
    !runtime.pool!.isWorthUsing(pixels, size.threads)
  ) {
    for (let task = 0; task < tasks; task++) run(job, task);
    return;
  }
  const arena = new Arena(runtime.heap);
  const id = runtime.nextRoutineId();
  try {
    const copies = arrays.map(([key, array]) => {
      const address = arena.allocate(array.byteLength);
      const type = (array instanceof Uint8Array ? Uint8Array : array.constructor) as Float64ArrayConstructor;
      const copy = runtime.heap.memory.view(type, address, array.length);
      copy.set(array);
      return [key, copy];
    });
    const shared: Job = { ...job, ...Object.fromEntries(copies) };
    const routine = { id, run: (task: number) => run(shared, task), source: { path, name, job: shared } };
    runtime.pool!.run({
      tasks,
      threads,
      routines: [routine],
      runs: new Map([[id, routine.run]]),
      words: [0],
      scratch: 0,
      scratchStep: 0,
    });
    for (const key of outputs) (job[key] as Numbers).set(shared[key] as Numbers);
  } finally {
    runtime.pool!.forget(id);
    arena.dispose();
  }
}
