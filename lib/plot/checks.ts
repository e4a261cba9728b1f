import { invalid, mistyped, option, say } from '../image/notices';
import { checkNumber, checkOptions, describe } from '../image/options';

/** Names the items of a list that must not be empty. */
export function checkList<T>(list: readonly T[], name: string, example: string): [T, string][] {
  const error = Array.isArray(list) ? invalid : mistyped;
  if (!Array.isArray(list) || list.length === 0)
    throw error`${option(name)} must be a list of one or more, such as ${example}; received ${describe(list)}.`;
  return Array.from(list, (item, i) => [item, `${name}[${i}]`]);
}

export function checkRange(range: readonly number[], name: string, above?: number): [number, number] {
  const message = say`${option(name)} must be [low, high], with low below high; received ${describe(range)}.`;
  if (!Array.isArray(range) || range.length !== 2) throw mistyped`${message}`;
  const [low, high] = Array.from(range, (limit, i) => checkNumber(limit, `${name}[${i}]`, { above }));
  if (low >= high) throw invalid`${message}`;
  return [low, high];
}

/** A length in the figure's pixels. */
export function checkLength(value: unknown, name: string): number {
  return checkNumber(value, name, { integer: true, min: 16, max: 8192 });
}

/** Like `checkOptions`, for an item that is not the options of a call, and that needs the key `required`. */
export function checkItem(item: object, name: string, known: readonly string[], required: string): void {
  if (typeof item !== 'object' || item === null || !(required in item))
    throw mistyped`${option(name)} must be an object with ${required}; received ${describe(item)}.`;
  checkOptions(item, known, name);
}
