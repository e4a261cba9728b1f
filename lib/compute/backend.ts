import { FLOAT_ARRAYS, PRECISIONS, checkMemory } from '../image/create';
import { type Notice, notice, refuse } from '../image/notices';
import { checkChoice, checkNumber } from '../image/options';
import { formatShape, sizeOf } from '../image/shape';
import type { Precision } from '../image/types';
import { PortableWorkspace } from './portable/workspace';
import { UNGUARDING_FLAG, spareAddressSpace } from './wasm/address-space';
import { fastLength } from './wasm/radices';
import { wasmRuntime } from './wasm/runtime';
import { WasmWorkspace } from './wasm/workspace';
import type { BackendName, Frame, Workspace } from './workspace';

/** Options of every function that runs on the engine. */
export interface EngineOptions {
  /** Defaults to `'float32'`, unless the input is float64 or a plain array. */
  precision?: Precision;
  /** `'auto'`, the default, takes WebAssembly wherever the runtime has its SIMD instructions. */
  backend?: 'auto' | BackendName;
  /** The most threads to use. By default, as many as there are cores, where the image is large enough to gain. Results do not depend on it. */
  threads?: number;
}

export const ENGINE_OPTIONS = ['precision', 'backend', 'threads'] as const;
export const ENGINE_TABLE = {
  precision: { rule: PRECISIONS, value: 'type', help: 'the arithmetic; follows the input unless given' },
  backend: { rule: ['auto', 'wasm', 'portable'], value: 'name', help: 'the engine; by default the fastest' },
  threads: { rule: { integer: true, min: 1 }, value: 'count', help: 'the most threads to use' },
} as const;

export function chooseBackend({ backend = 'auto' }: EngineOptions): BackendName {
  if (checkChoice(backend, 'backend', ENGINE_TABLE.backend.rule) === 'portable') return 'portable';
  if (wasmRuntime()) return 'wasm';
  if (backend === 'auto') return 'portable';
  throw refuse.unavailable`{backend} is 'wasm', but this runtime cannot run WebAssembly SIMD; use 'auto' or 'portable'.`;
}

/** Says so if `'auto'` must take the portable back end because of a limit that the user can mend. */
export function fallbackNotices(options: EngineOptions): Notice[] {
  if ((options.backend ?? 'auto') !== 'auto' || wasmRuntime() || spareAddressSpace() === Infinity) return [];
  const advice = `Set NODE_OPTIONS=${UNGUARDING_FLAG}, or raise the limit to 12 GiB.`;
  return [
    notice.slowBackend`The limit on address space (ulimit -v) leaves no room for WebAssembly, so the far slower portable back end is in use. ${advice}`,
  ];
}

let hasWarned = false;

/** Refuses a computation that would hold too many arrays of the frame's size. */
export function checkCapacity({ shape, precision }: Frame, arrays: number): void {
  checkMemory(
    arrays * sizeOf(shape) * FLOAT_ARRAYS[precision].BYTES_PER_ELEMENT,
    `Work on a ${formatShape(shape)} ${precision} frame`,
  );
}

/** The caller must dispose of the workspace. */
export function openWorkspace(frame: Frame, options: EngineOptions): Workspace {
  if (options.threads !== undefined) checkNumber(options.threads, 'threads', ENGINE_TABLE.threads.rule);
  return chooseBackend(options) === 'wasm'
    ? new WasmWorkspace(frame, wasmRuntime()!, options.threads)
    : new PortableWorkspace(frame);
}

/** Lends a workspace to `work`, and disposes of it however that ends. */
export function withWorkspace<T>(frame: Frame, options: EngineOptions, work: (workspace: Workspace) => T): T {
  // These callers have no list of warnings to give back.
  for (const { message, code } of hasWarned ? [] : fallbackNotices(options)) {
    process.emitWarning(message, { code });
    hasWarned = true;
  }
  const workspace = openWorkspace(frame, options);
  try {
    return work(workspace);
  } finally {
    workspace.dispose();
  }
}

/** The length of at least `minimum` that a back end transforms fastest. */
export function paddedLength(minimum: number, backend: BackendName): number {
  return backend === 'wasm' ? fastLength(minimum) : 2 ** Math.ceil(Math.log2(minimum));
}
