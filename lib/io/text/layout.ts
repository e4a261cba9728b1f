// Finds the block of values among titles, column names, row names and empty margins.
import { unreadable } from '../../image/notices';
import { isEmpty, isLabel } from './numbers';
import { type Row, excerpt, unquote } from './rows';

export interface Layout {
  /** The lines of the first and last rows of values. */
  firstLine: number;
  lastLine: number;
  /** The cells of each row that hold values, from `begin` up to `end`. */
  begin: number;
  end: number;
  rows: number;
  warnings: string[];
}

/** R's and spreadsheets' own names for columns. */
const COLUMN_NAME = /^(".*"|[A-Za-z]+\.?\d+)$/;

const isBlank = ({ cells }: Row): boolean => cells.every(isEmpty);

const countsUp = (cells: readonly string[]): boolean =>
  [0, 1].some((first) => cells.every((cell, i) => unquote(cell) === String(first + i)));

/** A title or column names. A row of values with a slip in it must not pass for one. */
function isHeading(row: Row, width: number): boolean {
  const filled = row.cells.filter((cell) => !isEmpty(cell));
  const words = filled.filter((cell) => isLabel(cell) && !/^["']?[-+.,]?\d[^a-z]*.?$/i.test(cell));
  if (words.length === filled.length) return true;
  // One word and then numbers is a named row, unless its length differs.
  return (
    words[0] === filled[0] &&
    (filled.length < width - 1 ||
      words.length > Math.max(1, filled.length / 3) ||
      (row.cells.length !== width && filled.length === 2))
  );
}

/** pandas numbers the columns, and leaves the corner above its index empty. */
function numbersColumns({ cells }: Row, next: Row | undefined): boolean {
  return (
    cells.length > 1 && isEmpty(cells[0]) && countsUp(cells.slice(1)) && !!next && !isEmpty(next.cells[0])
  );
}

function findStart(rows: Iterable<Row>, width: number, warnings: string[]): { first: Row; heading?: Row } {
  let heading: Row | undefined;
  let first: Row | undefined;
  for (const row of rows) {
    if (first) return numbersColumns(first, row) ? { first: row, heading: first } : { first, heading };
    if (isBlank(row)) warnings[0] ??= `Line ${row.number} has only empty cells and was skipped.`;
    else if (!isHeading(row, width)) first = row;
    else {
      heading = row;
      if (row.cells.some((cell) => !isLabel(cell) && !isEmpty(cell)))
        warnings[0] ??= `Line ${row.number} was taken for a heading: ${excerpt(row.text)}.`;
    }
  }
  if (first) return { first, heading };
  throw unreadable`it is text with no row of numbers${heading ? `: line ${heading.number} is ${excerpt(heading.text)}` : ''}.`;
}

/** `rows` starts a new pass over the text each time it is called. */
export function findLayout(rows: () => Iterable<Row>): Layout {
  const warnings: string[] = [];
  let last: Row | undefined;
  let lastBlank = 0;
  for (const row of rows()) {
    if (isBlank(row)) lastBlank = row.number;
    else last = row;
  }
  const { first, heading } = findStart(rows(), last?.cells.length ?? 0, warnings);
  const lastLine = last!.number;
  if (lastBlank > lastLine) warnings.push(`Line ${lastBlank} has only empty cells and was skipped.`);

  const width = first.cells.length;
  const names = heading?.cells ?? [];
  // A column with a name is kept even if it has no values.
  const used = Uint8Array.from(first.cells, (_, i) => Number(names.length === width && !isEmpty(names[i])));
  const lead = first.cells.findIndex((cell) => !isEmpty(cell));
  const origin = Number(unquote(first.cells[lead]));
  const leading = { named: lastLine > first.number, quoted: true, counting: origin === 0 || origin === 1 };
  let count = 0;
  let previous = first.number - 1;
  let gap: number | undefined;
  for (const row of rows()) {
    const { number, cells } = row;
    if (number < first.number || number > lastLine) continue;
    if (isBlank(row))
      throw unreadable`line ${number} has only empty cells; remove it, or write NaN for missing values.`;
    if (cells.length !== width)
      throw unreadable`line ${number} has ${cells.length} cells and line ${first.number} has ${width}: ${excerpt(row.text)}.`;
    cells.forEach((cell, column) => (used[column] ||= Number(!isEmpty(cell))));
    leading.named &&= isLabel(cells[lead]) && /\p{L}/u.test(cells[lead]) && !/^[-+.\d]/.test(cells[lead]);
    leading.quoted &&= cells[lead].startsWith('"') && !cells.at(-1)!.startsWith('"');
    leading.counting &&= unquote(cells[lead]) === String(origin + count);
    if (number > previous + 1 && count > 1) gap ??= previous + 1;
    previous = number;
    count++;
  }
  let begin = used.indexOf(1);
  const end = used.lastIndexOf(1) + 1;
  const hole = used.subarray(0, end).indexOf(0, begin);
  if (hole >= 0)
    throw unreadable`column ${hole + 1} has only empty cells; remove it, or write NaN for missing values.`;
  if (end - begin < width) warnings.push('Columns with only empty cells were dropped from the edge.');
  if (gap) warnings.push(`The rows before and after the gap at line ${gap} were read as one matrix.`);

  const emptyCorner =
    names.length === width && isEmpty(names[begin]) && !names.slice(begin + 1, end).some(isEmpty);
  const noCorner = names.length === width - 1 && names.every((name) => COLUMN_NAME.test(name));
  const marked = begin === lead && (leading.named || (leading.counting && (leading.quoted || noCorner)));
  if (end - begin > 1 && (emptyCorner || marked)) begin++;
  else if (leading.counting && count > 2 && end - begin > 1) {
    warnings.push('The first column counts the rows, and was read as values; remove it if it is an index.');
  }
  if (!heading && end - begin > 2 && count > 1 && countsUp(first.cells.slice(begin, end))) {
    warnings.push(
      `Line ${first.number} counts the columns, and was read as values; remove it if it is a heading.`,
    );
  }
  return { firstLine: first.number, lastLine, begin, end, rows: count, warnings };
}
