import { i32 } from '../assembler/integers';
import { type Layout, PAIR_BYTES } from '../layout';
import { type KernelCall, loadArguments } from './arguments';
import type { Direction } from './codelet';
import { emitLineTransform } from './line';

export type ColumnAxis = 'height' | 'depth';

/** Transforms one strip of a signal in place, down its rows or through its planes. */
export function columnTransform(
  layout: Layout,
  axis: ColumnAxis,
  direction: Direction,
  addresses: { signal: number; table: number },
): KernelCall {
  const { vectors, depth, height } = layout;
  const planeBytes = layout.planePitch * PAIR_BYTES;
  const [stride, lines, lineStep] =
    axis === 'height' ? [PAIR_BYTES, depth, planeBytes] : [planeBytes, height, PAIR_BYTES];
  const values = { ...addresses, lines, lineStep, stripBytes: layout.stripPitch * PAIR_BYTES };
  return {
    key: `columns ${vectors.precision} ${layout[axis]} ${stride} ${direction}`,
    words: Object.values(values),
    generate(module) {
      const { main } = module;
      const [strip, scratch] = main.parameters;
      const { signal, table, lines, lineStep, stripBytes } = loadArguments(main, values);
      const transform = emitLineTransform(module, { length: layout[axis], stride, direction, vectors });
      main.walk(i32.add(signal, i32.mul(strip, stripBytes)), lines, lineStep, (line) =>
        main.call(transform, line, table, scratch),
      );
    },
  };
}
