import { FLOAT_ARRAYS } from '../../../image/create';
import type { Precision } from '../../../image/types';
import { type Integer, integer } from './integers';
import type { Action, Code, VectorOperation, VectorType } from './nodes';

/** WebAssembly's vectors are this wide. A wider vector is several such groups side by side. */
export const GROUP_BYTES = 16;

/** The vector instructions of one precision and width. */
export class Vectors implements VectorType {
  readonly laneBytes: number;
  readonly lanes: number;
  readonly groupLanes: number;
  /** A vector of real parts followed by a vector of imaginary parts. */
  readonly pairBytes: number;
  readonly name: string;

  constructor(
    readonly precision: Precision,
    readonly bytes = GROUP_BYTES,
  ) {
    this.laneBytes = FLOAT_ARRAYS[precision].BYTES_PER_ELEMENT;
    this.lanes = bytes / this.laneBytes;
    this.groupLanes = GROUP_BYTES / this.laneBytes;
    this.pairBytes = 2 * bytes;
    this.name = `${precision}x${this.lanes}`;
  }

  /** The same precision in vectors that are no wider than `bytes`. */
  within(bytes: number): Vectors {
    return new Vectors(this.precision, Math.min(bytes, this.bytes));
  }

  eachLane<T>(valueOf: (lane: number) => T): T[] {
    return Array.from({ length: this.lanes }, (_, lane) => valueOf(lane));
  }

  op(op: VectorOperation, ...operands: Code[]): Code {
    return { kind: 'vectors', op, operands, type: this };
  }

  constant(value: number): Code {
    const lane = new BigUint64Array(1);
    new FLOAT_ARRAYS[this.precision](lane.buffer)[0] = value;
    return this.bits(lane[0]);
  }

  /** A constant given by the bit pattern of a lane. */
  bits(pattern: bigint): Code {
    return { kind: 'bits', pattern, type: this };
  }

  load(address: Integer, offset = 0): Code {
    return { kind: 'load', address: integer(address), offset, type: this };
  }

  /** One number from memory, in every lane. */
  loadSplat(address: Integer, offset = 0): Code {
    return { kind: 'loadSplat', address: integer(address), offset, type: this };
  }

  /** Adds the one number at `source`, times any at `factor`, to that at `target`, which must be cheap to evaluate. */
  addNumber(target: Code, source: Code, factor?: Code): Action {
    return { kind: 'addNumber', target, source, factor, type: this };
  }

  /** Takes lanes by number from `a` followed by `b`. */
  shuffle(a: Code, b: Code, lanes: readonly number[]): Code {
    return { kind: 'shuffle', operands: [a, b], lanes, type: this };
  }

  /** Takes lanes from a variable of another width, or of less precision. */
  pick(operand: Code, laneOf: (lane: number) => number): Code {
    return { kind: 'pick', operand, lanes: this.eachLane(laneOf), type: this };
  }
}
