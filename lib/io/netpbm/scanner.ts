import { unreadable } from '../../image/notices';
import type { ByteSource } from '../source';

const [HASH, LINE_FEED, RETURN, ZERO, NINE] = [...'#\n\r09'].map((character) => character.charCodeAt(0));
const CHUNK_BYTES = 2 ** 16;
const MAX_COMMENT_BYTES = 2 ** 24;

const isSpace = (byte: number): boolean => byte === 32 || (byte >= 9 && byte <= 13);

export interface Scan {
  /** The offset after the one space or comment that ends the last number. */
  readonly end: number;
  readonly comments: string[];
}

/** Fills `target` with the decimal numbers from `start` on, none of which may exceed `max`. */
export async function scanNumbers(
  source: ByteSource,
  start: number,
  target: { length: number; [index: number]: number },
  max: number,
): Promise<Scan> {
  const commentBytes: number[] = [];
  let [count, value, inComment] = [0, -1, false];
  const scanTo = (end: number): Scan => ({
    end,
    comments: Buffer.from(commentBytes)
      .toString()
      .split('\n')
      .map((line) => line.trim())
      .filter(Boolean),
  });
  for (let offset = start; offset < source.size; offset += CHUNK_BYTES) {
    const bytes = await source.read(offset, Math.min(CHUNK_BYTES, source.size - offset));
    for (let i = 0; i < bytes.length; i++) {
      const byte = bytes[i];
      if (inComment) {
        inComment = byte !== LINE_FEED && byte !== RETURN;
        if (commentBytes.length < MAX_COMMENT_BYTES) commentBytes.push(inComment ? byte : LINE_FEED);
        if (inComment) continue;
      }
      if (byte === HASH) inComment = true;
      else if (byte >= ZERO && byte <= NINE) {
        value = Math.max(value, 0) * 10 + byte - ZERO;
        if (value > max) throw unreadable`the number at byte ${offset + i} exceeds the maximum of ${max}.`;
      } else if (!isSpace(byte)) throw unreadable`byte ${offset + i} is not part of a whole number.`;
      else if (value >= 0) {
        target[count++] = value;
        value = -1;
        if (count === target.length) return scanTo(offset + i + 1);
      }
    }
  }
  if (value >= 0) target[count++] = value;
  if (count < target.length)
    throw unreadable`the file is truncated: it ends after ${count} of ${target.length} numbers.`;
  return scanTo(source.size);
}
