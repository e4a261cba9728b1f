import { type Code, signed, unsigned } from './encoding';

/** A 32-bit address or count: computed, or known already. */
export type Integer = Code | number;

export function integer(value: Integer): Code {
  return typeof value === 'number' ? [0x41, signed(value)] : value;
}

function binary(opcode: number): (a: Integer, b: Integer) => Code {
  return (a, b) => [integer(a), integer(b), opcode];
}

export const i32 = {
  differs: binary(0x47),
  below: binary(0x49),
  add: binary(0x6a),
  sub: binary(0x6b),
  mul: binary(0x6c),
  div: binary(0x6e),
  rem: binary(0x70),
  and: binary(0x71),
  select: (condition: Code, ifTrue: Integer, ifFalse: Integer): Code => [
    integer(ifTrue),
    integer(ifFalse),
    condition,
    0x1b,
  ],
  load: (address: Integer, offset = 0): Code => [integer(address), 0x28, 0, unsigned(offset)],
};
