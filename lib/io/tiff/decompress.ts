// Each decoder stops at the size that the image needs, however much more the stream holds.
import { createInflate } from 'node:zlib';
import { unreadable } from '../../image/notices';

export interface Compression {
  /** The most bytes that one byte of the stream can stand for. */
  readonly maxRatio: number;
  /** Whether the Predictor tag applies. With the others it is left over from a conversion. */
  readonly isPredicted?: boolean;
  decode(input: Uint8Array, size: number): Uint8Array | Promise<Uint8Array>;
}

export function checkEnough(available: number, size: number): void {
  if (available < size)
    throw unreadable`its pixel data are truncated: they give at most ${available} of ${size} bytes.`;
}

const INFLATE_CHUNK = 2 ** 16;

async function inflate(input: Uint8Array, size: number): Promise<Uint8Array> {
  const output = new Uint8Array(size);
  let filled = 0;
  try {
    for await (const chunk of createInflate({ chunkSize: INFLATE_CHUNK }).end(input)) {
      output.set(chunk.subarray(0, size - filled), filled);
      filled += chunk.length;
      // A stream of the right length runs on to its checksum.
      if (filled > size) break;
    }
  } catch (cause) {
    throw new Error(`its compressed pixels are damaged or truncated (${(cause as Error).message}).`, {
      cause,
    });
  }
  checkEnough(filled, size);
  return output;
}

const [CLEAR, END, FIRST_STRING, CODES] = [256, 257, 258, 4096];

/** A string of the table is a stretch of the output so far, so only its place is kept. */
function decodeLzw(input: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size);
  const [starts, lengths] = [new Uint32Array(CODES), new Uint16Array(CODES)];
  let [filled, at, held, count, width, next, previousLength] = [0, 0, 0, 0, 9, FIRST_STRING, 0];
  // Before TIFF 6 the low bit came first, which shows in the opening CLEAR.
  const isOld = input[0] === 0 && input[1] % 2 === 1;
  while (filled < size) {
    for (; count < width && at < input.length; count += 8)
      held = isOld ? held | (input[at++] << count) : (held << 8) | input[at++];
    if (count < width) break;
    count -= width;
    const code = (isOld ? held : held >>> count) & ((1 << width) - 1);
    if (isOld) held >>>= width;
    if (code === END) break;
    if (code === CLEAR) {
      [width, next, previousLength] = [9, FIRST_STRING, 0];
      continue;
    }
    if (previousLength > 0 && next < CODES) {
      starts[next] = filled - previousLength;
      lengths[next++] = previousLength + 1;
      // TIFF 6 widens its codes one entry early.
      if (next === (1 << width) - Number(!isOld) && width < 12) width++;
    }
    if (code >= next) throw unreadable`its LZW-compressed pixels are damaged.`;
    previousLength = code < CLEAR ? 1 : lengths[code];
    if (code < CLEAR) output[filled++] = code;
    else {
      const end = Math.min(size, filled + previousLength);
      for (let from = starts[code]; filled < end;) output[filled++] = output[from++];
    }
  }
  checkEnough(filled, size);
  return output;
}

function decodePackBits(input: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size);
  let filled = 0;
  for (let at = 0; filled < size && at + 1 < input.length;) {
    const code = input[at++];
    if (code > 128) output.fill(input[at++], filled, (filled += 257 - code));
    else if (code < 128) {
      const literal = input.subarray(at, (at += Math.min(code + 1, size - filled)));
      output.set(literal, filled);
      filled += literal.length;
    }
  }
  checkEnough(filled, size);
  return output;
}

export const UNCOMPRESSED: Compression = { maxRatio: 1, decode: (input, size) => input.subarray(0, size) };
export const DEFLATE: Compression = { maxRatio: 1032, isPredicted: true, decode: inflate };

const COMPRESSIONS: Record<number, Compression | undefined> = {
  1: UNCOMPRESSED,
  5: { maxRatio: CODES, isPredicted: true, decode: decodeLzw },
  8: DEFLATE,
  32773: { maxRatio: 64, decode: decodePackBits },
  32946: DEFLATE,
};

const UNSUPPORTED: Record<number, string | undefined> = {
  2: 'CCITT',
  3: 'CCITT fax',
  4: 'CCITT fax',
  6: 'old-style JPEG',
  7: 'JPEG',
  33003: 'JPEG 2000',
  33005: 'JPEG 2000',
  34712: 'JPEG 2000',
  34713: 'Nikon raw',
  34887: 'LERC',
  34925: 'LZMA',
  50000: 'Zstandard',
  50001: 'WebP',
  50002: 'JPEG XL',
};

export function compressionOf(code: number): Compression {
  const compression = COMPRESSIONS[code];
  if (compression) return compression;
  throw unreadable`its compression (${UNSUPPORTED[code] ?? `number ${code}`}) is not supported; save it uncompressed, or with LZW, deflate or PackBits, as "tiffcp -c none" does.`;
}
