// The addon cannot make code for each sweep, so one kernel interprets those that it was not built with. It holds a few vectors in registers, and
// an order combines them with as many from memory. So the cost of choosing an order is shared between those vectors.
import type { Operator } from '../expression';
import { WORD_BYTES, int } from '../vector/code/integers';
import type { Code, Local } from '../vector/code/nodes';
import type { Routine } from '../vector/code/routine';
import type { Vectors } from '../vector/code/vectors';
import { addToPartialSum, eachChunk, emitOperation, withoutSpares } from '../vector/kernels/arithmetic';
import { type Kernel, defineKernel } from '../vector/kernels/kernel';
import { REACH, isReached } from '../vector/kernels/reach';
import { EXTENT } from '../vector/machine';

/** The vectors that are held at once. */
export const HELD = 8;

/** Where an operand lies. A slot is `HELD` vectors of scratch memory. */
export type Space = 'slot' | 'band' | 'field' | 'spectrum' | 'scalar' | 'weights';

export interface Order {
  action: Operator | 'load' | 'store' | 'sum' | 'withoutSpares';
  space: Space;
  /** Whether the operand from memory comes first. */
  isReversed?: boolean;
}

const WRITABLE: Space[] = ['slot', 'band', 'field', 'spectrum'];
const READABLE: Space[] = [...WRITABLE, 'scalar'];
export const COMMUTATIVE: readonly Operator[] = ['add', 'mul'];
const ORDERED: readonly Operator[] = ['sub', 'div', 'min', 'max', 'above', 'keepAbove'];
const UNARY: readonly Operator[] = ['abs', 'sqrt', 'log'];

const ORDERS: Order[] = [
  ...READABLE.flatMap((space) => [
    ...['load' as const, ...COMMUTATIVE, ...ORDERED].map((action) => ({ action, space })),
    ...ORDERED.map((action) => ({ action, space, isReversed: true })),
  ]),
  ...WRITABLE.map((space) => ({ action: 'store' as const, space })),
  ...[...UNARY, 'sum' as const].map((action) => ({ action, space: 'slot' as const })),
  ...(['mul', 'withoutSpares'] as const).map((action) => ({ action, space: 'weights' as const })),
];

export const opcodeOf = ({ action, space, isReversed }: Order): number =>
  ORDERS.findIndex(
    (order) => order.action === action && order.space === space && !order.isReversed === !isReversed,
  );

function emitOrder(routine: Routine, vectors: Vectors, order: Order, address: Local, held: Local[]): void {
  const { action, space, isReversed } = order;
  if (action === 'sum') {
    const total = held.reduce<Code>((a, b) => vectors.op('add', a, b), vectors.load(address));
    return routine.store(address, 0, total);
  }
  const splat = space === 'scalar' && routine.vector(vectors.loadSplat(address));
  held.forEach((value, i) => {
    const offset = vectors.bytes * (space === 'spectrum' ? 2 * i : space === 'weights' ? i & 1 : i);
    if (action === 'store') return routine.store(address, offset, value);
    const operand = splat || vectors.load(address, offset);
    if (action === 'load') return routine.set(value, operand);
    if (action === 'withoutSpares') return routine.set(value, withoutSpares(vectors, value, operand));
    const operands = UNARY.includes(action) ? [value] : isReversed ? [operand, value] : [value, operand];
    routine.set(value, emitOperation(routine, vectors, action, operands));
  });
}

/** An order is two words: its opcode and its operand's address. Each sum has a vector of scratch memory, from `totals`. */
const NAMES = ['orders', 'orderCount', 'totals', 'sums', 'partialSums', ...EXTENT, ...REACH] as const;

export function interpreter(vectors: Vectors): Kernel<(typeof NAMES)[number]> {
  const { bytes } = vectors;
  return defineKernel(`interpreter ${vectors.name}`, NAMES, ({ main: routine }, given) => {
    const [task, scratch] = routine.parameters;
    const [start, totals] = [
      routine.integer(int.mul(task, given.taskBytes)),
      routine.integer(int.add(scratch, given.totals)),
    ];

    const interpret = (count: number, offset: Local, stop: Local): void => {
      const fits = int.below(count * bytes - 1, int.sub(stop, offset));
      const origins: Record<Space, Code | number> = {
        slot: scratch,
        band: int.add(scratch, int.sub(offset, start)),
        field: offset,
        spectrum: int.add(offset, offset),
        scalar: 0,
        weights: int.add(int.mul(task, vectors.pairBytes), int.and(offset, bytes)),
      };
      const step = (): void => {
        const held = Array.from({ length: count }, () => routine.vector(vectors.constant(0)));
        routine.walk(given.orders, given.orderCount, 2 * WORD_BYTES, (entry) => {
          const base = routine.integer(int.word(entry, 1));
          const emit = (order: Order): void =>
            emitOrder(routine, vectors, order, routine.integer(int.add(base, origins[order.space])), held);
          routine.choose(
            int.word(entry),
            ORDERS.map((order) => () => emit(order)),
          );
        });
        routine.advance(offset, count * bytes);
      };
      routine.branch(fits, () => routine.doWhile(step, fits));
    };

    const eachTotal = (body: (total: Local, partial: Code) => void): void =>
      routine.branch(given.sums, () =>
        routine.walk(0, given.sums, bytes, (at) => {
          const total = routine.integer(int.add(totals, at));
          body(total, int.add(int.add(given.partialSums, int.mul(int.mul(task, given.sums), bytes)), at));
        }),
      );

    routine.proceedIf(int.and(isReached(task, given), int.differs(given.orderCount, 0)));
    routine.walk(start, given.runs, given.runStep, (first) => {
      const [offset, end] = [routine.integer(first), routine.integer(int.add(first, given.runBytes))];
      eachChunk(routine, vectors, offset, end, (stop) => {
        eachTotal((total) => routine.store(total, 0, vectors.constant(0)));
        for (const count of [HELD, 1]) interpret(count, offset, stop);
        eachTotal((total, partial) =>
          addToPartialSum(routine, vectors, routine.vector(vectors.load(total)), partial, 0),
        );
        routine.set(offset, stop);
      });
    });
  });
}
