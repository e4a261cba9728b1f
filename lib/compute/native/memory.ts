import { MEMORY_LIMIT } from '../../image/create';
import { spareAddressSpace } from '../address-space';
import type { ArrayType, Memory } from '../vector/heap';
import type { Addon } from './addon';

/** The memory grows in steps, since every step costs a system call and a new buffer. */
const STEP = 2 ** 24;

/** The machine's memory, or a container's share of it; and under `ulimit -v`, half of the addresses that are left. */
function affordableBytes(): number {
  const installed = process.getBuiltinModule('node:os').totalmem();
  const bytes = Math.max(MEMORY_LIMIT, Math.min(installed, process.constrainedMemory() || Infinity));
  return STEP * Math.floor(Math.min(bytes, spareAddressSpace() / 2) / STEP);
}

/** The addon's memory. It never moves, so views stay valid. */
export class NativeMemory implements Memory {
  readonly limit = affordableBytes();
  private size = 0;
  /** As much of the start as one buffer can hold. */
  private first = new ArrayBuffer(0);

  constructor(
    private readonly addon: Addon,
    readonly clear: (address: number, bytes: number) => void,
  ) {
    addon.reserve(this.limit);
    // Some runtimes forbid buffers on outside memory, which is better learnt now.
    this.growTo(1);
  }

  growTo(bytes: number): void {
    if (bytes <= this.size) return;
    const size = STEP * Math.ceil(bytes / STEP);
    this.addon.growTo(size);
    if (this.size < MEMORY_LIMIT) this.first = this.addon.view(0, Math.min(size, MEMORY_LIMIT));
    this.size = size;
  }

  view<Values>(type: ArrayType<Values>, address: number, length: number): Values {
    const bytes = length * type.BYTES_PER_ELEMENT;
    return address + bytes <= this.first.byteLength
      ? new type(this.first, address, length)
      : new type(this.addon.view(address, bytes), 0, length);
  }
}
