import type { Code, IntegerOperation } from './nodes';

/** An address or a count: computed, or known already. */
export type Integer = Code | number;

/** Tables within a field hold 32-bit offsets. Arguments are words, which can hold any address. */
export const [OFFSET_BYTES, WORD_BYTES] = [4, 8];
/** How −1 reads from a table of offsets. */
export const NO_OFFSET = 2 ** 32 - 1;

export function integer(value: Integer): Code {
  return typeof value === 'number' ? { kind: 'integer', value } : value;
}

function operation(op: IntegerOperation): (...operands: Integer[]) => Code {
  return (...operands) => ({ kind: 'integers', op, operands: operands.map(integer) });
}

export const int = {
  differs: operation('differs'),
  below: operation('below'),
  add: operation('add'),
  sub: operation('sub'),
  mul: operation('mul'),
  div: operation('div'),
  rem: operation('rem'),
  and: operation('and'),
  /** `(ifTrue, ifFalse, condition)` */
  select: operation('select'),
  /** A product that stays a known number if it can. */
  times: (count: Integer, step: Integer): Integer => {
    if (typeof count !== 'number') return int.mul(count, step);
    return count === 0 ? 0 : typeof step === 'number' ? count * step : int.mul(count, step);
  },
  offset: (table: Integer, index = 0): Code => ({
    kind: 'loadOffset',
    address: integer(table),
    offset: index * OFFSET_BYTES,
  }),
  word: (table: Integer, index = 0): Code => ({
    kind: 'loadWord',
    address: integer(table),
    offset: index * WORD_BYTES,
  }),
};
