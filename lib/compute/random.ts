import { checkNumber } from '../image/options';
import { keySchedule, threefry } from './threefry';
import { UNIFORMS_AT_ONCE, fillUniforms } from './wasm/random';
import { wasmRuntime } from './wasm/runtime';

const WORD = 2 ** 32;
const UNIFORM_STEP = 2 ** -52;

export const SEED_RULE = { integer: true, min: 0, max: Number.MAX_SAFE_INTEGER };

export function checkSeed(value: unknown, name: string): number {
  return checkNumber(value, name, SEED_RULE);
}

/** The seed in two words, then a hash of the stream's name in two. */
function keyOf(seed: number, stream: string): Int32Array {
  const hash = new Int32Array(4);
  for (let i = 0; i < stream.length; i++) threefry(hash, Int32Array.of(stream.charCodeAt(i), i, 0, 0), hash);
  return Int32Array.of(seed % WORD, Math.floor(seed / WORD), hash[0], hash[1]);
}

/**
 * Seeded random numbers. Each is a function of the seed, the stream's name, the substream and its place there, and
 * streams that differ in any of them are independent. Published frames depend on these values: never change them.
 */
export class RandomStream {
  private readonly key: Int32Array;
  /** The block's number in two words, then the substream's in two. */
  private readonly counter = new Int32Array(4);
  private readonly words = new Int32Array(4);
  private wordsUsed = 4;
  private spareNormal = NaN;

  constructor(seed: number, stream = '') {
    this.key = keyOf(checkSeed(seed, 'seed'), stream);
  }

  /** Moves, at no cost, to the start of a substream. A new stream is at the start of substream 0. */
  seek(substream: number): void {
    const { counter } = this;
    counter[0] = counter[1] = 0;
    counter[2] = substream;
    counter[3] = substream < WORD ? 0 : substream / WORD;
    this.wordsUsed = 4;
    this.spareNormal = NaN;
  }

  /** Uniform between 0 and 1, with 52 random bits. It is never 0 or 1, so its logarithm is finite. */
  uniform(): number {
    const { words, counter } = this;
    if (this.wordsUsed === 4) {
      threefry(this.key, counter, words);
      counter[0]++;
      if (counter[0] === 0) counter[1]++;
      this.wordsUsed = 0;
    }
    const at = this.wordsUsed;
    this.wordsUsed = at + 2;
    return ((words[at] >>> 12) * WORD + (words[at + 1] >>> 0) + 0.5) * UNIFORM_STEP;
  }

  /** Fills `target` with the next uniform numbers. */
  fill(target: Float64Array): void {
    const { counter } = this;
    let filled = 0;
    if (this.wordsUsed === 2 && target.length > 0) target[filled++] = this.uniform();
    const bulk = target.length - filled - ((target.length - filled) % UNIFORMS_AT_ONCE);
    // The SIMD kernel gives the same numbers, but does not carry into the counter's second word.
    const runtime = bulk > 0 && (counter[0] >>> 0) + bulk / 2 < WORD && wasmRuntime();
    if (runtime) {
      fillUniforms(runtime, target.subarray(filled, filled + bulk), keySchedule(this.key), counter);
      counter[0] += bulk / 2;
      filled += bulk;
    }
    while (filled < target.length) target[filled++] = this.uniform();
  }

  /** Gaussian with mean 0 and variance 1, by Marsaglia's polar method. */
  normal(): number {
    const spare = this.spareNormal;
    if (!Number.isNaN(spare)) {
      this.spareNormal = NaN;
      return spare;
    }
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const square = x * x + y * y;
      if (square >= 1) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      this.spareNormal = y * scale;
      return x * scale;
    }
  }
}
