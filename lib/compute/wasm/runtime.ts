import { BoundedCache } from '../bounded-cache';
import { ModuleBuilder } from '../vector/code/module';
import { GROUP_BYTES, Vectors } from '../vector/code/vectors';
import { Heap } from '../vector/heap';
import { CLEAR, type KernelCall, type KernelSource } from '../vector/kernels/kernel';
import { fusedPointwise } from '../vector/kernels/pointwise';
import type { Machine, PlacedPass, Pointwise, Site, TaskRoutine } from '../vector/machine';
import type { Program } from '../workspace';
import { affordableMemory } from './address-space';
import { assemble } from './assembler';
import { PAGE_BYTES, WasmMemory } from './memory';
import { type SharedRoutine, ThreadPool } from './threads/pool';

/** Growing sets off a garbage collection, so small images get room from the start. */
const FIRST_PAGES = 128;
const MOST_KERNELS = 256;
const FLOATS = new Vectors('float32');
const TRIAL: KernelSource = { key: 'trial', generate: ({ main }) => main.vector(FLOATS.constant(0)) };

/** Stores `5 − 2 · 3`. Early versions of the instruction took their operands in another order. */
const FUSED_TRIAL: KernelSource = {
  key: 'fused trial',
  generate: ({ main }) =>
    main.store(
      main.parameters[0],
      0,
      FLOATS.op('negatedMultiplyAdd', ...[2, 3, 5].map((value) => FLOATS.constant(value))),
    ),
};

function sharedMemory(maximum: number): WebAssembly.Memory | undefined {
  try {
    return ThreadPool.isSupported()
      ? new WebAssembly.Memory({ initial: FIRST_PAGES, maximum, shared: true })
      : undefined;
  } catch {
    // A shared memory reserves its whole address range at once, which a small or restricted process cannot.
    return undefined;
  }
}

/** One memory, with the kernels and the workers that are bound to it. */
export class Runtime implements Machine {
  readonly name = 'wasm';
  readonly vectorBytes = GROUP_BYTES;
  readonly generatesCode = true;
  readonly mostThreads: number;
  private readonly memory: WasmMemory;
  readonly heap: Heap;
  readonly pool?: ThreadPool;
  /** Whether the runtime has relaxed SIMD's multiply-add. */
  readonly canFuse: boolean;
  private readonly kernels = new BoundedCache<SharedRoutine>(MOST_KERNELS);
  private routineCount = 0;

  /** Throws where WebAssembly is missing, lacks SIMD, or may not be compiled. */
  constructor() {
    const maximum = Math.floor(affordableMemory() / PAGE_BYTES);
    const shared = sharedMemory(maximum);
    this.memory = new WasmMemory(shared ?? new WebAssembly.Memory({ initial: FIRST_PAGES, maximum }));
    this.heap = new Heap(this.memory);
    this.pool = shared && new ThreadPool(shared, () => (current = undefined));
    this.mostThreads = this.pool?.mostThreads ?? 1;
    this.load(TRIAL);
    const clear = this.load(CLEAR).run;
    this.memory.clear = (address, bytes) => clear(address, bytes, 0);
    this.canFuse = this.tryFusing();
  }

  load({ key, generate }: KernelSource): SharedRoutine {
    return this.kernels.get(key, () => {
      const builder = new ModuleBuilder(this.canFuse);
      generate(builder);
      const module = new WebAssembly.Module(assemble(builder, this.pool !== undefined));
      const { run } = new WebAssembly.Instance(module, { engine: { memory: this.memory.pages } }).exports;
      return { id: this.nextRoutineId(), run: run as TaskRoutine, source: { module } };
    });
  }

  pointwise(job: Pointwise, { layout }: Site): KernelCall & { workBytes: number } {
    return { workBytes: 0, ...fusedPointwise(layout.vectors, job) };
  }

  compile(pass: PlacedPass, { requestedThreads }: Site): Program {
    const routines = pass.kernels.map((kernel) => this.load(kernel));
    // Kernels take 32-bit integers; converting now spares every call a boxed number.
    const [scratch, words] = [pass.scratch | 0, pass.words.map((address) => address | 0)];
    const runs = new Map(routines.map(({ id, run }) => [id, run]));
    const { tasks, threads, scratchStep } = pass;
    const shared = { tasks, threads, routines, runs, words, scratch, scratchStep };
    const pool = threads > 1 && ThreadPool.canShare(shared) ? this.pool : undefined;
    return () => {
      if (pool?.isWorthUsing(pass.pixels, requestedThreads)) return pool.run(shared);
      for (let task = 0; task < tasks; task++) {
        for (let i = 0; i < routines.length; i++) routines[i].run(task, scratch, words[i]);
      }
    };
  }

  nextRoutineId(): number {
    return ++this.routineCount;
  }

  private tryFusing(): boolean {
    const address = this.heap.allocate(16);
    try {
      this.load(FUSED_TRIAL).run(address, 0, 0);
      return this.memory.view(Float32Array, address, 1)[0] === -1;
    } catch {
      return false;
    } finally {
      this.heap.free(address);
    }
  }
}

let current: Runtime | undefined;
let isUnavailable = false;

/** The runtime that all calls share and reuse, or nothing if WebAssembly SIMD cannot run here. */
export function wasmRuntime(): Runtime | undefined {
  try {
    return isUnavailable ? undefined : (current ??= new Runtime());
  } catch {
    isUnavailable = true;
    return undefined;
  }
}

/** A WebAssembly memory cannot shrink, so an idle runtime is left to the garbage collector, and its workers end. */
export function releaseWasmMemory(): void {
  if (current?.heap.top !== 0) return;
  current.pool?.abandon();
  current = undefined;
}
