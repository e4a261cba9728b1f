import type { FloatArray } from '../../image/types';
import { Header, type HeaderLike } from '../header';
import { swapBytes } from '../packed';
import type { ByteSource } from '../source';
import { encodeCards } from './encode-header';
import { rawValues } from './pixels';
import { bytesOfUnit, type Unit } from './units';

/** A unit of a file that is put together from those of others. */
export interface Piece {
  source: ByteSource;
  unit: Unit;
  /** Replaces the unit's own. */
  header?: Header;
  /** Changes each of its floating-point values, and must leave 0 as it is. */
  change?(value: number): number;
}

/** The cards that differ between a primary unit and an extension, or that a changed header makes false. */
const OF_PLACE = /^(SIMPLE|XTENSION|EXTEND|PCOUNT|GCOUNT|CHECKSUM)$/;
const OF_SHAPE = /^(BITPIX|NAXIS\d*)$/;

/** The header of an image or empty unit, for a new place. */
function headerAt(index: number, header: Header): Uint8Array {
  const [opening, closing]: HeaderLike[] =
    index === 0 ? [{ SIMPLE: true }, { EXTEND: true }] : [{ XTENSION: 'IMAGE' }, { PCOUNT: 0, GCOUNT: 1 }];
  return encodeCards([
    ...new Header(opening).cards,
    ...header.cards.filter(({ keyword }) => OF_SHAPE.test(keyword)),
    ...new Header(closing).cards,
    ...header.cards.filter(({ keyword }) => !OF_SHAPE.test(keyword) && !OF_PLACE.test(keyword)),
  ]);
}

function changed(bytes: Uint8Array, { unit: { bitpix }, change }: Piece): Uint8Array {
  if (!change) return bytes;
  const values = rawValues(bytes, bitpix) as FloatArray;
  for (let i = 0; i < values.length; i++) values[i] = change(values[i]);
  swapBytes(bytes, values.BYTES_PER_ELEMENT, 'big');
  return bytes;
}

/** A file of these units, of which the first must not be a table. A unit that needs no change is copied byte for byte. */
export async function* assembleFits(pieces: readonly Piece[]): AsyncGenerator<Uint8Array> {
  for (const [index, piece] of pieces.entries()) {
    const { source, unit } = piece;
    const header = new Header(piece.header ?? unit.header);
    const isMiscounted = index === 0 && (header.get('NEXTEND') ?? pieces.length - 1) !== pieces.length - 1;
    if (isMiscounted) header.set('NEXTEND', pieces.length - 1);
    const isSame = !piece.header && !isMiscounted && (index === 0) === (unit.index === 0);
    if (!isSame) yield headerAt(index, header);
    for await (const bytes of bytesOfUnit(source, unit, isSame ? unit.offset : unit.dataOffset))
      yield changed(bytes, piece);
  }
}
