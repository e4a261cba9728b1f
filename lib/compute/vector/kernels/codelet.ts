import { rootOfUnity } from '../../roots';
import { type Integer, int } from '../code/integers';
import type { Code, Local } from '../code/nodes';
import type { Routine } from '../code/routine';
import type { Vectors } from '../code/vectors';

/** A known offset is part of an instruction, and any other is added to the address. */
const place = (address: Integer, offset: Integer): [Integer, number] =>
  typeof offset === 'number' ? [address, offset] : [int.add(address, offset), 0];

/** A vector whose sign is tracked while generating, so that a factor of −1 or ±i costs no instruction. */
interface Real {
  code: Code;
  negated: boolean;
  /** If it is a product that has not been computed yet. */
  factors?: [Code, Code];
}

export interface Pair {
  re: Real;
  im: Real;
}

/** 1 for the forward transform, −1 for the inverse. */
export type Direction = 1 | -1;

const plain = (code: Code): Real => ({ code, negated: false });
const negate = (value: Real): Real => ({ ...value, negated: !value.negated });
const timesMinusI = ({ re, im }: Pair): Pair => ({ re: im, im: negate(re) });
const range = (n: number): number[] => [...Array(n).keys()];

function smallestFactor(n: number): number {
  return range(n + 1).find((factor) => factor > 1 && n % factor === 0)!;
}

/** Emits straight-line complex arithmetic, up to a whole discrete Fourier transform of a few points. */
export class Codelet {
  private settled = 0;

  constructor(
    private readonly routine: Routine,
    private readonly vectors: Vectors,
    private readonly canFuse: boolean,
  ) {}

  load(address: Integer, offset: Integer = 0): Pair {
    const [base, bytes] = place(address, offset);
    const [re, im] = [0, 1].map((part) =>
      this.keep(this.vectors.load(base, bytes + part * this.vectors.bytes)),
    );
    return { re, im };
  }

  store(address: Integer, offset: Integer, { re, im }: Pair): void {
    const [base, bytes] = place(address, offset);
    [re, im].forEach(({ code, negated }, part) =>
      this.routine.store(
        base,
        bytes + part * this.vectors.bytes,
        negated ? this.vectors.op('neg', code) : code,
      ),
    );
  }

  /**
   * Has a value computed before anything that follows. V8 otherwise does all of a butterfly's loads first, and runs out
   * of registers. The branch is never taken, since `address` is a multiple of a vector's size.
   */
  settle(value: Pair, address: Local): Pair {
    this.routine.steerV8(() =>
      this.routine.proceedIf(int.differs(address, 2 * this.settled++ + 1), () =>
        this.store(address, 0, value),
      ),
    );
    return value;
  }

  /** Multiplies by entry `index` of a table of complex numbers, conjugated for the inverse. */
  timesEntry(value: Pair, table: Integer, index: number, direction: Direction): Pair {
    const [re, im] = [0, 1].map((part) =>
      this.keep(this.vectors.loadSplat(table, (2 * index + part) * this.vectors.laneBytes)),
    );
    return this.times(value, { re, im: direction === 1 ? im : negate(im) });
  }

  /** The unscaled transform, in natural order. */
  transform(points: Pair[], direction: Direction): Pair[] {
    const n = points.length;
    const prime = smallestFactor(n);
    if (n === 2) return [this.add(points[0], points[1]), this.subtract(points[0], points[1])];
    if (n === prime) return this.oddPrimeTransform(points, direction);
    let power = prime;
    while (n % (power * prime) === 0) power *= prime;
    if (power < n) return this.primeFactorTransform(points, power, direction);
    return this.cooleyTukeyTransform(points, n % 16 === 0 ? 4 : prime, direction);
  }

  private cooleyTukeyTransform(points: Pair[], radix: number, direction: Direction): Pair[] {
    const n = points.length;
    const m = n / radix;
    const parts = range(radix).map((j) =>
      this.transform(
        range(m).map((i) => points[i * radix + j]),
        direction,
      ),
    );
    const joined = range(m).map((k) =>
      this.transform(
        parts.map((part, j) => this.rotate(part[k], direction * j * k, n)),
        direction,
      ),
    );
    return range(n).map((k) => joined[k % m][Math.floor(k / m)]);
  }

