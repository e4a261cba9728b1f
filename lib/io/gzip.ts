import { Readable, pipeline } from 'node:stream';
import { createGunzip, createGzip } from 'node:zlib';
import { MEMORY_LIMIT, formatBytes } from '../image/create';
import { tooLarge } from '../image/notices';
import type { Chunks } from './format';
import { type ByteSource, sourceOfBytes } from './source';

const CHUNK_BYTES = 2 ** 18;
/** Room for headers beside an image that just meets the limit. */
const HEADER_ALLOWANCE = 2 ** 20;
/** A stream longer than this is measured first, and unpacked again once it is known to fit. */
const SINGLE_PASS_BYTES = 2 ** 25;

export const GZIP_ENDING = /\.gz$/i;

export async function isGzip(source: ByteSource): Promise<boolean> {
  return source.size >= 3 && (await source.read(0, 3)).join() === '31,139,8';
}

/** An error in any stage reaches whoever iterates over the last, so the callback has nothing to do. */
export const gzip = (chunks: Chunks): AsyncIterable<Uint8Array> =>
  pipeline(Readable.from(chunks), createGzip(), () => undefined);

async function* chunksOf(source: ByteSource): AsyncGenerator<Uint8Array> {
  for (let offset = 0; offset < source.size; offset += CHUNK_BYTES)
    yield source.read(offset, Math.min(CHUNK_BYTES, source.size - offset));
}

async function* unpack(source: ByteSource): AsyncGenerator<Uint8Array> {
  try {
    yield* pipeline(chunksOf(source), createGunzip({ chunkSize: CHUNK_BYTES }), () => undefined);
  } catch (cause) {
    const { code, message } = cause as { code?: string; message: string };
    if (!code?.startsWith('Z_')) throw cause;
    throw new Error(`its gzip stream is ${code === 'Z_BUF_ERROR' ? 'truncated' : `damaged (${message})`}.`, {
      cause,
    });
  }
}

/** The content of a gzip file. The length that it claims is not trusted. */
export async function gunzip(source: ByteSource, maxBytes: number): Promise<ByteSource> {
  const limit = Math.min(maxBytes + HEADER_ALLOWANCE, MEMORY_LIMIT);
  const kept: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of unpack(source)) {
    size += chunk.length;
    if (size > limit)
      throw tooLarge`it unpacks to more than the limit of ${formatBytes(Math.min(maxBytes, limit))}; raise {maxBytes}, or gunzip it first.`;
    if (size <= SINGLE_PASS_BYTES) kept.push(chunk);
  }
  const bytes = new Uint8Array(size);
  let filled = 0;
  for await (const chunk of size <= SINGLE_PASS_BYTES ? kept : unpack(source)) {
    bytes.set(chunk, filled);
    filled += chunk.length;
  }
  return sourceOfBytes(bytes);
}
