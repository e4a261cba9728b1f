// Cuts text into rows of cells. Rows are made as they are needed, so memory stays near that of the text.
import { unreadable } from '../../image/notices';
import type { ReadImageOptions } from '../types';

const MAX_LINE_LENGTH = 2 ** 24;
/** A spreadsheet's error values, such as #N/A and #DIV/0!, are cells and not comments. */
const COMMENT_LINE = /^\s*(#(?!N\/A|NV\b|[A-Z/0]+[!?])|%|!|\/\/)/;
const COMMENT_TAIL = /\s#(?!N\/A|NV\b|[A-Z/0]+[!?])/;

export interface Line {
  /** From 1, as editors count. */
  number: number;
  text: string;
}

export interface Row extends Line {
  /** Trimmed, with any quotes still on. */
  cells: string[];
}

/** The lines that are neither blank nor comments. */
function* linesOf(text: string): Generator<Line> {
  const lineEnd = /\r{0,2}\n|\r|$/y;
  const content = /[^\r\n]*/y;
  for (let start = 0, number = 1; start < text.length; number++) {
    content.lastIndex = start;
    const line = content.exec(text)![0];
    lineEnd.lastIndex = content.lastIndex;
    start = content.lastIndex + lineEnd.exec(text)![0].length;
    if (line.length > MAX_LINE_LENGTH)
      throw unreadable`line ${number} has more than ${MAX_LINE_LENGTH} characters.`;
    if (/^ *$/.test(line) || COMMENT_LINE.test(line)) continue;
    const tail = line.search(COMMENT_TAIL);
    yield { number, text: tail < 0 ? line : line.slice(0, tail) };
  }
}

/** What separates cells, judged on the last line with a digit, since titles come first. A space stands for any blanks. */
export function findSeparator(text: string, decimal: ReadImageOptions['decimal']): string {
  let last = '';
  for (const line of linesOf(text)) if (!last || /\d/.test(line.text) || !/\d/.test(last)) last = line.text;
  const bare = last.replace(/"[^"]*"/g, 'q');
  const marked = [';', '|'].find((mark) => bare.includes(mark));
  if (marked) return marked;
  // A space before exactly three digits may only be grouping them.
  const spaced = /[\d.] +(?!\d{3}\b)[-+.\d]/.test(bare);
  const commas = decimal !== ',' && bare.includes(',');
  if (bare.trim().includes('\t') && !(commas && /,\t/.test(bare))) return spaced ? ' ' : '\t';
  return commas && (/,(\s|$|[^\s,]*,)/.test(bare) || !/\s[-+]?\d+,|,\d+\s+\S/.test(bare.trim())) ? ',' : ' ';
}

function splitCells(line: string, separator: string): string[] {
  const text = separator === ' ' ? line.replaceAll('\t', ' ') : line;
  let cells: string[];
  if (!text.includes('"')) cells = text.split(separator);
  else {
    cells = [''];
    let quoted = false;
    for (const character of text) {
      if (character === '"') quoted = !quoted;
      if (character === separator && !quoted) cells.push('');
      else cells[cells.length - 1] += character;
    }
  }
  cells = cells.map((cell) => cell.trim());
  return separator === ' ' ? cells.filter(Boolean) : cells;
}

export function* rowsOf(text: string, separator: string): Generator<Row> {
  for (const line of linesOf(text)) {
    const cells = splitCells(line.text, separator);
    if (cells.length > 0) yield { ...line, cells };
  }
}

export const unquote = (cell: string): string =>
  /^(".*"|'.*')$/.test(cell) ? cell.slice(1, -1).trim() : cell;

/** Text as a message should quote it. */
export const excerpt = (text: string): string =>
  JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
