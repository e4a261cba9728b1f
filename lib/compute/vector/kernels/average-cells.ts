import { int } from '../code/integers';
import type { Code } from '../code/nodes';
import { GROUP_BYTES, type Vectors } from '../code/vectors';
import { type Kernel, defineKernel } from './kernel';

/** One run of an `Averaging`, with `stride` in bytes and `factor` an address. Scratch memory keeps the stride before. */
export function averageCells(widest: Vectors): Kernel<'table' | 'count' | 'stride' | 'factor'> {
  const vectors = widest.within(GROUP_BYTES);
  return defineKernel(
    `average cells ${vectors.name}`,
    ['table', 'count', 'stride', 'factor'],
    ({ main }, { table, count, stride, factor }) => {
      const [task, before] = main.parameters;
      const first = main.integer(int.add(table, int.mul(task, int.mul(count, stride))));
      const last = main.integer(int.add(first, int.mul(int.sub(count, 1), stride)));
      const scale = main.vector(vectors.loadSplat(factor));
      main.walk(first, count, stride, (own) => {
        const behind = main.integer(int.select(before, own, int.differs(own, first)));
        const ahead = main.integer(int.select(int.add(own, stride), own, int.differs(own, last)));
        main.walk(0, int.div(stride, vectors.bytes), vectors.bytes, (offset) => {
          const values = [behind, own, ahead].map((start): Code =>
            main.vector(vectors.load(int.add(start, offset))),
          );
          main.store(int.add(before, offset), 0, values[1]);
          main.store(
            int.add(own, offset),
            0,
            vectors.op(
              'mul',
              values.reduce((a, b) => vectors.op('add', a, b)),
              scale,
            ),
          );
        });
      });
    },
  );
}
