import { mistyped, option } from './notices';
import { type NumberRule, checkBoolean, checkChoice, checkNumber, checkOptions, describe } from './options';

/** One option: how it is checked, and how the command and the schema of studies offer it. */
export interface OptionSpec {
  /** A number's limits, the choices, or a type. Without one, the code that reads the option checks it. */
  rule?: NumberRule | readonly string[] | 'boolean' | 'function';
  default?: unknown;
  required?: boolean;
  /** One line. An option that has it gets a flag. */
  help?: string;
  /** What the flag calls its value, such as `weight`. */
  value?: string;
  /** The flag, if it is not the option's own name. */
  flag?: string;
}

export type OptionTable<Options = Record<string, unknown>> = Record<keyof Options, OptionSpec>;

/** Options in which the defaults of a table have been filled in. */
export type Settled<Options, Table> = Options & {
  [
    Name in keyof Options & keyof Table as Table[Name] extends { default: unknown } ? Name : never
  ]-?: NonNullable<Options[Name]>;
};

export function pickOptions<Table, Name extends keyof Table>(
  table: Table,
  names: readonly Name[],
): Pick<Table, Name> {
  return Object.fromEntries(names.map((name) => [name, table[name]])) as Pick<Table, Name>;
}

/** Checks options against a table, and gives a copy with the defaults filled in. */
export function settleOptions<Options extends object, Table extends OptionTable>(
  options: Options,
  table: Table,
  owner: string,
): Settled<Options, Table> {
  checkOptions(options, Object.keys(table), owner);
  const settled: Record<string, unknown> = {};
  for (const [name, { rule, default: fallback, required }] of Object.entries(table)) {
    const given = options[name as keyof Options];
    const value = (settled[name] =
      given === undefined || (given === null && rule === 'boolean') ? fallback : given);
    if ((value === undefined && !required) || !rule) continue;
    if (rule === 'boolean') checkBoolean(value, name);
    else if (Array.isArray(rule)) checkChoice(value, name, rule);
    else if (rule !== 'function') checkNumber(value, name, rule as NumberRule);
    else if (typeof value !== rule)
      throw mistyped`${option(name)} must be a function; received ${describe(value)}.`;
  }
  return settled as Settled<Options, Table>;
}
