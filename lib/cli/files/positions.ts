// The positions of known sources, as --sources gives them.
import { readFile } from 'node:fs/promises';
import { unreadable } from '../../image/notices';
import { fileError } from '../../io/paths';
import { decodeText } from '../../io/text/encoding';
import { parseNumber } from '../../io/text/numbers';
import { excerpt, findSeparator, rowsOf, unquote } from '../../io/text/rows';

const AXES = ['plane', 'z', 'y', 'x'];

function parsePositions(text: string): number[][] {
  const separator = findSeparator(text, undefined);
  const [first, ...rest] = rowsOf(text, separator);
  const names = first?.cells.map((cell) => unquote(cell).toLowerCase()) ?? [];
  const named = AXES.map((axis) => names.indexOf(axis)).filter((column) => column >= 0);
  return (named.length > 0 || !first ? rest : [first, ...rest]).map(({ cells, number }) =>
    (named.length > 0 ? named.map((column) => cells[column] ?? '') : cells).map((cell) => {
      const value = parseNumber(cell, separator !== ',' && cell.includes(',') ? ',' : '.');
      if (Number.isFinite(value)) return value!;
      throw unreadable`${excerpt(cell)} on line ${number} is not a position. Give columns named y and x, or only numbers.`;
    }),
  );
}

/** Reads `auto`, a list such as `12.5,40;80,7`, or a text file with a position on each line. */
export async function readPositions(given: string | boolean): Promise<'auto' | false | number[][]> {
  if (typeof given === 'boolean' || given === 'auto') return given && 'auto';
  if (/^[-\d.,; ]+$/.test(given)) return given.split(';').map((position) => position.split(',').map(Number));
  try {
    const bytes = await readFile(given);
    if (/^SIMPLE +=/.test(bytes.toString('latin1', 0, 9)))
      throw unreadable`positions are read from text, such as the CSV that --sources-out writes.`;
    return parsePositions(decodeText(bytes));
  } catch (error) {
    throw fileError('read', given, error);
  }
}
