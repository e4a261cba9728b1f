// Reading and writing an image file a region at a time, whatever its format.
import { writeSync } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import ndarray from 'ndarray';
import { checkMemory } from '../image/create';
import { invalid } from '../image/notices';
import { type Region, checkRegion } from '../image/region';
import { MAX_DIMENSIONS, sizeOf } from '../image/shape';
import { axesOf } from './axis-cards';
import { ARRAY_TYPES, storedDtype } from './dtypes';
import { encodeAs } from './encode';
import type {
  ByteSink,
  Format,
  Hyperstack,
  ImageLayout,
  PendingImage,
  StoredImage,
  WritableFormat,
} from './format';
import { extensionOf, formatOfName, identify, PICTURES } from './formats';
import { GZIP_ENDING, gzip } from './gzip';
import { Header } from './header';
import { checkReadOptions } from './options';
import { writeFrom } from './packed';
import { fileError } from './paths';
import { readRegion, runsOf, storedInMemory } from './runs';
import { fillFile } from './save';
import { type ByteSource, MOST_BLOCKING_BYTES, withFileSource } from './source';
import type { ImageFile, ReadImageOptions, StoredArray, WriteImageOptions } from './types';

const MOVED_BYTES = 2 ** 22;

export interface RegionReader extends Pick<
  StoredImage,
  'shape' | 'axes' | 'dtype' | 'header' | 'bytesPerPixel' | 'warnings' | 'whiteLevel'
> {
  /** The memory that the open file takes: none, unless it had to be unpacked or read whole. */
  heldBytes: number;
  /** The physical values of a region, or without one of the whole image. `maxBytes` limits each call. */
  read(region?: Region): Promise<ImageFile['image']>;
}

/** A file that has been opened. */
export interface OpenFile extends RegionReader {
  /** Its content, unpacked. */
  source: ByteSource;
  format: Format;
  /** Present if it has more than three axes, in which case only its volumes can be read. */
  hyperstack?: Omit<Hyperstack, 'open'> & { open(channel?: number, frame?: number): Promise<RegionReader> };
  /** Another unit of a FITS file. */
  openUnit(hdu: number): Promise<RegionReader>;
}

/** Stores the row-major values of a region. Every pixel must be written exactly once, in any order. */
export type RegionWriter = (region: Region, values: StoredArray) => Promise<void>;

/** Lends the image in a file to `use`, whose own errors pass through unchanged. */
export async function withRegionReader<T>(
  path: string,
  options: ReadImageOptions,
  use: (file: OpenFile) => Promise<T>,
  allowsHyperstack = false,
): Promise<T> {
  const settings = { ...checkReadOptions(options), inParts: true, allowsHyperstack };
  const fail = (error: unknown): never => {
    throw fileError('read', path, error);
  };
  const [outcome] = await withFileSource(path, async (file) => {
    const { format, source } = await identify(file, settings);
    const readerOf = (stored: StoredImage): RegionReader => ({
      ...stored,
      axes:
        stored.axes ??
        (PICTURES.includes(format)
          ? 'YXS'.slice(0, stored.shape.length)
          : axesOf(stored.header, stored.shape)),
      heldBytes: (stored.whole?.data.byteLength ?? 0) + (source === file ? 0 : source.size),
      read: async (region) =>
        (!region && stored.whole) || readRegion(stored, region, settings.maxBytes).catch(fail),
    });
    const stored = await (format.open?.(source, settings) ??
      format.read(source, settings).then(storedInMemory));
    const { hyperstack } = stored;
    const opened: OpenFile = {
      ...readerOf(stored),
      ...{ source, format },
      hyperstack: hyperstack && {
        ...hyperstack,
        open: (...part) => hyperstack.open(...part).then(readerOf, fail),
      },
      openUnit: (hdu) => format.open!(source, { ...settings, hdu }).then(readerOf, fail),
    };
    return Promise.allSettled([use(opened)]);
  }).catch(fail);
  if (outcome.status === 'rejected') throw outcome.reason;
  return outcome.value;
}

