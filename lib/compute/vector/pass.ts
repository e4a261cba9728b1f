import type { Program } from '../workspace';
import type { KernelCall } from './kernels/kernel';
import type { Machine, Site } from './machine';

/** A number of independent tasks, each of which runs the same kernels in turn. */
export interface Pass {
  tasks: number;
  calls: readonly KernelCall[];
  scratchBytes: number;
  /** The work, as the pixels of a sweep with transforms that would take as long. */
  pixels: number;
}

/** With less to do than this, a thread costs more in meeting the others than it saves. */
const LEAST_PIXELS_PER_THREAD = 24_000;
/** Memory limits the passes before more threads than this could help. */
const MOST_THREADS_UNASKED = 16;
/** The processor prefetches past the end of one thread's scratch memory, and would take cache lines from the next. */
const [PAGE, PAGES_BETWEEN_SCRATCHES] = [4096, 2];

let cores: number | undefined;

/** How many threads to plan a pass over this many pixels for. */
export function plannedThreads(
  { mostThreads }: Machine,
  pixels: number,
  requested: number | undefined,
): number {
  if (mostThreads === 1) return 1;
  cores ??= process.getBuiltinModule('node:os').availableParallelism();
  const most = requested ?? Math.min(cores, MOST_THREADS_UNASKED);
  return Math.max(1, Math.min(most, mostThreads, Math.floor(pixels / LEAST_PIXELS_PER_THREAD)));
}

export function compilePass(site: Site, { tasks, calls, scratchBytes, pixels }: Pass): Program {
  const { machine, arena } = site;
  const threads = Math.min(tasks, plannedThreads(machine, pixels, site.requestedThreads));
  const scratchStep = (Math.ceil(scratchBytes / PAGE) + PAGES_BETWEEN_SCRATCHES) * PAGE;
  const scratch = arena.once(`scratch ${threads * scratchStep}`, () => arena.allocate(threads * scratchStep));
  const words = calls.map((call) => arena.storeWords(call.words));
  return machine.compile({ tasks, threads, kernels: calls, words, scratch, scratchStep, pixels }, site);
}
