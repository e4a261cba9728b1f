import { invalid, mistyped, option, unknownOption } from './notices';
import type { PerAxis } from './types';

/** A value as an error message should quote it. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return `'${value}'`;
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `${value}n`;
  if (Array.isArray(value)) {
    return value.length <= 4 ? `[${value.map(describe).join(', ')}]` : `an array of ${value.length} items`;
  }
  if (value instanceof Promise) return 'a Promise (is an await missing?)';
  if (ArrayBuffer.isView(value)) return `a ${value.constructor.name}`;
  if (typeof value !== 'object' || value === null) return String(value);
  const keys = Object.keys(value);
  return keys.length === 0 ? 'an empty object' : `an object with ${keys.slice(0, 5).join(', ')}`;
}

/** Rejects anything but an object whose keys are all in `known`. */
export function checkOptions(options: unknown, known: readonly string[], owner: string): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw mistyped`The options of ${owner} must be an object; received ${describe(options)}.`;
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown !== undefined)
    throw unknownOption`${owner} has no option '${option(unknown)}'; it takes ${known.join(', ')}.`;
}

/** What a number must satisfy besides being finite. `min` and `max` are inclusive. */
export interface NumberRule {
  integer?: boolean;
  above?: number;
  min?: number;
  max?: number;
}

/** What `value` must be, unless it is a finite number that satisfies the rule. */
export function numberFault(value: unknown, rule: NumberRule): string | undefined {
  const { integer = false, above = -Infinity, min = -Infinity, max = Infinity } = rule;
  if (typeof value === 'number' && Number.isFinite(value) && value > above && value >= min && value <= max) {
    if (!integer || Number.isSafeInteger(value)) return undefined;
  }
  const limits = [
    above > -Infinity ? ` above ${above}` : '',
    min > -Infinity ? ` of at least ${min}` : '',
    max < Infinity ? ` up to ${max}` : '',
  ].filter(Boolean);
  return `be a ${integer ? 'whole' : 'finite'} number${limits.join(' and')}`;
}

/** Returns `value` if it is a finite number that satisfies the rule. */
export function checkNumber(value: unknown, name: string, rule: NumberRule = {}): number {
  const fault = numberFault(value, rule);
  if (!fault) return value as number;
  const error = typeof value === 'number' ? invalid : mistyped;
  throw error`${option(name)} must ${fault}; received ${describe(value)}.`;
}

/** Returns `value` if it is one of the choices. */
export function checkChoice<T extends string>(value: unknown, name: string, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  const error = typeof value === 'string' ? invalid : mistyped;
  throw error`${option(name)} must be one of ${choices.map(describe).join(', ')}; received ${describe(value)}.`;
}

/** Returns `value` if it is true or false. */
export function checkBoolean(value: unknown, name: string): boolean {
  if (typeof value === 'boolean') return value;
  throw mistyped`${option(name)} must be true or false; received ${describe(value)}.`;
}

/** Expands one number, or checks a list, to a number for each axis. */
export function checkPerAxis(value: PerAxis, name: string, axes: number, rule: NumberRule = {}): number[] {
  if (!Array.isArray(value)) return new Array<number>(axes).fill(checkNumber(value, name, rule));
  if (value.length !== axes)
    throw invalid`${option(name)} must be one number or ${axes}, one for each axis; received ${describe(value)}.`;
  return Array.from(value, (item, axis) => checkNumber(item, `${name}[${axis}]`, rule));
}
