import { sizeOf } from '../../image/shape';
import { rangeOf } from '../../image/statistics';
import { storedDtype } from '../dtypes';
import { checkExact } from '../fit-values';
import type { ByteSink, EncodeSettings, ImageLayout, PendingImage } from '../format';
import { Header } from '../header';
import { encodePacked, writeFrom } from '../packed';
import type { ImageFile } from '../types';
import { encodeHeader } from './encode-header';
import { paddedLength } from './layout';
import { SAMPLE_TYPES, type SampleType } from './sample-types';
import { wcsTablesOf } from './wcs-tables';

function sampleTypeOf({ dtype }: ImageLayout): SampleType {
  return SAMPLE_TYPES.find((type) => type.dtype === storedDtype(dtype))!;
}

/** Follows the values that are written, to bring DATAMIN and DATAMAX up to date where the header has them. */
function trackRange(header: Header): {
  include(values: ArrayLike<number>): void;
  header(base?: Header): Header;
} {
  const stale = (['DATAMIN', 'DATAMAX'] as const).filter((keyword) => header.get(keyword) !== undefined);
  const range = { DATAMIN: Infinity, DATAMAX: -Infinity };
  return {
    include(values) {
      if (stale.length === 0) return;
      const { min, max } = rangeOf(values);
      range.DATAMIN = Math.min(range.DATAMIN, min);
      range.DATAMAX = Math.max(range.DATAMAX, max);
    },
    header(base = header) {
      const current = new Header(base);
      for (const keyword of stale) {
        if (Number.isFinite(range[keyword])) current.set(keyword, range[keyword]);
        else current.delete(keyword);
      }
      return current;
    },
  };
}

/** A file of one unit, and any tables that its WCS needs. BSCALE and BZERO record any scaling, so that readers get physical values back. */
export function* encodeFits(
  image: ImageFile['image'],
  header: Header,
  { scaling }: EncodeSettings,
): Generator<Uint8Array> {
  const type = sampleTypeOf(image);
  const { data, shape } = image;
  const { step = 1, zero = 0 } = scaling ?? {};
  const range = trackRange(header);
  range.include(scaling ? [rangeOf(data).min, rangeOf(data).max].map((level) => zero + step * level) : data);
  yield encodeHeader(shape, { ...type, scale: step, zero: zero + step * type.zero }, range.header());
  yield* encodePacked(data, type.dtype, 'big', type.zero);
  yield new Uint8Array(paddedLength(data.byteLength) - data.byteLength);
  yield* wcsTablesOf(header);
}

/** The same file, written in parts. The header goes in last, once the range of the values is known. */
export function createFits(sink: ByteSink, layout: ImageLayout, header: Header): PendingImage {
  const type = sampleTypeOf(layout);
  const width = Math.abs(type.bitpix) / 8;
  const range = trackRange(header);
  const dataOffset = encodeHeader(layout.shape, type, header).length;
  return {
    async writeRun(first, values) {
      checkExact(layout.dtype, values);
      range.include(values);
      await writeFrom(sink, dataOffset + first * width, encodePacked(values, type.dtype, 'big', type.zero));
    },
    async finish(late) {
      const current = range.header(late?.header);
      // Blank cards keep the data in place if cards were dropped.
      while (encodeHeader(layout.shape, type, current).length < dataOffset) current.set('', '');
      const bytes = encodeHeader(layout.shape, type, current);
      if (bytes.length > dataOffset) {
        if (!late) throw new Error('the header outgrew the space kept for it.');
        await late.makeRoom(dataOffset, bytes.length - dataOffset);
      }
      await sink(0, bytes);
      const dataBytes = sizeOf(layout.shape) * width;
      const padding = new Uint8Array(paddedLength(dataBytes) - dataBytes);
      await writeFrom(sink, bytes.length + dataBytes, [padding, ...wcsTablesOf(current)]);
    },
  };
}
