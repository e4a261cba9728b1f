// The cards that name an image's axes, planes and channels.
import { Header, type HeaderCard, type HeaderValue } from './header';

/** Named as in tifffile: T time, Z depth, C channel, I page, Y row, X column, S sample of a colour pixel. */
export interface Axis {
  readonly name: string;
  readonly length: number;
}

export const lengthsOf = (axes: readonly Axis[]): number[] => axes.map(({ length }) => length);
export const namesOf = (axes: readonly Axis[]): string => axes.map(({ name }) => name).join('');

/** The names of the axes, if the header has them and they suit this shape. */
export function axesOf(header: Header, shape: readonly number[]): string | undefined {
  const names = String(header.get('Axes'));
  return /^[TZCI]*YXS?$/.test(names) && names.length === shape.length ? names : undefined;
}

/** The cards `Label0`, `Label1` and so on, for a list. */
export function numberedCards(keyword: string, values: readonly (HeaderValue | undefined)[]): HeaderCard[] {
  return values.flatMap((value, i) =>
    value === undefined || value === '' ? [] : { keyword: `${keyword}${i}`, value },
  );
}

function indexOf(card: HeaderCard, keyword: string): number {
  return Number(new RegExp(`^${keyword}(\\d{1,6})$`, 'i').exec(card.keyword)?.[1]);
}

/** The list that such cards hold. */
export function listOf(header: Header, keyword: string): (HeaderValue | undefined)[] {
  const values: HeaderValue[] = [];
  for (const card of header.cards)
    if (indexOf(card, keyword) >= 0) values[indexOf(card, keyword)] = card.value;
  return Array.from(values);
}

/** The header with only these items of a list, numbered anew. */
export function withItems(header: Header, keyword: string, indices: readonly number[]): Header {
  const list = listOf(header, keyword);
  if (list.length === 0 || (list.length <= indices.length && indices.every((index, i) => index === i)))
    return header;
  const others = header.cards.filter((card) => Number.isNaN(indexOf(card, keyword)));
  return new Header([
    ...others,
    ...numberedCards(
      keyword,
      indices.map((index) => list[index]),
    ),
  ]);
}
