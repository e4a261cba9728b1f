// Prints kernels as C, for the build. The types and macros are those of native/kernels.h.
import { ModuleBuilder } from '../vector/code/module';
import type { Action, Code, IntegerOperation, VectorOperation, VectorType } from '../vector/code/nodes';
import type { Routine } from '../vector/code/routine';
import type { Pointwise } from '../vector/machine';
import { catalogue } from './catalogue';

const typeName = (type?: VectorType): string => (type ? `${type.precision}x${type.lanes}` : 'word');
const asBits = (type: VectorType, value: string): string => `(${typeName(type)}_bits)${value}`;

const INTEGER_SIGNS: Partial<Record<IntegerOperation, string>> = {
  differs: '!=',
  below: '<',
  add: '+',
  sub: '-',
  mul: '*',
  and: '&',
};
const FLOAT_SIGNS: Partial<Record<VectorOperation, string>> = {
  add: '+',
  sub: '-',
  mul: '*',
  div: '/',
  greater: '>',
};
const BIT_SIGNS: Partial<Record<VectorOperation, string>> = {
  and: '&',
  or: '|',
  xor: '^',
  addBits: '+',
  shiftBitsLeft: '<<',
  shiftBitsRight: '>>',
};

/** The most that is added to an address after its check. The memory has slack for that. */
const LONGEST_OFFSET = 2 ** 15;

/** Every access to memory goes through `AT`, which checks it. */
function at(type: string, address: Code, offset = 0): string {
  if (!(offset >= 0 && offset <= LONGEST_OFFSET)) throw new Error(`A kernel has an offset of ${offset}.`);
  return `AT(${type}, ${expression(address)}, ${offset})`;
}

function vectorOperation({ op, operands, type }: Code & { kind: 'vectors' }): string {
  const [name, values] = [typeName(type), operands.map(expression)];
  if (FLOAT_SIGNS[op]) return `(${name})(${values.join(` ${FLOAT_SIGNS[op]} `)})`;
  if (!BIT_SIGNS[op]) return `${name}_${op}(${values.join(', ')})`;
  return `(${name})(${values.map((value, i) => (operands[i].type ? asBits(type, value) : value)).join(` ${BIT_SIGNS[op]} `)})`;
}

function expression(code: Code): string {
  const name = typeName(code.type);
  switch (code.kind) {
    case 'local':
      return `v${code.index}`;
    case 'integer':
      return `${code.value}ul`;
    case 'integers': {
      const [a, b, condition] = code.operands.map(expression);
      if (code.op === 'select') return `(${condition} ? ${a} : ${b})`;
      return INTEGER_SIGNS[code.op] ? `(${a} ${INTEGER_SIGNS[code.op]} ${b})` : `word_${code.op}(${a}, ${b})`;
    }
    case 'loadOffset':
      return `(word)${at('offset', code.address, code.offset)}`;
    case 'loadWord':
    case 'load':
      return at(name, code.address, code.offset);
    case 'loadSplat':
      return `(${at(code.type.precision, code.address, code.offset)} - (${name}){0})`;
    case 'bits':
      return `(${name})((${name}_bits){0} + 0x${code.pattern.toString(16)}u)`;
    case 'vectors':
      return vectorOperation(code);
    case 'shuffle':
      return `SHUFFLE(${[name, ...code.operands.map(expression), ...code.lanes].join(', ')})`;
    case 'pick':
      return `(${name}){${code.lanes.map((lane) => `${expression(code.operand)}[${lane}]`).join(', ')}}`;
  }
}

function block(actions: Action[], kernel: number): string {
  return `{\n${actions.map((action) => statement(action, kernel)).join('\n')}\n}`;
}

function statement(action: Action, kernel: number): string {
  switch (action.kind) {
    case 'set':
      return `${expression(action.local)} = ${expression(action.value)};`;
    case 'store':
      return `${at(typeName(action.value.type), action.address, action.offset)} = ${expression(action.value)};`;
    case 'addNumber': {
      const [target, ...factors] = [
        action.target,
        action.source,
        ...(action.factor ? [action.factor] : []),
      ].map((address) => at(action.type.precision, address));
      return `${target} += ${factors.join(' * ')};`;
    }
    case 'clear':
      return `CLEAR(${expression(action.address)}, ${expression(action.bytes)});`;
    case 'loop':
      return `do ${block(action.body, kernel)} while (${expression(action.condition)});`;
    case 'branch':
      return `if (${expression(action.condition)}) ${block(action.ifTrue, kernel)} else ${block(action.ifFalse, kernel)}`;
    case 'choose': {
      const cases = action.cases.map((body, i) => `case ${i}: ${block(body, kernel)} break;`);
      return `switch (${expression(action.index)}) {\n${cases.join('\n')}\ndefault: return false;\n}`;
    }
    case 'call':
      return `REQUIRE(routine_${kernel}_${action.routine}(memory, limit, ${action.operands.map(expression).join(', ')}));`;
    case 'return':
      return 'return true;';
    case 'steerV8':
      return '';
    case 'prefetch':
      return `PREFETCH(${expression(action.address)} + ${action.offset});`;
  }
}

function definition({ index, locals, body }: Routine, kernel: number): string {
  const declarations = locals.map((local) => `${typeName(local.type)} ${expression(local)};`).join(' ');
  return `ROUTINE(routine_${kernel}_${index}) {\n${declarations}\n${block(body, kernel)}\nreturn true;\n}`;
}

/** The kernels for vectors of one width. They never fuse a multiplication with an addition, so that all widths agree. */
export function kernelsInC(vectorBytes: number, sweeps: readonly Pointwise[]): string {
  const kernels = catalogue(vectorBytes, sweeps);
  const definitions = kernels.flatMap(({ key, generate }, kernel) => {
    const module = new ModuleBuilder(false);
    generate(module);
    return [`// ${key}`, ...module.routines.map((routine) => definition(routine, kernel)).reverse()];
  });
  return [
    '#include "kernels.h"',
    `_Static_assert(${LONGEST_OFFSET} + ${vectorBytes} <= SLACK, "offsets could pass the slack");`,
    ...definitions,
    `const Kernel kernels[] = {${kernels.map(({ key }, kernel) => `{${JSON.stringify(key)}, routine_${kernel}_0}`).join(',\n')}};`,
    `const word kernel_count = ${kernels.length}, vector_bytes = ${vectorBytes};\n`,
  ].join('\n');
}
