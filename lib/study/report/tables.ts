import { range } from 'd3-array';
import { type Estimate, INTERVAL } from './estimate';
import { formatEstimate } from './numbers';
import {
  type Condition,
  FACTORS,
  FACTOR_NAMES,
  type Quantity,
  type Summary,
  describeCondition,
  differenceOf,
  meanOf,
  methodPairs,
} from './summary';

export interface Entry {
  value: string;
  /** A difference whose interval excludes zero. */
  marked: boolean;
  /** Given if it is less than the number of realisations. */
  count?: number;
}

export interface Row {
  labels: string[];
  entries: Entry[];
}

/** A table for reading, in no format yet. */
export interface Table {
  title: string;
  caption: string;
  titles: string[];
  rows: Row[];
}

interface Column {
  title: string;
  estimate(condition: Condition): Estimate;
}

/** So many fit across a page. Further columns go in another table. */
const MOST_COLUMNS = { means: 5, differences: 4 };
/** With more methods than this, the tables compare each with the first alone. */
export const MOST_METHODS_ALL_PAIRED = 4;

export function cellsOf({ labels, entries }: Row): string[] {
  const text = ({ value, marked, count }: Entry): string =>
    `${value}${marked ? ' *' : ''}${count === undefined ? '' : ` (n = ${count})`}`;
  return [...labels, ...entries.map(text)];
}

function captionOf({ study, conditions, varied }: Summary, paired: boolean, rows: Row[]): string {
  const fixed = FACTOR_NAMES.filter((factor) => !varied.includes(factor));
  const entries = rows.flatMap((row) => row.entries);
  const mean = paired ? 'Mean difference on the same noisy frames' : 'Mean';
  return [
    study.realisations === 1
      ? 'One realisation, so there are no intervals.'
      : `${mean} ± half-width of its ${INTERVAL} (Student's t), over ${study.realisations} realisations.`,
    entries.some(({ marked }) => marked) && 'An asterisk marks an interval that excludes zero.',
    entries.some(({ count }) => count !== undefined) && 'Where n is given, only n realisations had a value.',
    fixed.length > 0 && `${describeCondition(conditions[0], fixed)}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function tabulate(summary: Summary, title: string, kind: keyof typeof MOST_COLUMNS, all: Column[]): Table[] {
  const { study, conditions, varied } = summary;
  const paired = kind === 'differences';
  const entryOf = (estimate: Estimate): Entry => ({
    value: formatEstimate(estimate),
    marked: paired && Math.abs(estimate.mean) > estimate.margin,
    count: estimate.count < study.realisations ? estimate.count : undefined,
  });
  const parts = Math.ceil(all.length / MOST_COLUMNS[kind]);
  const width = Math.ceil(all.length / parts);
  return range(parts).map((part) => {
    const columns = all.slice(part * width, (part + 1) * width);
    const rows = conditions.map((condition) => ({
      labels: varied.map((factor) => condition.names[factor]),
      entries: columns.map((column) => entryOf(column.estimate(condition))),
    }));
    return {
      title: parts > 1 ? `${title} (${part + 1} of ${parts})` : title,
      caption: captionOf(summary, paired, rows),
      titles: [...varied.map((factor) => FACTORS[factor]), ...columns.map((column) => column.title)],
      rows,
    };
  });
}

/** For each metric the means and then the paired differences, and last the costs. */
export function tablesOf(summary: Summary): Table[] {
  const names = summary.study.methods.map(({ name }) => name);
  const pairs = methodPairs(summary.study).filter(
    ([, earlier]) => earlier === 0 || names.length <= MOST_METHODS_ALL_PAIRED,
  );
  const means = (quantity: Quantity): Table[] =>
    tabulate(
      summary,
      quantity.name,
      'means',
      names.map((title, i) => ({ title, estimate: ({ trials }) => meanOf(trials[i], quantity) })),
    );
  const differences = (metric: Quantity): Table[] =>
    tabulate(
      summary,
      `${metric.name}: paired differences`,
      'differences',
      pairs.map(([later, earlier]) => ({
        title: `${names[later]} − ${names[earlier]}`,
        estimate: ({ trials }) => differenceOf(trials[later], trials[earlier], metric),
      })),
    );
  return [
    ...summary.metrics.flatMap((metric) => [...means(metric), ...differences(metric)]),
    ...summary.costs.flatMap(means),
  ];
}
