import { formatBytes } from '../../image/create';

export const CACHE_LINE = 64;

/** The constructor of a typed array. */
export interface ArrayType<Values> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): Values;
  readonly BYTES_PER_ELEMENT: number;
}

/** One range of addresses from 0, which starts as zeros. */
export interface Memory {
  /** The size that it cannot pass. */
  readonly limit: number;
  /** Makes at least this many bytes usable, or throws. */
  growTo(bytes: number): void;
  clear(address: number, bytes: number): void;
  /** Growing may empty a view. */
  view<Values>(type: ArrayType<Values>, address: number, length: number): Values;
}

interface Block {
  address: number;
  bytes: number;
}

/** First-fit allocation in a memory. Blocks start on a cache line. */
export class Heap {
  /** In order of address. */
  private readonly used: Block[] = [];
  private everUsed = 0;

  constructor(readonly memory: Memory) {}

  /** The end of the last block in use. */
  get top(): number {
    const last = this.used.at(-1);
    return last ? last.address + last.bytes : 0;
  }

  /** Returns the address of zeroed memory. */
  allocate(size: number): number {
    // Five extra lines keep arrays of a power-of-two size from competing for the same cache sets.
    const bytes = (Math.ceil(size / CACHE_LINE) + 5) * CACHE_LINE;
    let address = CACHE_LINE;
    let index = 0;
    for (; index < this.used.length && this.used[index].address - address < bytes; index++) {
      address = this.used[index].address + this.used[index].bytes;
    }
    this.growTo(address + bytes);
    // Fresh pages are zero already, and cost nothing until they are touched.
    if (address < this.everUsed) this.memory.clear(address, Math.min(bytes, this.everUsed - address));
    this.everUsed = Math.max(this.everUsed, address + bytes);
    this.used.splice(index, 0, { address, bytes });
    return address;
  }

  free(address: number): void {
    this.used.splice(
      this.used.findLastIndex((block) => block.address === address),
      1,
    );
  }

  /** Records that the memory is fresh zeros again from `address`, which is not below {@link top}. */
  forgetFrom(address: number): void {
    this.everUsed = Math.min(this.everUsed, address);
  }

  private growTo(bytes: number): void {
    try {
      this.memory.growTo(bytes);
    } catch (cause) {
      throw new RangeError(
        `The computation needs at least ${formatBytes(bytes)} of memory, which this runtime cannot provide; the limit is ${formatBytes(this.memory.limit)} at best.`,
        { cause },
      );
    }
  }
}
