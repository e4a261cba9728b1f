import { constants } from 'node:buffer';
import { createImage, formatBytes } from '../../image/create';
import { tooLarge, unreadable } from '../../image/notices';
import type { ReadSettings } from '../format';
import { Header } from '../header';
import { checkLimit, overLimit } from '../limit';
import type { ByteSource } from '../source';
import type { ImageFile } from '../types';
import { decodeText } from './encoding';
import { findLayout } from './layout';
import { type DecimalMark, MarkSurvey, isEmpty, parseNumber } from './numbers';
import { type Row, excerpt, findSeparator, rowsOf } from './rows';

function checkTextSize({ size }: ByteSource, maxBytes: number): void {
  if (size > constants.MAX_STRING_LENGTH)
    throw tooLarge`its text takes ${formatBytes(size)}, more than Node can hold; save it as NPY or FITS.`;
  if (size > maxBytes) throw overLimit('its text takes', size, maxBytes);
}

function findDecimalMark(rows: Iterable<Row>, separator: string, warnings: string[]): DecimalMark {
  const survey = new MarkSurvey();
  let pair: Row | undefined;
  let onlyPairs = separator === ',';
  for (const row of rows) {
    pair ??= row;
    onlyPairs &&= /^[+-]?\d+,\d+(e[+-]?\d+)?$/i.test(row.text.trim());
    for (const cell of row.cells) survey.include(cell, row.number);
  }
  if (onlyPairs && pair)
    throw unreadable`${excerpt(pair.text)} on line ${pair.number} may be one value or two; set {decimal} to ',' or '.'.`;
  return survey.decide(separator, warnings);
}

export async function readText(source: ByteSource, { maxBytes, decimal }: ReadSettings): Promise<ImageFile> {
  checkTextSize(source, maxBytes);
  const text = decodeText(await source.read(0, source.size));
  const separator = findSeparator(text, decimal);
  const { firstLine, lastLine, begin, end, rows, warnings } = findLayout(() => rowsOf(text, separator));
  function* values(): Generator<Row> {
    for (const row of rowsOf(text, separator)) {
      if (row.number >= firstLine && row.number <= lastLine)
        yield { ...row, cells: row.cells.slice(begin, end) };
    }
  }
  const shape = [rows, end - begin];
  checkLimit(shape, Float64Array.BYTES_PER_ELEMENT, maxBytes);
  const mark = decimal ?? findDecimalMark(values(), separator, warnings);
  const image = createImage(shape, 'float64');
  let next = 0;
  let empty = 0;
  for (const { number, cells } of values()) {
    for (const [column, cell] of cells.entries()) {
      const value = parseNumber(cell, mark);
      if (value === undefined)
        throw unreadable`${excerpt(cell)} on line ${number}, column ${begin + column + 1}, is not a number.`;
      if (Number.isNaN(value) && isEmpty(cell)) empty++;
      image.data[next++] = value;
    }
  }
  if (empty > 0) warnings.push(`Empty cells were read as NaN: ${empty} of ${next}.`);
  return { image, header: new Header(), warnings };
}
