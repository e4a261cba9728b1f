// A WCS may keep its distortions and coordinates in other units, without which it cannot be read.
import { Header, type HeaderCard } from '../header';
import { DEFAULT_MAX_BYTES } from '../limit';
import type { ByteSource } from '../source';
import { bytesOfUnit, listUnits, nameOf, type Unit } from './units';

/** The units that a card refers to, as stored. Like a card's own records, they follow it into any header. */
const tablesOfCard = new WeakMap<HeaderCard, readonly Uint8Array[]>();

function unitNamedBy({ keyword, value }: HeaderCard): string | undefined {
  if (/^C[PQ]DIS\d+[A-Z]?$/.test(keyword)) return 'WCSDVARR';
  if (/^(D2IMDIS\d+|D2IMERR\d*|AXISCORR)$/.test(keyword)) return 'D2IMARR';
  return /^PS\d+_0[A-Z]?$/.test(keyword) ? String(value).toUpperCase() : undefined;
}

export const isWcsTable = (unit: Unit): boolean => ['WCSDVARR', 'D2IMARR'].includes(nameOf(unit));

/** Reads the units that the header's WCS refers to, so that they can be written with it. */
export async function keepWcsTables(source: ByteSource, header: Header): Promise<void> {
  const cards = header.cards.filter(unitNamedBy);
  if (cards.length === 0) return;
  const tables = new Map(cards.map((card) => [unitNamedBy(card)!, [] as Uint8Array[]]));
  let room = DEFAULT_MAX_BYTES;
  for (const unit of (await listUnits(source)).units) {
    if (unit.index === 0 || !tables.has(nameOf(unit)) || (room -= unit.dataBytes) < 0) continue;
    for await (const bytes of bytesOfUnit(source, unit)) tables.get(nameOf(unit))!.push(bytes);
  }
  for (const card of cards) tablesOfCard.set(card, tables.get(unitNamedBy(card)!)!);
}

/** The units to write after an image with this header. */
export function wcsTablesOf(header: Header): Uint8Array[] {
  return [...new Set(header.cards.flatMap((card) => tablesOfCard.get(card) ?? []))];
}