  /** Good's mapping: coprime factors need no twiddles between them. */
  private primeFactorTransform(points: Pair[], a: number, direction: Direction): Pair[] {
    const n = points.length;
    const b = n / a;
    const parts = range(b).map((j) =>
      this.transform(
        range(a).map((i) => points[(i * b + j * a) % n]),
        direction,
      ),
    );
    const joined = range(a).map((k) =>
      this.transform(
        parts.map((part) => part[k]),
        direction,
      ),
    );
    return range(n).map((k) => joined[k % a][k % b]);
  }

  /** Points `j` and `n − j` share a cosine and have opposite sines, which halves the work. */
  private oddPrimeTransform(points: Pair[], direction: Direction): Pair[] {
    const n = points.length;
    const half = range((n + 1) / 2).slice(1);
    const sums = half.map((j) => this.add(points[j], points[n - j]));
    const differences = half.map((j) => this.subtract(points[j], points[n - j]));
    const total = (terms: Pair[]): Pair => terms.reduce((a, b) => this.add(a, b));
    const output = [total([points[0], ...sums])];
    for (const k of half) {
      const roots = half.map((j) => rootOfUnity(direction * j * k, n));
      const even = total([points[0], ...sums.map((value, j) => this.scale(value, roots[j][0]))]);
      const odd = timesMinusI(total(differences.map((value, j) => this.scale(value, -roots[j][1]))));
      output[k] = this.add(even, odd);
      output[n - k] = this.subtract(even, odd);
    }
    return output;
  }

  /** Multiplies by `exp(−2πi · k / n)`. */
  private rotate(value: Pair, k: number, n: number): Pair {
    const turn = ((k % n) + n) % n;
    if (turn === 0) return value;
    if (4 * turn >= n) return this.rotate(timesMinusI(value), 4 * turn - n, 4 * n);
    if (8 * turn === n) return this.scale(this.add(value, timesMinusI(value)), Math.SQRT1_2);
    const [re, im] = rootOfUnity(turn, n);
    return this.times(value, { re: this.constant(re), im: this.constant(im) });
  }

  private add(a: Pair, b: Pair): Pair {
    return { re: this.sum(a.re, b.re), im: this.sum(a.im, b.im) };
  }

  private subtract(a: Pair, b: Pair): Pair {
    return this.add(a, { re: negate(b.re), im: negate(b.im) });
  }

  private times(a: Pair, b: Pair): Pair {
    return {
      re: this.sum(this.product(a.re, b.re), negate(this.product(a.im, b.im))),
      im: this.sum(this.product(a.re, b.im), this.product(a.im, b.re)),
    };
  }

  private scale({ re, im }: Pair, factor: number): Pair {
    return { re: this.product(re, this.constant(factor)), im: this.product(im, this.constant(factor)) };
  }

  private constant(value: number): Real {
    return { code: this.vectors.constant(Math.abs(value)), negated: value < 0 };
  }

  private sum(a: Real, b: Real): Real {
    // Of two products, a negative one is the better to fuse, as that leaves no sign to apply.
    if (this.canFuse && a.factors && (!b.factors || (a.negated && !b.negated))) return this.sum(b, a);
    if (this.canFuse && b.factors) {
      return this.keep(
        this.vectors.op(a.negated === b.negated ? 'multiplyAdd' : 'negatedMultiplyAdd', ...b.factors, a.code),
        a.negated,
      );
    }
    if (a.negated === b.negated) return this.keep(this.vectors.op('add', a.code, b.code), a.negated);
    return this.keep(
      a.negated ? this.vectors.op('sub', b.code, a.code) : this.vectors.op('sub', a.code, b.code),
    );
  }

  private product(a: Real, b: Real): Real {
    return {
      code: this.vectors.op('mul', a.code, b.code),
      negated: a.negated !== b.negated,
      factors: [a.code, b.code],
    };
  }

  private keep(code: Code, negated = false): Real {
    return { ...plain(this.routine.vector(code)), negated };
  }
}