function sinkOf(file: FileHandle): ByteSink {
  return async (offset, bytes) => {
    for (let done = 0; done < bytes.length;) {
      const part = [bytes, done, bytes.length - done, offset + done] as const;
      done +=
        bytes.length <= MOST_BLOCKING_BYTES
          ? writeSync(file.fd, ...part)
          : (await file.write(...part)).bytesWritten;
    }
  };
}

/** For a file that cannot be written out of order. */
function gatherInMemory(
  format: WritableFormat,
  path: string,
  sink: ByteSink,
  layout: ImageLayout,
  header: Header,
): PendingImage {
  const array = ARRAY_TYPES[storedDtype(layout.dtype)];
  checkMemory(sizeOf(layout.shape) * array.BYTES_PER_ELEMENT, 'an image in this format');
  const data = new array(sizeOf(layout.shape));
  return {
    writeRun: async (first, values) => data.set(values, first),
    async finish(late) {
      const { chunks } = encodeAs(
        format,
        ndarray(data, [...layout.shape]),
        { header: late?.header ?? header },
        extensionOf(path),
      );
      await writeFrom(sink, 0, GZIP_ENDING.test(path) ? gzip(chunks) : chunks);
    },
  };
}

/** Whether a file of this name is written without its image being held. */
export function isWrittenInParts(path: string, id?: string): boolean {
  return formatOfName(path, id).create !== undefined && !GZIP_ENDING.test(path);
}

/** The last part moves first, so that none is overwritten before it is read. */
async function makeRoom(file: FileHandle, offset: number, bytes: number): Promise<void> {
  const buffer = new Uint8Array(MOVED_BYTES);
  for (let end = (await file.stat()).size; end > offset; end -= MOVED_BYTES) {
    const start = Math.max(offset, end - MOVED_BYTES);
    const { bytesRead } = await file.read(buffer, 0, end - start, start);
    if (bytesRead !== end - start) throw new Error('it was truncated while it was being written.');
    await sinkOf(file)(start + bytes, buffer.subarray(0, bytesRead));
  }
}

/**
 * Lets `fill` write an image, which appears at `path` only once it is whole. The errors of `fill` pass through.
 * `fill` may return another header, which is then the one stored.
 */
export async function writeRegions(
  path: string,
  layout: ImageLayout,
  { format: id, header, overwrite = true }: Pick<WriteImageOptions, 'format' | 'header' | 'overwrite'>,
  fill: (write: RegionWriter) => Promise<Header | void>,
): Promise<void> {
  const format = formatOfName(path, id);
  let failure: unknown;
  await fillFile(path, overwrite, async (file) => {
    const pending = isWrittenInParts(path, id)
      ? format.create!(sinkOf(file), layout, new Header(header), extensionOf(path))
      : gatherInMemory(format, path, sinkOf(file), layout, new Header(header));
    let written = 0;
    const write: RegionWriter = async (region, values) => {
      const size = sizeOf(
        (layout.shape.length > MAX_DIMENSIONS ? region : checkRegion(region, 'region', layout.shape)).shape,
      );
      if (values.length !== size)
        throw invalid`{values} must have the region's ${size} items; received ${values.length}.`;
      for (const { first, begin, end } of runsOf(region, layout.shape)) {
        await pending.writeRun(first, values.subarray(begin, end)).catch((error) => {
          throw fileError('write', path, error);
        });
      }
      written += size;
    };
    const late = await fill(write).catch((error) => {
      throw (failure = error);
    });
    if (written !== sizeOf(layout.shape))
      throw invalid`it has ${sizeOf(layout.shape)} pixels and was given ${written}.`;
    await pending.finish(late ? { header: late, makeRoom: (...gap) => makeRoom(file, ...gap) } : undefined);
  }).catch((error) => {
    throw failure ?? error;
  });
}
