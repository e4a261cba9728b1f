import { readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { unreadable } from '../image/notices';

/** A transfer up to this size, such as a row of a tile, takes less time than handing it to another thread. */
export const MOST_BLOCKING_BYTES = 2 ** 15;

/** Bytes that can be read in any order, so that a format touches only the parts it needs. */
export interface ByteSource {
  readonly size: number;
  /** Exactly `length` bytes in a buffer of their own, which the caller may change. */
  read(offset: number, length: number): Promise<Uint8Array>;
}

/** Refuses a file that ends before `end`. */
export function checkComplete({ size }: ByteSource, end: number): void {
  if (end > size) throw unreadable`the file is truncated: it has ${size} bytes and needs at least ${end}.`;
}

/** Bytes that are already in memory. */
export function sourceOfBytes(bytes: Uint8Array): ByteSource {
  const source: ByteSource = {
    size: bytes.length,
    async read(offset, length) {
      checkComplete(source, offset + length);
      return new Uint8Array(bytes.subarray(offset, offset + length));
    },
  };
  return source;
}

/** Lends a file to `use`, and closes it afterwards. */
export async function withFileSource<T>(path: string, use: (source: ByteSource) => Promise<T>): Promise<T> {
  const file = await open(path);
  try {
    const stats = await file.stat();
    if (!stats.isFile()) throw unreadable`it is a ${stats.isDirectory() ? 'folder' : 'stream'}, not a file.`;
    const source: ByteSource = {
      size: stats.size,
      async read(offset, length) {
        checkComplete(source, offset + length);
        const bytes = new Uint8Array(length);
        for (let filled = 0; filled < length;) {
          const part = [bytes, filled, length - filled, offset + filled] as const;
          const bytesRead =
            length <= MOST_BLOCKING_BYTES ? readSync(file.fd, ...part) : (await file.read(...part)).bytesRead;
          if (bytesRead === 0) throw unreadable`the file was truncated while it was being read.`;
          filled += bytesRead;
        }
        return bytes;
      },
    };
    return await use(source);
  } finally {
    await file.close();
  }
}
