import type { Header } from './header';
import type { ByteSource } from './source';
import type { ByteOrder, Dtype, ImageFile, ReadImageOptions, StoredArray, WrittenImage } from './types';

/** The options of `readImage`, checked and with the defaults filled in. */
export type ReadSettings = ReadImageOptions & {
  maxBytes: number;
  /** Whether `maxBytes` limits each region that is read, and not the whole. */
  inParts?: boolean;
  allowsHyperstack?: boolean;
};

/** How the values given to `encode` were fitted, and what else the caller chose. */
export interface EncodeSettings extends WrittenImage {
  byteOrder?: ByteOrder;
  /** The file's lower-case extension, such as `.csv`; empty if there is no file. */
  extension: string;
}

/** A file in pieces, so that it need never be in memory whole. */
export type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** What a file must know of its image before any pixel is written. */
export interface ImageLayout {
  readonly shape: readonly number[];
  readonly dtype: string;
}

/** An image of more than three axes, as the volumes that it is made of. A count is absent if there is no such axis. */
export interface Hyperstack {
  channels?: number;
  frames?: number;
  /** The name of the axis that `frames` counts. */
  frameAxis?: string;
  open(channel?: number, frame?: number): Promise<StoredImage>;
}

/** The image in an open file, of which no pixel has been read yet. */
export interface StoredImage extends ImageLayout {
  readonly header: Header;
  /** A letter for each axis, if the format says what they are. */
  readonly axes?: string;
  readonly hyperstack?: Hyperstack;
  readonly bytesPerPixel: number;
  readonly whiteLevel?: number;
  /** The whole image, if it had to be read at once. */
  readonly whole?: ImageFile['image'];
  /** What could not be read exactly. It grows as pixels are read. */
  readonly warnings: ReadonlySet<string>;
  /** Whether the first axis varies fastest, so that `readRun` counts positions in the transposed image. */
  readonly columnMajor?: boolean;
  allocate(pixels: number): StoredArray;
  /** Fills `target` with physical values, from the row-major position `first` on. */
  readRun(first: number, target: StoredArray): Promise<void>;
}

/** A header that replaces the one a file was started with. */
export interface LateHeader {
  header: Header;
  /** Moves all from `offset` on further into the file by `bytes`. */
  makeRoom(offset: number, bytes: number): Promise<void>;
}

/** The image in a new file, whose pixels come in any order. */
export interface PendingImage {
  /** Stores values from the row-major position `first` on. */
  writeRun(first: number, values: ArrayLike<number>): Promise<void>;
  finish(late?: LateHeader): Promise<void>;
}

/** Writes bytes at an offset in a file. */
export type ByteSink = (offset: number, bytes: Uint8Array) => Promise<void>;

/** What a file format supplies. Its errors give the cause, and the caller adds the file's name. */
export interface Format {
  /** As messages show it. In lower case it is the value of the `format` option. */
  readonly name: string;
  /** Lower-case endings that choose this format for writing. */
  readonly extensions: readonly string[];
  /** The types that it stores, narrowest first. Default: all. */
  readonly dtypes?: readonly Dtype[];
  /** Whether a file that starts with these bytes is in this format. */
  recognises(start: Uint8Array): boolean;
  read(source: ByteSource, settings: ReadSettings): Promise<ImageFile>;
  /** Absent if the format is only read. The image is already fitted: row-major with no gaps, in one of `dtypes`. */
  encode?(image: ImageFile['image'], header: Header, settings: EncodeSettings): Chunks;
  /** Opens the image, to be read in parts. Without this, it is read whole. */
  open?(source: ByteSource, settings: ReadSettings): Promise<StoredImage>;
  /** Starts a file to be written in parts, which ends with the bytes that `encode` gives. Without this, parts gather in memory. */
  create?(sink: ByteSink, layout: ImageLayout, header: Header, extension: string): PendingImage;
}

export type WritableFormat = Format & Required<Pick<Format, 'encode'>>;
