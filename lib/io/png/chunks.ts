import { crc32 } from 'node:zlib';
import { unreadable } from '../../image/notices';
import type { ByteSource } from '../source';

export const SIGNATURE = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1');
/** Of the text chunk that holds a header of ours. */
export const HEADER_KEYWORD = 'Header';

export interface Chunk {
  readonly type: string;
  readonly data: Buffer;
}

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** The chunks before IEND, each checked against its checksum. */
export async function* chunksOf(source: ByteSource): AsyncGenerator<Chunk, undefined> {
  for (let offset = SIGNATURE.length; ;) {
    const length = asBuffer(await source.read(offset, 4)).readUInt32BE();
    const body = asBuffer(await source.read(offset + 4, length + 8));
    if (crc32(body.subarray(0, -4)) !== body.readUInt32BE(length + 4))
      throw unreadable`the chunk at byte ${offset} is damaged: its checksum is wrong.`;
    const type = body.toString('latin1', 0, 4);
    if (type === 'IEND') return;
    yield { type, data: body.subarray(4, -4) };
    offset += length + 12;
  }
}

export function joinChunks(chunks: readonly Chunk[]): Buffer {
  const parts = [...chunks, { type: 'IEND', data: Buffer.alloc(0) }].flatMap(({ type, data }) => {
    const [start, end] = [Buffer.from(`....${type}`), Buffer.alloc(4)];
    start.writeUInt32BE(data.length);
    end.writeUInt32BE(crc32(data, crc32(type)));
    return [start, data, end];
  });
  return Buffer.concat([SIGNATURE, ...parts]);
}
