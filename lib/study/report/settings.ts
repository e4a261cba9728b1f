import { extent, groups } from 'd3-array';
import { SOLVERS } from '../../automatic/solvers';
import type { StudyMethod } from '../file/study';
import { finished, type Summary } from './summary';
/** What says how a run went, and not how it was set. */
const UNREMARKABLE = ['method', 'maskedPixels'];

const textOf = (value: unknown): string =>
  typeof value === 'number'
    ? String(Number(value.toPrecision(4)))
    : typeof value === 'string'
      ? value
      : JSON.stringify(value);

/** Each name with its one value; or with the range of its numbers, or the list of its values. */
function describeAll(records: readonly Record<string, unknown>[]): string {
  return groups(records.flatMap(Object.entries), ([name]) => name)
    .filter(([name]) => !UNREMARKABLE.includes(name))
    .map(([name, entries]) => {
      const values = entries.map(([, value]) => value);
      const areNumbers = values.every((value) => typeof value === 'number');
      return `${name} ${[...new Set((areNumbers ? extent(values as number[]) : values).map(textOf))].join(areNumbers ? ' to ' : ' or ')}`;
    })
    .join(', ');
}

function givenTo({ method, options }: StudyMethod): Record<string, unknown> {
  const own = Object.entries(method ? SOLVERS[method].options : {}).filter(
    ([name, { help }]) => name === 'iterations' || (help && name !== 'seed'),
  );
  return {
    ...Object.fromEntries(own.flatMap(([name, { default: value }]) => (value ? [[name, value]] : []))),
    ...options,
  };
}

/** What each method is, its options with the defaults that are not zero or off, and what it chose by itself. */
export function settingsTable({ study, conditions }: Summary): { titles: string[]; rows: string[][] } {
  const rows = study.methods.map(({ name, method, module, command, code }, i) => [
    name,
    method ?? `${module ?? command!.join(' ')} (hash ${code!.slice(0, 8)})`,
    describeAll(conditions.map(({ settings }) => givenTo(settings[i]))),
    describeAll(conditions.flatMap(({ trials }) => finished(trials[i]).map(({ chosen }) => chosen ?? {}))),
  ]);
  return { titles: ['Method', 'Runs', 'Options', 'Chose by itself'], rows };
}
