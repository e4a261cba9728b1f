// Kernels are built once as trees of these nodes. WebAssembly encodes them at run time, and the addon is compiled from them.
import type { Precision } from '../../../image/types';

export interface VectorType {
  readonly precision: Precision;
  readonly bytes: number;
  readonly lanes: number;
  readonly laneBytes: number;
}

/** Integers are unsigned, and as wide as an address. */
export type IntegerOperation = 'differs' | 'below' | 'add' | 'sub' | 'mul' | 'div' | 'rem' | 'and' | 'select';

/** `min` and `max` give their first operand unless the second is strictly beyond it. */
export type VectorOperation =
  | 'add'
  | 'sub'
  | 'mul'
  | 'div'
  | 'min'
  | 'max'
  | 'abs'
  | 'neg'
  | 'sqrt'
  | 'multiplyAdd'
  | 'negatedMultiplyAdd'
  | 'greater'
  | 'and'
  | 'or'
  | 'xor'
  | 'addBits'
  | 'shiftBitsLeft'
  | 'shiftBitsRight';

/** A variable. As code, it reads its value. */
export interface Local {
  kind: 'local';
  index: number;
  type?: VectorType;
}

/** An expression. It gives a vector if it has a `type`, and otherwise an integer. */
export type Code =
  | Local
  | { kind: 'integer'; value: number; type?: undefined }
  | { kind: 'integers'; op: IntegerOperation; operands: Code[]; type?: undefined }
  | { kind: 'loadOffset' | 'loadWord'; address: Code; offset: number; type?: undefined }
  | { kind: 'load' | 'loadSplat'; address: Code; offset: number; type: VectorType }
  | { kind: 'bits'; pattern: bigint; type: VectorType }
  | { kind: 'vectors'; op: VectorOperation; operands: Code[]; type: VectorType }
  | { kind: 'shuffle'; operands: [Code, Code]; lanes: readonly number[]; type: VectorType }
  | { kind: 'pick'; operand: Code; lanes: readonly number[]; type: VectorType };

export type Action =
  | { kind: 'set'; local: Local; value: Code }
  | { kind: 'store'; address: Code; offset: number; value: Code }
  | { kind: 'addNumber'; target: Code; source: Code; factor?: Code; type: VectorType }
  | { kind: 'clear'; address: Code; bytes: Code }
  | { kind: 'loop'; body: Action[]; condition: Code }
  | { kind: 'branch'; condition: Code; ifTrue: Action[]; ifFalse: Action[] }
  | { kind: 'choose'; index: Code; cases: Action[][] }
  | { kind: 'call'; routine: number; operands: Code[] }
  | { kind: 'return' }
  | { kind: 'steerV8'; body: Action[] }
  | { kind: 'prefetch'; address: Code; offset: number };
