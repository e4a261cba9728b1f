import type { NdArray } from 'ndarray';
import type { FloatArray } from '../image/types';
import type { Header, HeaderLike } from './header';

/** The storage of an image that was read from a file. */
export type StoredArray =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | FloatArray;

/** The type of a stored value. */
export type Dtype = 'uint8' | 'int8' | 'uint16' | 'int16' | 'uint32' | 'int32' | 'float32' | 'float64';

/** Which byte of a value comes first: the least significant (`'little'`) or the most (`'big'`). */
export type ByteOrder = 'little' | 'big';

/** A file format. `'netpbm'` is PGM and PPM. JPEG is only read. */
export type FormatName = 'fits' | 'tiff' | 'png' | 'jpeg' | 'netpbm' | 'npy' | 'raw' | 'text';

/** What `readImage` returns. */
export interface ImageFile {
  /** The physical values, row-major, in the order stored. Unscaled integers of up to 32 bits keep their type. */
  image: NdArray<StoredArray>;
  /** The file's metadata, as stored. */
  header: Header;
  /** What could not be read exactly. */
  warnings: string[];
  /** The value that stands for white in a PNG, PGM or PPM file, if that is neither 255 nor 65535. */
  whiteLevel?: number;
}

/** Options of `readImage` and `decodeImage`. */
export interface ReadImageOptions {
  /** Default: recognised by content, or `'raw'` if `shape` or `dtype` is given. */
  format?: FormatName;
  /**
   * The unit of a FITS file to read: its number (0 is the primary), its name (`'SCI'`), or its name and
   * version (`'SCI,2'`). Default: the first that holds an image.
   */
  hdu?: number | string;
  /** The one channel of a TIFF, PNG, JPEG or PPM file to read, counted from 0. Default: all. */
  channel?: number;
  /** The one time point of a TIFF file to read, or its page if it has no time axis, counted from 0. Default: all. */
  frame?: number;
  /** The image to read from a TIFF file that has several, such as stage positions, counted from 0. Default: the first. */
  series?: number;
  /** The most memory that the image may take. A larger one is refused before it is read. Default: 1 GiB. */
  maxBytes?: number;
  /** The shape of a raw image, slowest axis first. */
  shape?: readonly number[];
  /** The type of a raw image's values. */
  dtype?: Dtype;
  /** The byte order of a raw image. Default: `'little'`. */
  byteOrder?: ByteOrder;
  /** The bytes to skip before a raw image. If it is given, bytes may also follow the image. Default: 0. */
  offset?: number;
  /** The decimal mark of a text matrix. Default: found from the text, with an error where that is ambiguous. */
  decimal?: '.' | ',';
}

/** The options that `writeImage` and `encodeImage` share. */
export interface EncodeOptions {
  /** Default for a file: the format that its extension names. */
  format?: Exclude<FormatName, 'jpeg'>;
  /** Metadata to keep. Cards that say how pixels are stored are replaced by those of the new file. */
  header?: HeaderLike;
  /**
   * The type to store. A value that it cannot hold is an error; `'float32'` takes the nearest float32.
   * Default: the image's own, or else the format's narrowest that holds every value; `'uint16'` with `scale`.
   */
  dtype?: Dtype;
  /**
   * Maps values linearly onto the whole of an integer `dtype`, and rounds them: the image's own range for
   * `true`, or `[min, max]`, beyond which values are clipped and counted. Default: false.
   */
  scale?: boolean | readonly [number, number];
  /** The byte order of a raw image. Default: `'little'`. */
  byteOrder?: ByteOrder;
}

/** Options of `writeImage`. */
export interface WriteImageOptions extends EncodeOptions {
  /** Whether an existing file is replaced. Default: true. */
  overwrite?: boolean;
  /**
   * For FITS: the path of a file whose other units are kept, such as the one that the image was read from. The image
   * replaces that file's own and comes first. Its old error units are left out.
   */
  within?: string;
  /** The unit of `within` to replace, as `readImage` takes it. Default: the first that holds an image. */
  hdu?: number | string;
}

/** Options of `encodeImage`. */
export interface EncodeImageOptions extends EncodeOptions {
  /** The format of the bytes. */
  format: Exclude<FormatName, 'jpeg'>;
}

/** The scaling that `scale` asked for: value = `zero` + `step` × stored, to within half a step. */
export interface ValueScaling {
  /** The value stored as the type's least. */
  min: number;
  /** The value stored as the type's greatest, unless it equals `min`. */
  max: number;
  /** The difference between neighbouring levels. */
  step: number;
  /** The value that a stored 0 stands for. */
  zero: number;
  /** How many pixels lay outside `min` to `max`. */
  clipped: number;
}

/** How an image's values were stored. */
export interface WrittenImage {
  /** The type of the stored values. */
  dtype: Dtype;
  /** Present if `scale` was asked for. */
  scaling?: ValueScaling;
}

/** What `encodeImage` returns. */
export interface EncodedImage extends WrittenImage {
  /** The whole file. */
  bytes: Uint8Array;
}
