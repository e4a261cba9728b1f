import { mistyped } from '../image/notices';
import { describe } from '../image/options';

/** The value of a card. `null` is a keyword that is present with no value. */
export type HeaderValue = string | number | boolean | null;

/** One entry of a header. A line of HISTORY or COMMENT is a card whose value is the text. */
export interface HeaderCard {
  readonly keyword: string;
  readonly value: HeaderValue;
  readonly comment?: string;
}

/** A header, a list of cards, or an object such as `{ OBJECT: 'M51', HISTORY: ['bias', 'flat'] }`. */
export type HeaderLike =
  Header | readonly HeaderCard[] | { readonly [keyword: string]: HeaderValue | readonly string[] };

/** Whether the keyword labels lines of free text, and so may repeat. */
export function isCommentary(keyword: string): boolean {
  return ['HISTORY', 'COMMENT', ''].includes(keyword.toUpperCase());
}

const lookupKey = (keyword: string): string => keyword.replace(/^HIERARCH +/i, '').toUpperCase();

function checkKeyword(keyword: unknown): string {
  if (typeof keyword === 'string') return keyword;
  throw mistyped`A header keyword must be a string; received ${describe(keyword)}.`;
}

function checkCard(card: HeaderCard): HeaderCard {
  const { value, comment = '' } = card ?? {};
  const keyword = checkKeyword(card?.keyword);
  if (value !== null && !['string', 'number', 'boolean'].includes(typeof value))
    throw mistyped`header ${keyword} must be a string, a number, a boolean or null; received ${describe(value)}.`;
  if (typeof comment !== 'string')
    throw mistyped`The comment of header ${keyword} must be a string; received ${describe(comment)}.`;
  // A frozen card keeps its identity, by which a format finds the text that it was read from.
  return Object.isFrozen(card) ? card : Object.freeze({ keyword, value, ...(comment && { comment }) });
}

function cardsOf(source: HeaderLike): readonly HeaderCard[] {
  if (source instanceof Header) return source.cards;
  if (Array.isArray(source)) return source;
  if (Object.prototype.toString.call(source) !== '[object Object]')
    throw mistyped`{header} must be a Header, a list of cards or an object of keywords; received ${describe(source)}.`;
  return Object.entries(source).flatMap(([keyword, value]) =>
    (isCommentary(keyword) ? [value].flat() : [value]).map((item) => ({ keyword, value: item })),
  );
}

/**
 * The metadata of an image file: an ordered list of cards, looked up by keyword in any case.
 *
 * @example
 * ```ts
 * import { Header } from 'ndarray-deconvolve/io';
 *
 * const header = new Header({ OBJECT: 'M51' });
 * header.set('EXPTIME', 600, 'seconds').set('HISTORY', 'Flat-fielded');
 * console.log(header.get('exptime')); // 600
 * ```
 */
export class Header {
  private list: HeaderCard[];

  /** Copies `source`: later changes to either leave the other alone. */
  constructor(source: HeaderLike = []) {
    this.list = Array.from(cardsOf(source), checkCard);
  }

  /** Every card in order, repeated keywords included. */
  get cards(): readonly HeaderCard[] {
    return [...this.list];
  }

  /** The value of the first card with this keyword. For HISTORY and COMMENT, all the lines joined by newlines. */
  get(keyword: string): HeaderValue | undefined {
    const values = this.matching(keyword).map((card) => card.value);
    return isCommentary(keyword) && values.length > 0 ? values.join('\n') : values[0];
  }

  /** Changes a card in place, keeping its comment unless given one, or adds it. HISTORY and COMMENT gain a line. */
  set(keyword: string, value: HeaderValue, comment?: string): this {
    const [old] = this.matching(keyword);
    if (!old || isCommentary(keyword)) this.list.push(checkCard({ keyword, value, comment }));
    else this.list[this.list.indexOf(old)] = checkCard({ ...old, value, comment: comment ?? old.comment });
    return this;
  }

  /** Removes every card with this keyword, and tells whether there was one. */
  delete(keyword: string): boolean {
    const removed = new Set(this.matching(keyword));
    this.list = this.list.filter((card) => !removed.has(card));
    return removed.size > 0;
  }

  /** The cards, which the constructor takes back. */
  toJSON(): readonly HeaderCard[] {
    return this.cards;
  }

  /** One line a card. */
  toString(): string {
    return this.list
      .map(({ keyword, value, comment }) =>
        isCommentary(keyword)
          ? `${keyword.padEnd(8)}${value}`
          : `${keyword.padEnd(8)}= ${describe(value)}${comment ? ` / ${comment}` : ''}`,
      )
      .join('\n')
      .trimEnd();
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString() || 'Header (empty)';
  }

  private matching(keyword: string): HeaderCard[] {
    const key = lookupKey(checkKeyword(keyword));
    return this.list.filter((card) => lookupKey(card.keyword) === key);
  }
}
