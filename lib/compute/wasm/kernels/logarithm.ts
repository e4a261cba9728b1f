import type { Code } from '../assembler/encoding';
import { integer } from '../assembler/integers';
import type { Routine } from '../assembler/routine';
import { type Vectors, v128 } from '../assembler/vectors';

/** `terms` is where the series falls below the precision. */
const FORMATS = {
  float32: { fractionBits: 23n, bias: 127n, rootHalf: 0x3f3504f3n, terms: 5 },
  float64: { fractionBits: 52n, bias: 1023n, rootHalf: 0x3fe6a09e667f3bcdn, terms: 10 },
};

/** Splits a positive normal `x` into `2^e · m` with `√½ ≤ m < √2`, then sums `log m = 2 atanh((m − 1) / (m + 1))`. */
export function emitLogarithm(routine: Routine, vectors: Vectors, x: Code): Code {
  const { fractionBits, bias, rootHalf, terms } = FORMATS[vectors.precision];
  const op = vectors.op.bind(vectors);
  const shifted = routine.vector(op('addBits', x, vectors.bits((bias << fractionBits) - rootHalf)));
  // Put in the fraction of 2^fractionBits, an integer reads as a float.
  const carrier = 2 ** Number(fractionBits);
  const biased = v128.or(
    op('shiftBitsRight', shifted, integer(Number(fractionBits))),
    vectors.constant(carrier),
  );
  const exponent = op('sub', biased, vectors.constant(carrier + Number(bias)));
  const m = routine.vector(
    op('addBits', v128.and(shifted, vectors.bits((1n << fractionBits) - 1n)), vectors.bits(rootHalf)),
  );
  const s = routine.vector(op('div', op('sub', m, vectors.constant(1)), op('add', m, vectors.constant(1))));
  const square = routine.vector(op('mul', s, s));
  let series = vectors.constant(2 / (2 * terms - 1));
  for (let term = terms - 1; term > 0; term--)
    series = op('add', op('mul', series, square), vectors.constant(2 / (2 * term - 1)));
  return op('add', op('mul', exponent, vectors.constant(Math.LN2)), op('mul', s, series));
}
