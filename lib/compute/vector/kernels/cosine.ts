import type { Code, VectorOperation } from '../code/nodes';
import type { Routine } from '../code/routine';
import type { Vectors } from '../code/vectors';

/**
 * Straight-line cosine transforms of a power-of-two length, on whole vectors, by Lee's (1984) recursion. They leave
 * out the factors that would make them orthonormal, which {@link cosineScale} gives.
 */
export class CosineCodelet {
  constructor(
    private readonly routine: Routine,
    private readonly vectors: Vectors,
  ) {}

  /** `X[k] = Σ x[i] · cos(π (i + ½) k / n)` */
  forward(x: Code[]): Code[] {
    const [n, half] = [x.length, x.length / 2];
    if (n === 1) return x;
    const front = x.slice(0, half);
    const even = this.forward(front.map((value, i) => this.op('add', value, x[n - 1 - i])));
    const odd = this.forward(
      front.map((value, i) => this.twiddle(this.op('sub', value, x[n - 1 - i]), i, n)),
    );
    return even.flatMap((value, k) => [value, k + 1 < half ? this.op('add', odd[k], odd[k + 1]) : odd[k]]);
  }

  /** The transpose of `forward`. */
  inverse(coefficients: Code[]): Code[] {
    const n = coefficients.length;
    if (n === 1) return coefficients;
    const [evens, odds] = [0, 1].map((parity) => coefficients.filter((_, k) => k % 2 === parity));
    const even = this.inverse(evens);
    const odd = this.inverse(
      odds.map((value, k) => (k > 0 ? this.op('add', value, odds[k - 1]) : value)),
    ).map((value, i) => this.twiddle(value, i, n));
    return [
      ...even.map((value, i) => this.op('add', value, odd[i])),
      ...even.map((value, i) => this.op('sub', value, odd[i])).reverse(),
    ];
  }

  op(operation: VectorOperation, ...operands: Code[]): Code {
    return this.routine.vector(this.vectors.op(operation, ...operands));
  }

  private twiddle(value: Code, i: number, n: number): Code {
    return this.op('mul', value, this.vectors.constant(0.5 / Math.cos((Math.PI * (i + 0.5)) / n)));
  }
}

/** The square of the factor that makes coefficient `k` of `n` orthonormal. */
export const cosineScale = (k: number, n: number): number => (k ? 2 : 1) / n;
