import { unreadable } from '../../image/notices';
import { MAX_DIMENSIONS, formatShape, sizeOf } from '../../image/shape';
import { checkAxisCount, dropUnitAxes } from '../axes';
import { storedDtype } from '../dtypes';
import type { Format, StoredImage } from '../format';
import { createPacked, encodePacked, openPacked } from '../packed';
import { readWhole } from '../runs';
import type { ByteSource } from '../source';
import { SIGNATURE, encodePreamble, readPreamble } from './preamble';
import { typeOfDescr } from './types';

async function openNpy(source: ByteSource): Promise<StoredImage> {
  const { descr, fortranOrder, shape: axes, dataOffset } = await readPreamble(source);
  if (axes.includes(0)) throw unreadable`its ${formatShape(axes)} array is empty.`;
  const shape = axes.length === 0 ? [1] : dropUnitAxes(axes, MAX_DIMENSIONS);
  checkAxisCount(shape);
  const type = typeOfDescr(descr);
  const stored = openPacked(source, dataOffset, shape, type, descr.startsWith('>') ? 'big' : 'little');
  const spare = source.size - dataOffset - sizeOf(shape) * type.bytes;
  if (spare > 0) stored.warnings.add(`${spare} bytes follow the first array and were not read.`);
  return { ...stored, columnMajor: fortranOrder };
}

export const npy: Format = {
  name: 'NPY',
  extensions: ['.npy'],
  recognises: (start) => String.fromCharCode(...start.subarray(0, SIGNATURE.length)) === SIGNATURE,
  read: async (source, { maxBytes }) => readWhole(await openNpy(source), maxBytes),
  *encode({ data, shape }, _header, { dtype }) {
    yield encodePreamble(shape, dtype);
    yield* encodePacked(data, dtype, 'little');
  },
  open: openNpy,
  create: (sink, { shape, dtype }) => createPacked(sink, dtype, encodePreamble(shape, storedDtype(dtype))),
};
