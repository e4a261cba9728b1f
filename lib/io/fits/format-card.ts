import { invalid } from '../../image/notices';
import { describe } from '../../image/options';
import { type HeaderCard, type HeaderValue, isCommentary } from '../header';
import { RECORD_BYTES } from './layout';
import { STANDARD_KEYWORD, originalRecords } from './parse-cards';

const CONTINUE = 'CONTINUE  ';
/** The columns that a fixed-format value takes. */
const VALUE_WIDTH = 20;
/** Leaves room for a number, or for the start of a string. */
const MAX_KEYWORD_LENGTH = 64;

const escapeCharacter = (character: string): string =>
  character === '\n' ? '\\n' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** A header holds only printable ASCII. Escapes keep the rest legible and recoverable. */
const toAscii = (text: string): string => text.replace(/[^ -~]/g, escapeCharacter);

/** Cuts text into lines, between words where it can. */
function wrap(text: string, width: number): string[] {
  return (
    text.match(new RegExp(`.{1,${width}}(?: |$)|.{${width}}`, 'g'))?.map((line) => line.trimEnd()) ?? ['']
  );
}

function formatKeyword(keyword: string): string {
  const name = keyword.replace(/^HIERARCH +/i, '').trim();
  const upper = name.toUpperCase();
  const reserved = ['END', 'CONTINUE', 'HIERARCH'].includes(upper);
  if (STANDARD_KEYWORD.test(upper) && !reserved) return `${upper.padEnd(8)}= `;
  const escaped = toAscii(name).replaceAll('=', escapeCharacter);
  if (escaped.length < 1 || escaped.length > MAX_KEYWORD_LENGTH)
    throw invalid`A FITS keyword must have 1 to ${MAX_KEYWORD_LENGTH} characters; received ${describe(keyword)}.`;
  return `HIERARCH ${escaped} = `;
}

function formatBareValue(value: Exclude<HeaderValue, string>, keyword: string): string {
  if (value === null) return '';
  if (typeof value === 'boolean') return value ? 'T' : 'F';
  if (!Number.isFinite(value))
    throw invalid`header ${keyword} must be finite in FITS, or null for no value; received ${value}.`;
  const text = Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
  return text.replace(/^(-?\d)e/, '$1.0e').toUpperCase();
}

/** A string and its comment, over CONTINUE records if one record is too short. */
function formatString(start: string, value: string, comment: string): string[] {
  let rest = toAscii(value).replaceAll("'", "''");
  const suffix = comment && ` / ${comment}`;
  const fixed = `'${rest && rest.padEnd(8)}'`.padEnd(VALUE_WIDTH);
  const single = [fixed, `'${rest}'`]
    .map((field) => (start + field + suffix).trimEnd())
    .find((record) => record.length <= RECORD_BYTES);
  if (single) return [single];

  const fields: string[][] = [];
  for (let prefix = start; rest || fields.length === 0; prefix = CONTINUE) {
    let piece = rest.slice(0, RECORD_BYTES - prefix.length - "'&'".length);
    // A doubled quote must not be split.
    if (piece.split("'").length % 2 === 0) piece = piece.slice(0, -1);
    fields.push([prefix, piece, '']);
    rest = rest.slice(piece.length);
  }
  const commentLines = comment ? wrap(comment, RECORD_BYTES - `${CONTINUE}'&' / `.length) : [];
  for (const line of commentLines) fields.push([CONTINUE, '', ` / ${line}`]);
  // Otherwise readers would take the value's own last character for the mark of a continuation.
  if (fields.at(-1)![1].trimEnd().endsWith('&')) fields.push([CONTINUE, '', '']);
  return fields.map(
    ([prefix, piece, end], i) => `${prefix}'${piece}${i < fields.length - 1 ? '&' : ''}'${end}`,
  );
}

function formatCommentary(keyword: string, text: string): string[] {
  const lines = text.split(/\r?\n/).flatMap((line) => wrap(toAscii(line), RECORD_BYTES - 8));
  return lines.map((line) => keyword.toUpperCase().padEnd(8) + line);
}

/** The records of a card, each of at most 80 characters. */
export function formatCard(card: HeaderCard): readonly string[] {
  const original = originalRecords.get(card);
  if (original) return original;
  const { keyword, value } = card;
  if (isCommentary(keyword)) {
    return formatCommentary(keyword, `${value ?? ''}${card.comment ? ` / ${card.comment}` : ''}`);
  }
  const start = formatKeyword(keyword);
  const comment = toAscii(card.comment ?? '');
  if (typeof value === 'string') return formatString(start, value, comment);

  const text = formatBareValue(value, keyword);
  const record = start + (start.startsWith('HIERARCH') ? text : text.padStart(VALUE_WIDTH));
  if (record.length > RECORD_BYTES)
    throw invalid`header ${keyword} = ${text} does not fit a FITS card; shorten the keyword.`;
  const commented = comment ? `${record} / ${comment}` : record;
  if (commented.length <= RECORD_BYTES) return [commented];
  return [record, ...formatCommentary('COMMENT', `${keyword}: ${comment}`)];
}
