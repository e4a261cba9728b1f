import { unreadable } from '../../image/notices';
import { sizeOf } from '../../image/shape';
import type { ReadSettings } from '../format';
import { Header } from '../header';
import { type ByteSource, checkComplete } from '../source';
import { cardsFromText } from '../tiff/cards';
import { arrayTypeOf, samplesOf, swapOrder } from '../tiff/samples';
import { checkRoom, pictureShape, selectChannel } from '../tiff/select';
import type { ImageFile, StoredArray } from '../types';
import { scanNumbers } from './scanner';

export async function readNetpbm(source: ByteSource, settings: ReadSettings): Promise<ImageFile> {
  const magic = String.fromCharCode(...(await source.read(0, 2)));
  const fields = [0, 0, 0];
  const { end, comments } = await scanNumbers(source, 2, fields, 2 ** 32);
  const [columns, rows, max] = fields;
  if (max < 1 || max > 65535) throw unreadable`its maximum value is ${max}, and must be from 1 to 65535.`;
  const type = { kind: 'uint', bits: max < 256 ? 8 : 16 } as const;
  const shape = pictureShape(rows, columns, magic === 'P3' || magic === 'P6' ? 3 : 1);
  checkRoom(shape, type.bits / 8, settings);

  const size = sizeOf(shape);
  const warnings = [];
  let data: StoredArray;
  if (magic === 'P2' || magic === 'P3') {
    checkComplete(source, end + 2 * size - 1);
    data = new (arrayTypeOf(type))(size);
    await scanNumbers(source, end, data, max);
  } else {
    const length = (size * type.bits) / 8;
    data = samplesOf(swapOrder(await source.read(end, length), type.bits, false), type, 1, size);
    const extra = source.size - end - length;
    if (extra > 0)
      warnings.push(`Left out what follows the first picture (${extra} of ${source.size} bytes).`);
  }
  const cards = comments.flatMap((value) => cardsFromText(value) ?? { keyword: 'COMMENT', value });
  const white = max !== 2 ** type.bits - 1 && { whiteLevel: max };
  return { image: selectChannel(data, shape, settings), header: new Header(cards), warnings, ...white };
}
