import { MEMORY_LIMIT } from '../../image/create';
import { spareAddressSpace } from '../address-space';

/** Without this flag Node reserves {@link GUARDED_BYTES} for any WebAssembly memory, so as not to check its bounds. */
export const UNGUARDING_FLAG = '--disable-wasm-trap-handler';
const GUARDED_BYTES = 10 * 2 ** 30;
/** Node aborts if its own heap cannot grow, so this much is left for it. */
const RESERVE = 2 ** 29;

/** The most that the engine's memory may grow to, or 0 if reserving it would leave Node too little. */
export function affordableMemory(): number {
  const spare = spareAddressSpace();
  if (spare === Infinity) return MEMORY_LIMIT;
  const isGuarded = ![...process.execArgv, process.env.NODE_OPTIONS].join().includes(UNGUARDING_FLAG);
  if (isGuarded && spare >= GUARDED_BYTES) return spare < GUARDED_BYTES + RESERVE ? 0 : MEMORY_LIMIT;
  return Math.min(MEMORY_LIMIT, spare / 2);
}

/** A worker with a small code range, its stack and the allocator's arenas. */
const WORKER_BYTES = 2 ** 28;

/** How many workers can start. Node aborts if one of them finds no room. */
export const affordableWorkers = (): number =>
  Math.max(0, Math.floor((spareAddressSpace() - RESERVE) / WORKER_BYTES));
