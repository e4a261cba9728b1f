import type { Operator } from '../../expression';
import { int, integer } from '../code/integers';
import type { Code, Local } from '../code/nodes';
import type { Routine } from '../code/routine';
import { Vectors } from '../code/vectors';

/** `terms` is where the series falls below the precision. */
const FORMATS = {
  float32: { fractionBits: 23n, bias: 127n, rootHalf: 0x3f3504f3n, terms: 5 },
  float64: { fractionBits: 52n, bias: 1023n, rootHalf: 0x3fe6a09e667f3bcdn, terms: 10 },
};

/** Splits a positive normal `x` into `2^e · m` with `√½ ≤ m < √2`, then sums `log m = 2 atanh((m − 1) / (m + 1))`. */
function emitLogarithm(routine: Routine, vectors: Vectors, x: Code): Code {
  const { fractionBits, bias, rootHalf, terms } = FORMATS[vectors.precision];
  const op = vectors.op.bind(vectors);
  const shifted = routine.vector(op('addBits', x, vectors.bits((bias << fractionBits) - rootHalf)));
  // Put in the fraction of 2^fractionBits, an integer reads as a float.
  const carrier = 2 ** Number(fractionBits);
  const biased = op(
    'or',
    op('shiftBitsRight', shifted, integer(Number(fractionBits))),
    vectors.constant(carrier),
  );
  const exponent = op('sub', biased, vectors.constant(carrier + Number(bias)));
  const m = routine.vector(
    op('addBits', op('and', shifted, vectors.bits((1n << fractionBits) - 1n)), vectors.bits(rootHalf)),
  );
  const s = routine.vector(op('div', op('sub', m, vectors.constant(1)), op('add', m, vectors.constant(1))));
  const square = routine.vector(op('mul', s, s));
  let series = vectors.constant(2 / (2 * terms - 1));
  for (let term = terms - 1; term > 0; term--)
    series = op('add', op('mul', series, square), vectors.constant(2 / (2 * term - 1)));
  return op('add', op('mul', exponent, vectors.constant(Math.LN2)), op('mul', s, series));
}

/** One of a sweep's operations on variables. */
export function emitOperation(
  routine: Routine,
  vectors: Vectors,
  operator: Operator,
  operands: Code[],
): Code {
  if (operator === 'log') return emitLogarithm(routine, vectors, operands[0]);
  if (operator !== 'above' && operator !== 'keepAbove') return vectors.op(operator, ...operands);
  return vectors.op(
    'and',
    vectors.op('greater', ...operands),
    operator === 'above' ? vectors.constant(1) : operands[0],
  );
}

/** Spare lanes, whose weight is 0, may hold anything, NaN included. So they are cleared bitwise. */
export function withoutSpares(vectors: Vectors, value: Code, weight: Code): Code {
  return vectors.op('and', value, vectors.op('greater', weight, vectors.constant(0)));
}

/** Sums move on to float64 after this many vectors, before float32 has lost a digit. */
const CHUNK_VECTORS = 64;

/** Cuts a run into chunks for its sums. `body` must move `offset` on to the chunk's `stop`. */
export function eachChunk(
  routine: Routine,
  vectors: Vectors,
  offset: Local,
  end: Local,
  body: (stop: Local) => void,
): void {
  const chunk = CHUNK_VECTORS * vectors.bytes;
  const stop = int.select(end, int.add(offset, chunk), int.below(int.sub(end, offset), chunk));
  routine.doWhile(() => body(routine.integer(stop)), int.differs(offset, end));
}

/** Adds a chunk's total to a vector of float64 in memory, each group of lanes to its own two numbers. */
export function addToPartialSum(
  routine: Routine,
  vectors: Vectors,
  total: Local,
  address: Code,
  offset: number,
): void {
  const doubles = new Vectors('float64', vectors.bytes);
  const halves =
    vectors.precision === 'float64'
      ? [total]
      : [0, 2].map((first) => doubles.pick(total, (lane) => first + 2 * lane - (lane & 1)));
  routine.store(
    address,
    offset,
    halves.reduce((a, b) => doubles.op('add', a, b), doubles.load(address, offset)),
  );
}
