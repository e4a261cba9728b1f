// The pixels come first, with no gaps, as ImageJ needs them. The directories follow, once the header is known.
import { sizeOf } from '../../image/shape';
import { sumOf } from '../../image/statistics';
import { axesOf } from '../axis-cards';
import { lengthsOfVoxel } from '../calibration';
import { ARRAY_TYPES, storedDtype } from '../dtypes';
import type { ByteSink, ImageLayout, PendingImage } from '../format';
import { Header } from '../header';
import { createPacked, encodePacked } from '../packed';
import type { Dtype, ImageFile } from '../types';
import { cardsToText } from './cards';
import {
  encodeDirectory,
  type Field,
  type Fields,
  littleEndian,
  rationalField,
  textField,
} from './encode-directory';
import { imageJFields } from './stacks/imagej';
import { omeFields } from './stacks/ome';
import { FIELD, FIELD_BYTES, PHOTOMETRIC, SAMPLE_KINDS } from './tags';

const CLASSIC_LIMIT = 2 ** 32 - 1;
const UNASSOCIATED_ALPHA = 2;
const NO_UNIT = 1;
/** More than the directory of any page but the first takes. */
const DIRECTORY_BYTES = 512;
/** Room for BigTIFF's signature. */
const PIXELS_AT = 16;

function resolutionOf(header: Header): Fields {
  const [, height, width] = lengthsOfVoxel(header);
  const unit = header.get('ResolutionUnit');
  const fromOme = header.get('unit') === undefined && header.get('PhysicalSizeX') !== undefined;
  const field = (keyword: string, size?: number): Field => {
    const value = fromOme && size ? 1 / size : header.get(keyword);
    return rationalField(typeof value === 'number' && value > 0 ? value : 1);
  };
  return {
    XResolution: field('XResolution', width),
    YResolution: field('YResolution', height),
    ResolutionUnit: [FIELD.short, [!fromOme && (unit === 2 || unit === 3) ? unit : NO_UNIT]],
  };
}

function samplesFields(dtype: Dtype, samples: number, header: Header): Fields {
  const perSample = (value: number): Field => [FIELD.short, new Array(samples).fill(value)];
  const isInverted = header.get('PhotometricInterpretation') === PHOTOMETRIC.whiteIsZero;
  const grey = isInverted ? PHOTOMETRIC.whiteIsZero : PHOTOMETRIC.blackIsZero;
  return {
    BitsPerSample: perSample(8 * ARRAY_TYPES[dtype].BYTES_PER_ELEMENT),
    SampleFormat: perSample(1 + SAMPLE_KINDS.findIndex((kind) => dtype.startsWith(kind))),
    SamplesPerPixel: [FIELD.short, [samples]],
    PhotometricInterpretation: [FIELD.short, [samples > 1 ? PHOTOMETRIC.rgb : grey]],
    ...(samples === 4 && { ExtraSamples: [FIELD.short, [UNASSOCIATED_ALPHA]] }),
  };
}

/** The signature, and all that follows the pixels. It is BigTIFF if the file might exceed `classicLimit` bytes. */
function frameOf(
  layout: ImageLayout,
  header: Header,
  extension: string,
  classicLimit = CLASSIC_LIMIT,
): Uint8Array[] {
  const [shape, dtype] = [
    layout.shape.length === 1 ? [1, ...layout.shape] : layout.shape,
    storedDtype(layout.dtype),
  ];
  const names = axesOf(header, shape)?.replace('YXS', '') || (shape[2] === 3 || shape[2] === 4 ? '' : 'Z');
  const [samples, outer] = names === '' ? [shape[2], []] : [1, shape.slice(0, -2)];
  const [rows, columns] = shape.slice(outer.length);
  const axes = outer.map((length, axis) => ({ name: names[axis], length }));
  const pages = sizeOf(outer);
  // Where ImageJ's description has nothing to say, tifffile's keeps a first axis of length 1.
  const described = extension.startsWith('.ome')
    ? omeFields(axes, { rows, columns, samples }, dtype, header)
    : (imageJFields(axes, header) ?? { ImageDescription: textField(`{"shape": [${shape.join(', ')}]}`) });
  const ofFirst: Fields = {
    ...described,
    ...(header.cards.length > 0 && { HeaderCards: textField(cardsToText(header)) }),
  };
  const pixelBytes = sizeOf(shape) * ARRAY_TYPES[dtype].BYTES_PER_ELEMENT;
  const textBytes = sumOf(Object.values(ofFirst).map(([type, values]) => FIELD_BYTES[type]! * values.length));
  const word = pixelBytes + textBytes + (pages + 1) * DIRECTORY_BYTES > classicLimit ? 8 : 4;
  const offsetType = word === 8 ? FIELD.long8 : FIELD.long;
  const ofAll: Fields = {
    ImageWidth: [FIELD.long, [columns]],
    ImageLength: [FIELD.long, [rows]],
    Compression: [FIELD.short, [1]],
    RowsPerStrip: [FIELD.long, [rows]],
    StripByteCounts: [offsetType, [pixelBytes / pages]],
    ...samplesFields(dtype, samples, header),
    ...resolutionOf(header),
  };

  let offset = PIXELS_AT + pixelBytes + (pixelBytes % 2);
  const signature = [
    littleEndian(word === 8 ? [0x4949, 43, 8, 0] : [0x4949, 42], 2),
    littleEndian([offset], word),
  ];
  const directories = Array.from({ length: pages }, (_, page) => {
    const place: Fields = { StripOffsets: [offsetType, [PIXELS_AT + (page * pixelBytes) / pages]] };
    const bytes = encodeDirectory(
      { ...ofAll, ...place, ...(page === 0 && ofFirst) },
      offset,
      word,
      page === pages - 1,
      0,
    );
    offset += bytes.length;
    return bytes;
  });
  return [
    Buffer.concat(signature, PIXELS_AT),
    Buffer.concat([new Uint8Array(pixelBytes % 2), ...directories]),
  ];
}

/** An uncompressed file, which is OME if its extension says so. */
export function* encodeTiff(
  image: ImageFile['image'],
  header: Header,
  { dtype, extension = '' }: { dtype: Dtype; extension?: string },
  classicLimit?: number,
): Generator<Uint8Array> {
  const [signature, directories] = frameOf(image, header, extension, classicLimit);
  yield signature;
  yield* encodePacked(image.data, dtype, 'little');
  yield directories;
}

/** The same file, written in parts. */
export function createTiff(
  sink: ByteSink,
  layout: ImageLayout,
  header: Header,
  extension: string,
): PendingImage {
  return {
    ...createPacked(sink, layout.dtype, new Uint8Array(PIXELS_AT)),
    async finish(late) {
      const [signature, directories] = frameOf(layout, late?.header ?? header, extension);
      await sink(0, signature);
      await sink(
        PIXELS_AT + sizeOf(layout.shape) * ARRAY_TYPES[storedDtype(layout.dtype)].BYTES_PER_ELEMENT,
        directories,
      );
    },
  };
}
