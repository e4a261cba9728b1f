import { FLOAT_ARRAYS } from '../../../image/create';
import type { Precision } from '../../../image/types';
import { type Code, unsigned } from './encoding';
import { type Integer, integer } from './integers';

export const VECTOR_BYTES = 16;

function simd(opcode: number, ...operands: Code[]): Code {
  return [operands, 0xfd, unsigned(opcode)];
}

/** The instructions that do not depend on what the lanes hold. */
export const v128 = {
  load: (address: Integer, offset = 0): Code => [simd(0, integer(address)), 0, unsigned(offset)],
  store: (address: Integer, offset: number, value: Code): Code => [
    simd(11, integer(address), value),
    0,
    unsigned(offset),
  ],
  and: (a: Code, b: Code): Code => simd(78, a, b),
  xor: (a: Code, b: Code): Code => simd(81, a, b),
  or: (a: Code, b: Code): Code => simd(80, a, b),
};

/** Opcodes for float32 and float64 lanes. `min` and `max` are the single-instruction forms, pmin and pmax. */
const OPCODES = {
  loadSplat: [9, 10],
  splat: [19, 20],
  greater: [68, 74],
  shiftBitsLeft: [171, 203],
  shiftBitsRight: [173, 205],
  addBits: [174, 206],
  abs: [224, 236],
  neg: [225, 237],
  sqrt: [227, 239],
  add: [228, 240],
  sub: [229, 241],
  mul: [230, 242],
  div: [231, 243],
  min: [234, 246],
  max: [235, 247],
  multiplyAdd: [261, 263],
  negatedMultiplyAdd: [262, 264],
} as const;

export type VectorOperation = keyof typeof OPCODES;

/** The SIMD instructions of one precision. */
export class Vectors {
  readonly laneBytes: number;
  readonly lanes: number;

  constructor(readonly precision: Precision) {
    this.laneBytes = FLOAT_ARRAYS[precision].BYTES_PER_ELEMENT;
    this.lanes = VECTOR_BYTES / this.laneBytes;
  }

  op(operation: VectorOperation, ...operands: Code[]): Code {
    return simd(OPCODES[operation][this.precision === 'float32' ? 0 : 1], ...operands);
  }

  constant(value: number): Code {
    return this.fromLaneBytes(FLOAT_ARRAYS[this.precision].of(value).buffer);
  }

  /** A constant given by the bit pattern of a lane. */
  bits(pattern: bigint): Code {
    return this.fromLaneBytes(BigUint64Array.of(pattern).buffer.slice(0, this.laneBytes));
  }

  /** One number from memory, in every lane. */
  loadSplat(address: Integer, offset = 0): Code {
    return [this.op('loadSplat', integer(address)), 0, unsigned(offset)];
  }

  /** Adds the one number at `source`, times any at `factor`, to that at `target`, which must be cheap to evaluate. */
  addNumber(target: Code, source: Code, factor?: Code): Code {
    const [load, add, mul, store] =
      this.precision === 'float32' ? [0x2a, 0x92, 0x94, 0x38] : [0x2b, 0xa0, 0xa2, 0x39];
    return [
      target,
      target,
      load,
      0,
      0,
      source,
      load,
      0,
      0,
      factor ? [factor, load, 0, 0, mul] : [],
      add,
      store,
      0,
      0,
    ];
  }

  /** Picks lanes by number from `a` followed by `b`. */
  shuffle(a: Code, b: Code, lanes: readonly number[]): Code {
    return [
      simd(13, a, b),
      lanes.map((lane) => Array.from({ length: this.laneBytes }, (_, byte) => lane * this.laneBytes + byte)),
    ];
  }

  /** The lanes as one or two vectors of float64. */
  widen(value: Code): Code[] {
    if (this.precision === 'float64') return [value];
    return [value, this.shuffle(value, value, [2, 3, 2, 3])].map((half) => simd(95, half));
  }

  private fromLaneBytes(bytes: ArrayBufferLike): Code {
    return this.op('splat', [this.precision === 'float32' ? 0x43 : 0x44, ...new Uint8Array(bytes)]);
  }
}

export const VECTORS: Record<Precision, Vectors> = {
  float32: new Vectors('float32'),
  float64: new Vectors('float64'),
};
