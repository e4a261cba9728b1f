import { sameShape } from '../../image/shape';
import { Header, type HeaderCard } from '../header';
import { formatCard } from './format-card';
import { describesStorage } from './keywords';
import { RECORD_BYTES, paddedLength, shapeOfAxes } from './layout';
import type { SampleType } from './sample-types';
import { MAX_AXES } from './units';
import { wcsTablesOf } from './wcs-tables';

/** A sample type, and the BSCALE that goes with its BZERO. */
export type Storage = SampleType & { scale?: number };

/** Puts back the axes of length 1 that reading dropped, since the WCS cards count them. */
function axesToWrite(shape: readonly number[], header: Header): number[] {
  const length = Math.min(Number(header.get('NAXIS')), MAX_AXES);
  const stored = Array.from({ length }, (_, axis) => Number(header.get(`NAXIS${axis + 1}`)));
  return sameShape(shapeOfAxes(stored), shape) ? stored : shape.toReversed();
}

function storageCards(
  axes: readonly number[],
  { bitpix, zero, scale = 1 }: Storage,
  header: Header,
): HeaderCard[] {
  const extend = wcsTablesOf(header).length > 0 || header.get('EXTEND');
  const values = {
    SIMPLE: true,
    BITPIX: bitpix,
    NAXIS: axes.length,
    ...Object.fromEntries(axes.map((length, axis) => [`NAXIS${axis + 1}`, length])),
    // Readers look for EXTEND directly after the axes.
    ...(typeof extend === 'boolean' && { EXTEND: extend }),
    ...((zero !== 0 || scale !== 1) && { BSCALE: scale, BZERO: zero }),
  };
  return [...new Header(values).cards];
}

/** The padded header of a primary unit with this shape and type, with the cards of `header` that still hold. */
export function encodeHeader(shape: readonly number[], type: Storage, header: Header): Uint8Array {
  const kept = header.cards.filter(({ keyword }) => !describesStorage(keyword) && !/^EXTEND$/i.test(keyword));
  return encodeCards([...storageCards(axesToWrite(shape, header), type, header), ...kept]);
}

/** The padded header of just these cards. */
export function encodeCards(cards: readonly HeaderCard[]): Uint8Array {
  const records = cards.flatMap(formatCard);
  if (
    new Header(cards).get('LONGSTRN') === undefined &&
    records.some((record) => record.startsWith('CONTINUE'))
  ) {
    records.push(
      ...formatCard({ keyword: 'LONGSTRN', value: 'OGIP 1.0', comment: 'Strings may use CONTINUE' }),
    );
  }
  const text = [...records, 'END'].map((record) => record.padEnd(RECORD_BYTES)).join('');
  return Buffer.from(text.padEnd(paddedLength(text.length)), 'latin1');
}
