import { int } from '../code/integers';
import type { ModuleBuilder } from '../code/module';
import type { Code, Local } from '../code/nodes';
import type { Routine } from '../code/routine';

/** How to generate a kernel. Equal keys must mean equal code. */
export interface KernelSource {
  key: string;
  generate(module: ModuleBuilder): void;
}

/** A kernel with the words that it takes as arguments. */
export interface KernelCall extends KernelSource {
  words: readonly number[];
}

export interface Kernel<Name extends string> extends KernelSource {
  with(values: Record<Name, number>): KernelCall;
}

/** Loads a table of words, under their names. */
export function loadWords<Name extends string>(
  routine: Routine,
  table: Code,
  names: readonly Name[],
): Record<Name, Local> {
  return Object.fromEntries(names.map((name, i) => [name, routine.integer(int.word(table, i))])) as Record<
    Name,
    Local
  >;
}

/**
 * A kernel that does one task of a pass: `(task, scratch, words)`. No other task uses `scratch` meanwhile, and `words`
 * is the address of the named arguments. Tasks are independent, so they may run in any order.
 */
export function defineKernel<const Name extends string>(
  key: string,
  names: readonly Name[],
  emit: (module: ModuleBuilder, given: Record<Name, Local>) => void,
): Kernel<Name> {
  const generate: KernelSource['generate'] = (module) =>
    emit(module, loadWords(module.main, module.main.parameters[2], names));
  return { key, generate, with: (values) => ({ key, generate, words: names.map((name) => values[name]) }) };
}

/** `(address, bytes)`: writes zeros. */
export const CLEAR: KernelSource = {
  key: 'clear',
  generate: ({ main }) => main.clear(main.parameters[0], main.parameters[1]),
};
