import { FLOAT_ARRAYS } from '../../image/create';
import type { FloatArray, Precision } from '../../image/types';
import { OFFSET_BYTES, WORD_BYTES } from './code/integers';
import type { ArrayType, Heap } from './heap';

/** The allocations of one workspace, freed together. */
export class Arena {
  private readonly addresses: number[] = [];
  private readonly named = new Map<unknown, unknown>();

  constructor(private readonly heap: Heap) {}

  allocate(bytes: number): number {
    const address = this.heap.allocate(bytes);
    this.addresses.push(address);
    return address;
  }

  /** What `create` gave when `key` was first asked for. */
  once<Value>(key: unknown, create: () => Value): Value {
    if (!this.named.has(key)) this.named.set(key, create());
    return this.named.get(key) as Value;
  }

  storeOffsets(values: ArrayLike<number>): number {
    const address = this.allocate(OFFSET_BYTES * values.length);
    this.heap.memory.view(Int32Array, address, values.length).set(values);
    return address;
  }

  storeWords(values: readonly number[], address = this.allocate(WORD_BYTES * values.length)): number {
    const halves = this.heap.memory.view(Uint32Array, address, 2 * values.length);
    for (let i = 0; i < values.length; i++) {
      halves[2 * i] = values[i];
      halves[2 * i + 1] = values[i] / 2 ** 32;
    }
    return address;
  }

  storeFloats(values: ArrayLike<number>, precision: Precision): number {
    const address = this.allocate(FLOAT_ARRAYS[precision].BYTES_PER_ELEMENT * values.length);
    this.floats(address, values.length, precision).set(values);
    return address;
  }

  /** Valid until the next allocation. */
  floats(address: number, length: number, precision: Precision): FloatArray {
    return this.heap.memory.view(FLOAT_ARRAYS[precision] as ArrayType<FloatArray>, address, length);
  }

  /** Gives a valid view whenever it is called, and makes a new one only if the last has been emptied. */
  lastingFloats(address: number, length: number, precision: Precision): () => FloatArray {
    let view = this.floats(address, length, precision);
    return () => (view.length === length ? view : (view = this.floats(address, length, precision)));
  }

  /** Gives a function that frees whatever is allocated from now on. */
  mark(): () => void {
    const [addresses, names] = [this.addresses.length, this.named.size];
    return () => this.freeFrom(addresses, names);
  }

  dispose(): void {
    this.freeFrom(0, 0);
  }

  private freeFrom(addresses: number, names: number): void {
    for (const address of this.addresses.splice(addresses).reverse()) this.heap.free(address);
    for (const key of [...this.named.keys()].slice(names)) this.named.delete(key);
  }
}
