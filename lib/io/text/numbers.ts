import { unreadable } from '../../image/notices';
import { excerpt, unquote } from './rows';

export type DecimalMark = '.' | ',';

const MISSING = /^([+-]?nan(\(ind\))?|#?n\/a|#nv|<?na>?|null|none|)$/i;
const INFINITE = /^[+-]?(inf|infinity|∞)$/i;
const WHOLE = /^[+-]?\d+$/;

function patternsFor(mark: string, grouping: string): { plain: RegExp; grouped: RegExp } {
  return {
    // Fortran writes D for the exponent of a double.
    plain: new RegExp(`^[+-]?(\\d+([${mark}]\\d*)?|[${mark}]\\d+)([ed][+-]?\\d+)?$`, 'i'),
    grouped: new RegExp(`^[+-]?[1-9]\\d{0,2}([${grouping}'’\u00a0\u202f ]\\d{3})+([${mark}]\\d+)?$`),
  };
}
const PATTERNS = { '.': patternsFor('.', ','), ',': patternsFor(',', '.') };

/** The value of a cell, or undefined if it is not a number when written with this decimal mark. */
export function parseNumber(cell: string, mark: DecimalMark): number | undefined {
  const text = unquote(cell).replaceAll('\u2212', '-');
  const { plain, grouped } = PATTERNS[mark];
  if (plain.test(text)) return Number(text.replace(',', '.').replace(/d/i, 'e'));
  if (grouped.test(text))
    return Number(text.replace(mark === '.' ? /[^-\d.]/g : /[^-\d,]/g, '').replace(',', '.'));
  if (INFINITE.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return MISSING.test(text) ? NaN : undefined;
}

export const isLabel = (cell: string): boolean =>
  parseNumber(cell, '.') === undefined && parseNumber(cell, ',') === undefined;

export const isEmpty = (cell: string): boolean => unquote(cell) === '';

/** Gathers what the cells show about their decimal mark. */
export class MarkSurvey {
  private readonly proof: Partial<Record<DecimalMark, string>> = {};
  /** By the mark that they hold: cells such as 1,234, which are numbers either way. */
  private readonly doubt: Partial<Record<DecimalMark, string>> = {};
  private sawBothInOneCell = false;

  include(cell: string, line: number): void {
    if (WHOLE.test(cell) || (this.proof['.'] && !cell.includes(',') && cell.length > 8)) return;
    const [withPoint, withComma] = [parseNumber(cell, '.'), parseNumber(cell, ',')];
    if (Object.is(withPoint, withComma)) return;
    const where = (): string => `${excerpt(cell)} on line ${line}`;
    if (withPoint !== undefined && withComma !== undefined)
      this.doubt[cell.includes(',') ? ',' : '.'] ??= where();
    else this.proof[withComma === undefined ? '.' : ','] ??= where();
    this.sawBothInOneCell ||= cell.includes(',') && cell.includes('.');
  }

  decide(separator: string, warnings: string[]): DecimalMark {
    const { proof, doubt } = this;
    if (proof['.'] && proof[','])
      throw unreadable`it mixes decimal points (${proof['.']}) and decimal commas (${proof[',']}).`;
    const mark = proof[','] ? ',' : '.';
    const otherMark = this.sawBothInOneCell ? undefined : doubt[mark === '.' ? ',' : '.'];
    // Semicolons come from places where a point groups thousands.
    const unclear = otherMark ?? (separator === ';' && !proof[mark] ? doubt['.'] : undefined);
    if (unclear)
      throw unreadable`${unclear} may have decimals or grouped thousands; set {decimal} to '.' or ','.`;
    if (!proof[mark] && doubt['.']) {
      warnings.push(
        `The point in ${doubt['.']} was read as a decimal mark; if it groups thousands, set decimal to ','.`,
      );
    }
    return mark;
  }
}
