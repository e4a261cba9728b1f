import { BoundedCache } from '../bounded-cache';
import { affordableMemory } from './address-space';
import { ModuleBuilder } from './assembler/module';
import { VECTORS, v128 } from './assembler/vectors';
import { Heap, PAGE_BYTES } from './heap';
import type { TaskRoutine } from './threads/control';
import { type SharedRoutine, ThreadPool } from './threads/pool';

/**
 * How to generate a kernel, which does one task of a pass: `(task, scratch, words)`. No other task uses `scratch`
 * meanwhile, and `words` is the address of the kernel's arguments. Tasks are independent, so they may run in any order.
 * Equal keys must mean equal code.
 */
export interface KernelSource {
  key: string;
  generate(module: ModuleBuilder): void;
}

/** Growing sets off a garbage collection, so small images get room from the start. */
const FIRST_PAGES = 128;
const MOST_KERNELS = 256;
const TRIAL: KernelSource = {
  key: 'trial',
  generate: ({ main }) => main.vector(VECTORS.float32.constant(0)),
};

const CLEAR: KernelSource = {
  key: 'clear',
  generate: ({ main }) => main.clear(main.parameters[0], main.parameters[1]),
};

/** Stores `5 − 2 · 3`. Early versions of the instruction took their operands in another order. */
const FUSED_TRIAL: KernelSource = {
  key: 'fused trial',
  generate({ main }) {
    const { float32 } = VECTORS;
    main.emit(
      v128.store(
        main.parameters[0],
        0,
        float32.op('negatedMultiplyAdd', ...[2, 3, 5].map((value) => float32.constant(value))),
      ),
    );
  },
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
export class Runtime {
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
    this.heap = new Heap(shared ?? new WebAssembly.Memory({ initial: FIRST_PAGES, maximum }));
    this.pool = shared && new ThreadPool(shared, () => (current = undefined));
    this.load(TRIAL);
    const clear = this.load(CLEAR).run;
    this.heap.clear = (address, bytes) => clear(address, bytes, 0);
    this.canFuse = this.tryFusing();
  }

  load({ key, generate }: KernelSource): SharedRoutine {
    return this.kernels.get(key, () => {
      const builder = new ModuleBuilder(this.canFuse);
      generate(builder);
      const module = new WebAssembly.Module(builder.encode(this.pool !== undefined));
      const { run } = new WebAssembly.Instance(module, { engine: { memory: this.heap.memory } }).exports;
      return { id: this.nextRoutineId(), run: run as TaskRoutine, source: { module } };
    });
  }

  nextRoutineId(): number {
    return ++this.routineCount;
  }

  private tryFusing(): boolean {
    const address = this.heap.allocate(16);
    try {
      this.load(FUSED_TRIAL).run(address, 0, 0);
      return this.heap.float32[address / 4] === -1;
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
