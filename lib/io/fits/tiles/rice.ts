import { unreadable } from '../../../image/notices';

/** By bytes per pixel: the width of each block's code, and the code of a block that is not compressed. */
const BLOCK_CODES: Record<number, [bits: number, verbatim: number]> = { 1: [3, 7], 2: [4, 15], 4: [5, 26] };
const ARRAYS = { 1: Uint8Array, 2: Int16Array, 4: Int32Array } as const;

export type RiceWidth = keyof typeof ARRAYS;

/** Reads bits, the most significant first. */
class BitReader {
  private next = 0;
  /** Holds `count` unread bits, at its low end. */
  private held = 0;
  private count = 0;

  constructor(private readonly bytes: Uint8Array) {}

  read(bits: number): number {
    if (bits > 24) return (this.read(bits - 16) << 16) | this.read(16);
    while (this.count < bits) this.load();
    this.count -= bits;
    const value = this.held >>> this.count;
    this.held &= (1 << this.count) - 1;
    return value;
  }

  /** The number of zeros before the next one, which is consumed too. */
  readUnary(): number {
    let zeros = 0;
    while (this.held === 0) {
      zeros += this.count;
      this.count = 0;
      this.load();
    }
    const after = 31 - Math.clz32(this.held);
    zeros += this.count - after - 1;
    this.count = after;
    this.held ^= 1 << after;
    return zeros;
  }

  private load(): void {
    if (this.next === this.bytes.length) throw unreadable`its Rice code ends early`;
    this.held = (this.held << 8) | this.bytes[this.next++];
    this.count += 8;
  }
}

/**
 * Decodes RICE_1: a first value, then blocks of differences between neighbours. Each difference has its sign
 * folded into the lowest bit, and is split into a unary high part and a binary low part whose width the block gives.
 */
export function decodeRice(
  bytes: Uint8Array,
  pixels: number,
  width: RiceWidth,
  blockSize: number,
): Uint8Array | Int16Array | Int32Array {
  const [codeBits, verbatim] = BLOCK_CODES[width];
  const bits = new BitReader(bytes);
  const values = new ARRAYS[width](pixels);
  let value = bits.read(8 * width);
  for (let start = 0; start < pixels; start += blockSize) {
    const end = Math.min(pixels, start + blockSize);
    const code = bits.read(codeBits);
    if (code > verbatim) throw unreadable`its Rice code is invalid`;
    if (code === 0) values.fill(value, start, end);
    else {
      for (let i = start; i < end; i++) {
        const folded =
          code === verbatim ? bits.read(8 * width) : (bits.readUnary() << (code - 1)) | bits.read(code - 1);
        values[i] = value = (value + ((folded >>> 1) ^ -(folded & 1))) | 0;
      }
    }
  }
  return values;
}
