import { MEMORY_LIMIT } from '../../image/create';
import type { ArrayType, Memory } from '../vector/heap';

export const PAGE_BYTES = 65536;

/** A WebAssembly memory, which can only grow. */
export class WasmMemory implements Memory {
  readonly limit = MEMORY_LIMIT;

  /** JavaScript fills shared memory a word at a time, so a kernel can take this over. */
  clear = (address: number, bytes: number): void => void this.view(Uint8Array, address, bytes).fill(0);

  constructor(readonly pages: WebAssembly.Memory) {}

  growTo(bytes: number): void {
    const missing = bytes - this.pages.buffer.byteLength;
    if (missing > 0) this.pages.grow(Math.ceil(missing / PAGE_BYTES));
  }

  view<Values>(type: ArrayType<Values>, address: number, length: number): Values {
    return new type(this.pages.buffer, address, length);
  }
}
