import { checkMemory, FLOAT_ARRAYS, MEMORY_LIMIT, PRECISIONS } from '../image/create';
import { type Notice, notice, refuse } from '../image/notices';
import { checkChoice, checkNumber } from '../image/options';
import { asVolume, formatShape, sizeOf } from '../image/shape';
import type { Precision } from '../image/types';
import { spareAddressSpace } from './address-space';
import { nativeRuntime, releaseNativeMemory } from './native/runtime';
import { PortableWorkspace } from './portable/workspace';
import type { Machine } from './vector/machine';
import { fastLength } from './vector/radices';
import { VectorWorkspace } from './vector/workspace';
import { UNGUARDING_FLAG } from './wasm/address-space';
import { releaseWasmMemory, wasmRuntime } from './wasm/runtime';
import type { BackendName, Frame, Workspace } from './workspace';

/** Options of every function that runs on the engine. */
export interface EngineOptions {
  /** Defaults to `'float32'`, unless the input is float64 or a plain array. */
  precision?: Precision;
  /** `'auto'`, the default, takes the native addon where it loads, and otherwise WebAssembly. */
  backend?: 'auto' | BackendName;
  /** The most threads to use. By default, as many as there are cores, where the image is large enough to gain. Results do not depend on it. */
  threads?: number;
}

export const ENGINE_OPTIONS = ['precision', 'backend', 'threads'] as const;
export const ENGINE_TABLE = {
  precision: { rule: PRECISIONS, value: 'type', help: 'the arithmetic; follows the input unless given' },
  backend: {
    rule: ['auto', 'native', 'wasm', 'portable'],
    value: 'name',
    help: 'the engine; by default the fastest',
  },
  threads: { rule: { integer: true, min: 1 }, value: 'count', help: 'the most threads to use' },
} as const;

/** Frames of fewer rows would leave most lanes of the addon's wide vectors empty. */
const LEAST_NATIVE_ROWS = 9;

/** What runs a back end on vectors, or nothing for the portable one. */
function chooseMachine({ backend = 'auto' }: EngineOptions, shape?: readonly number[]): Machine | undefined {
  if (checkChoice(backend, 'backend', ENGINE_TABLE.backend.rule) === 'portable') return undefined;
  const isThin = shape !== undefined && asVolume(shape, 1)[1] < LEAST_NATIVE_ROWS;
  if (backend === 'wasm' || (backend === 'auto' && isThin)) {
    if (wasmRuntime()) return wasmRuntime();
    if (backend === 'wasm')
      throw refuse.unavailable`{backend} is 'wasm', but this runtime cannot run WebAssembly SIMD; use 'auto' or 'portable'.`;
  }
  const native = nativeRuntime();
  if (typeof native !== 'string') return native;
  if (backend === 'auto') return wasmRuntime();
  throw refuse.unavailable`{backend} is 'native', but ${native}; use 'auto'.`;
}

export const chooseBackend = (options: EngineOptions): BackendName =>
  chooseMachine(options)?.name ?? 'portable';

/** The most memory that one computation may take. */
export const memoryLimit = (options: EngineOptions, shape?: readonly number[]): number =>
  Math.max(MEMORY_LIMIT, chooseMachine(options, shape)?.heap.memory.limit ?? 0);

/** The back end that `'auto'` takes here, and why. */
export function describeBackend(): { backend: BackendName; reason: string } {
  const [backend, native] = [chooseBackend({}), nativeRuntime()];
  if (typeof native !== 'string')
    return { backend, reason: `the addon loaded, and this processor has ${native.addon.instructions}` };
  return { backend, reason: backend === 'wasm' ? native : `${native}, and WebAssembly SIMD cannot run here` };
}

/**
 * Hands the engine's memory back to the system. The engine otherwise keeps as much as its largest call needed, so that
 * later calls start quickly. Calls that are under way, and operators that are not yet disposed of, keep theirs.
 *
 * @example
 * ```ts
 * import { releaseMemory, richardsonLucy } from 'ndarray-deconvolve';
 *
 * richardsonLucy([1, 4, 6, 4, 1], [0.25, 0.5, 0.25]);
 * releaseMemory();
 * ```
 */
export function releaseMemory(): void {
  releaseNativeMemory();
  releaseWasmMemory();
}

/** Says so if `'auto'` must take the portable back end because of a limit that the user can mend. */
export function fallbackNotices(options: EngineOptions): Notice[] {
  if ((options.backend ?? 'auto') !== 'auto' || chooseMachine(options) || spareAddressSpace() === Infinity)
    return [];
  const advice = `Set NODE_OPTIONS=${UNGUARDING_FLAG}, or raise the limit to 12 GiB.`;
  return [
    notice.slowBackend`The limit on address space (ulimit -v) leaves no room for WebAssembly, so the far slower portable back end is in use. ${advice}`,
  ];
}

let hasWarned = false;

/** Refuses a computation that would hold too many arrays of the frame's size. */
export function checkCapacity({ shape, precision }: Frame, arrays: number, options: EngineOptions): void {
  const [bytes, subject] = [
    sizeOf(shape) * FLOAT_ARRAYS[precision].BYTES_PER_ELEMENT,
    `${formatShape(shape)} ${precision} frame`,
  ];
  checkMemory(arrays * bytes, `Work on a ${subject}`, memoryLimit(options, shape));
}

/** The caller must dispose of the workspace. */
export function openWorkspace(frame: Frame, options: EngineOptions): Workspace {
  if (options.threads !== undefined) checkNumber(options.threads, 'threads', ENGINE_TABLE.threads.rule);
  const machine = chooseMachine(options, frame.shape);
  return machine ? new VectorWorkspace(frame, machine, options.threads) : new PortableWorkspace(frame);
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
  return backend === 'portable' ? 2 ** Math.ceil(Math.log2(minimum)) : fastLength(minimum);
}
