import { expect } from 'chai';
import fc from 'fast-check';
import { Heap } from '../../lib/compute/vector/heap';
import { WasmMemory } from '../../lib/compute/wasm/memory';
import { expectProperty, expectRefusal } from '../support/assertions';

describe('the heap', () => {
  it('hands out zeroed blocks that never overlap, in any order of use', () => {
    const step = fc.record({
      words: fc.integer({ min: 1, max: 30000 }),
      freeOne: fc.boolean(),
      which: fc.nat(),
    });
    const property = fc.property(fc.array(step, { minLength: 10 }), (steps) => {
      const heap = new Heap(new WasmMemory(new WebAssembly.Memory({ initial: 1 })));
      const live = [];
      const contents = ({ address, words }) => heap.memory.view(Int32Array, address, words);
      for (const { words, freeOne, which } of steps) {
        if (freeOne && live.length > 0) heap.free(live.splice(which % live.length, 1)[0].address);
        const block = { address: heap.allocate(4 * words), words };
        expect(contents(block).filter((word) => word === 0)).to.have.length(words);
        contents(block).fill(block.address);
        live.push(block);
      }
      for (const block of live)
        expect(contents(block).every((word) => word === block.address)).to.equal(true);
    });
    expectProperty(property, 15);
  });

  it('reuses freed memory, and stays usable after refusing a block', () => {
    const heap = new Heap(new WasmMemory(new WebAssembly.Memory({ initial: 1, maximum: 20 })));
    const first = heap.allocate(1e6);
    expectRefusal(() => heap.allocate(1e6), '1.9 MiB');
    heap.free(first);
    expect(heap.allocate(1e6)).to.equal(first);
  });
});
