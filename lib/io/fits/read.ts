import { unreadable } from '../../image/notices';
import { sizeOf } from '../../image/shape';
import { checkAxisCount } from '../axes';
import { dtypeOfArray } from '../dtypes';
import type { ReadSettings, StoredImage } from '../format';
import { type ByteSource, checkComplete } from '../source';
import { shapeOfAxes } from './layout';
import { readPixelRange } from './pixels';
import { scalingOf } from './scaling';
import { isCompressed, selectUnit } from './select';
import { unpackedImage } from './tiles/image-header';
import { openTiles } from './tiles/runs';
import { keepWcsTables } from './wcs-tables';

export async function openFits(source: ByteSource, { hdu, maxBytes }: ReadSettings): Promise<StoredImage> {
  const unit = await selectUnit(source, hdu);
  const compressed = isCompressed(unit);
  const image = compressed ? unpackedImage(unit) : unit;
  const shape = shapeOfAxes(image.axes);
  if (shape.length === 0 || shape.includes(0)) throw unreadable`the image in hdu ${unit.index} is empty.`;
  checkAxisCount(shape);
  const scaling = scalingOf(image.header, image.bitpix);
  if (!compressed) checkComplete(source, unit.dataOffset + (sizeOf(shape) * Math.abs(unit.bitpix)) / 8);
  await keepWcsTables(source, image.header);
  return {
    shape,
    dtype: dtypeOfArray(scaling.array),
    header: image.header,
    bytesPerPixel: scaling.array.BYTES_PER_ELEMENT,
    warnings: scaling.warnings,
    allocate: (pixels) => new scaling.array(pixels),
    readRun: compressed
      ? await openTiles(source, unit, image, scaling, maxBytes)
      : (first, target) => readPixelRange(source, unit, scaling, first, target),
  };
}
