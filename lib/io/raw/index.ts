import { invalid, mistyped, option } from '../../image/notices';
import { formatShape, sizeOf } from '../../image/shape';
import type { Format, ReadSettings, StoredImage } from '../format';
import { DEFAULT_BYTE_ORDER, createPacked, encodePacked, openPacked, plainType } from '../packed';
import { readWhole } from '../runs';
import type { ByteSource } from '../source';

async function openRaw(
  source: ByteSource,
  { shape, dtype, offset, byteOrder = DEFAULT_BYTE_ORDER }: ReadSettings,
): Promise<StoredImage> {
  if (!shape || !dtype)
    throw mistyped`a raw file needs both {shape} and {dtype}; received no ${option(shape ? 'dtype' : 'shape')}.`;
  const type = plainType(dtype);
  const bytes = sizeOf(shape) * type.bytes;
  const spare = source.size - bytes - (offset ?? 0);
  const sizes = `the file has ${source.size} bytes and a ${formatShape(shape)} ${dtype} image takes ${bytes}`;
  if (spare < 0)
    throw invalid`${sizes}${offset ? ` after the offset of ${offset}` : ''}; check {shape} and {dtype}, or it is truncated.`;
  // The size is the only check there is on the caller's description.
  if (spare > 0 && offset === undefined)
    throw invalid`${sizes}; check {shape} and {dtype}, or set ${{ option: 'offset', text: 'offset:' }} ${spare} to skip a header, 0 to ignore the end.`;
  const stored = openPacked(source, offset ?? 0, [...shape], type, byteOrder);
  if (spare > 0) stored.warnings.add(`${spare} bytes follow the image and were not read.`);
  return stored;
}

export const raw: Format = {
  name: 'raw',
  extensions: ['.raw', '.bin'],
  recognises: () => false,
  read: async (source, settings) => readWhole(await openRaw(source, settings), settings.maxBytes),
  encode: ({ data }, _header, { dtype, byteOrder = DEFAULT_BYTE_ORDER }) =>
    encodePacked(data, dtype, byteOrder),
  open: openRaw,
  create: (sink, { dtype }) => createPacked(sink, dtype, new Uint8Array(0)),
};
