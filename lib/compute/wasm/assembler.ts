import type { ModuleBuilder } from '../vector/code/module';
import type { Action, Code, IntegerOperation, VectorOperation, VectorType } from '../vector/code/nodes';
import type { Routine } from '../vector/code/routine';
import { type Bytes, flatten, list, signed, sized, text, unsigned } from './encoding';

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const MOST_PAGES = 65536;
const SECTIONS = { type: 1, import: 2, function: 3, export: 7, code: 10 };
const [I32, V128] = [0x7f, 0x7b];
const [BLOCK, LOOP, IF, ELSE, END, NO_RESULT] = [0x02, 0x03, 0x04, 0x05, 0x0b, 0x40];

const INTEGER_OPCODES: Record<IntegerOperation, number> = {
  differs: 0x47,
  below: 0x49,
  add: 0x6a,
  sub: 0x6b,
  mul: 0x6c,
  div: 0x6e,
  rem: 0x70,
  and: 0x71,
  select: 0x1b,
};

/** For float32 and float64 lanes. `min` and `max` are the single-instruction forms, pmin and pmax. */
const VECTOR_OPCODES: Record<VectorOperation | 'load' | 'loadSplat' | 'splat', [number, number]> = {
  load: [0, 0],
  loadSplat: [9, 10],
  splat: [19, 20],
  greater: [68, 74],
  and: [78, 78],
  or: [80, 80],
  xor: [81, 81],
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
};
const [STORE, SHUFFLE, PROMOTE] = [11, 13, 95];

const simd = (opcode: number): Bytes => [0xfd, unsigned(opcode)];
const isSingle = ({ precision }: VectorType): boolean => precision === 'float32';
const opcodeOf = (name: keyof typeof VECTOR_OPCODES, type: VectorType): Bytes =>
  simd(VECTOR_OPCODES[name][isSingle(type) ? 0 : 1]);

function shuffle(operands: Code[], lanes: readonly number[], { laneBytes }: VectorType): Bytes {
  const bytes = lanes.map((lane) => Array.from({ length: laneBytes }, (_, byte) => lane * laneBytes + byte));
  return [operands.map(expression), simd(SHUFFLE), bytes];
}

function expression(code: Code): Bytes {
  switch (code.kind) {
    case 'local':
      return [0x20, unsigned(code.index)];
    case 'integer':
      return [0x41, signed(code.value)];
    case 'integers':
      return [code.operands.map(expression), INTEGER_OPCODES[code.op]];
    // An address here has only the low half of a word.
    case 'loadOffset':
    case 'loadWord':
      return [expression(code.address), 0x28, 0, unsigned(code.offset)];
    case 'load':
    case 'loadSplat':
      return [expression(code.address), opcodeOf(code.kind, code.type), 0, unsigned(code.offset)];
    case 'bits': {
      const lane = new Uint8Array(BigUint64Array.of(code.pattern).buffer, 0, code.type.laneBytes);
      return [isSingle(code.type) ? 0x43 : 0x44, ...lane, opcodeOf('splat', code.type)];
    }
    case 'vectors':
      return [code.operands.map(expression), opcodeOf(code.op, code.type)];
    case 'shuffle':
      return shuffle(code.operands, code.lanes, code.type);
    case 'pick': {
      const { operand, lanes, type } = code;
      const isWidened = type.precision !== operand.type!.precision;
      const picked = lanes.every((lane, i) => lane === i)
        ? expression(operand)
        : shuffle([operand, operand], isWidened ? [...lanes, ...lanes] : lanes, operand.type!);
      return [picked, isWidened ? simd(PROMOTE) : []];
    }
  }
}

function addNumber({ target, source, factor, type }: Action & { kind: 'addNumber' }): Bytes {
  const [load, add, mul, store] = isSingle(type) ? [0x2a, 0x92, 0x94, 0x38] : [0x2b, 0xa0, 0xa2, 0x39];
  const at = (address: Code): Bytes => [expression(address), load, 0, 0];
  return [expression(target), at(target), at(source), factor ? [at(factor), mul] : [], add, store, 0, 0];
}

/** Each case follows the end of one of as many nested blocks, and then leaves them all. */
function choose({ index, cases }: Action & { kind: 'choose' }): Bytes {
  return [
    [...cases, cases].map(() => [BLOCK, NO_RESULT]),
    [expression(index), 0x0e, list(cases.map((_, i) => unsigned(i))), unsigned(cases.length)],
    cases.map((body, i) => [END, body.map(statement), 0x0c, unsigned(cases.length - 1 - i)]),
    END,
  ];
}

function statement(action: Action): Bytes {
  switch (action.kind) {
    case 'set':
      return [expression(action.value), 0x21, unsigned(action.local.index)];
    case 'store':
      return [expression(action.address), expression(action.value), simd(STORE), 0, unsigned(action.offset)];
    case 'addNumber':
      return addNumber(action);
    case 'clear':
      return [expression(action.address), 0x41, 0, expression(action.bytes), 0xfc, 11, 0];
    case 'loop':
      return [LOOP, NO_RESULT, action.body.map(statement), expression(action.condition), 0x0d, 0, END];
    case 'branch':
      return [
        expression(action.condition),
        IF,
        NO_RESULT,
        action.ifTrue.map(statement),
        ELSE,
        action.ifFalse.map(statement),
        END,
      ];
    case 'choose':
      return choose(action);
    case 'call':
      return [action.operands.map(expression), 0x10, unsigned(action.routine)];
    case 'return':
      return [0x0f];
    case 'steerV8':
      return action.body.map(statement);
    case 'prefetch':
      return [];
  }
}

const routineBytes = ({ locals, body }: Routine): Bytes =>
  sized([list(locals.map(({ type }) => [1, type ? V128 : I32])), body.map(statement), END]);

const section = (name: keyof typeof SECTIONS, items: readonly (number | Bytes)[]): Bytes => [
  SECTIONS[name],
  sized(list(items)),
];

/** A module that imports `engine.memory` and exports the main routine as `run`. */
export function assemble({ routines }: ModuleBuilder, isShared: boolean): Uint8Array {
  const memory = [0x02, isShared ? [0x03, 0, unsigned(MOST_PAGES)] : [0x00, 0]];
  return Uint8Array.from(
    flatten([
      HEADER,
      section('type', [[0x60, list([I32, I32, I32]), list([])]]),
      section('import', [[text('engine'), text('memory'), memory]]),
      section(
        'function',
        routines.map(() => 0),
      ),
      section('export', [[text('run'), 0x00, 0]]),
      section('code', routines.map(routineBytes)),
    ]),
  );
}
