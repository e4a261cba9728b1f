import ndarray from 'ndarray';
import type * as Operations from 'ndarray-ops';
import type { FloatArray } from '../../image/types';
import type { Field, Operator } from '../expression';
import type { Sweep } from '../sweep';
import type { Program } from '../workspace';

/** Values are computed this many at a time, so that a sweep's temporaries stay small. */
const CHUNK = 2048;

/** Runs a sweep through ndarray-ops. Each position counts `multiplicity` times in a sum, or once without it. */
export function compilePointwise(
  sweep: Sweep,
  size: number,
  storage: (field: Field) => FloatArray,
  multiplicity?: FloatArray,
): Program {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- slow to load, and unused on WebAssembly
  const ops: typeof Operations = require('ndarray-ops');
  const keepAbove: typeof ops.gt = (result, value, limit) => {
    ops.gt(result, value, limit);
    ops.muleq(result, value);
    // A negative value times 0 is −0.
    ops.addseq(result, 0);
  };
  const operationOf = (op: Operator): typeof ops.gt =>
    op === 'keepAbove' ? keepAbove : ops[op === 'above' ? 'gt' : op];
  const fields = sweep.fields.map(storage);
  const values = sweep.instructions.map(() => ndarray(new Float64Array(Math.min(size, CHUNK))));
  const totals = new Float64Array(sweep.sums.length);

  function runChunk(start: number, length: number): void {
    sweep.instructions.forEach((instruction, i) => {
      if ('operands' in instruction) {
        const [a, b] = instruction.operands;
        operationOf(instruction.op)(values[i], values[a], values[b]);
      } else if (instruction.op === 'load')
        values[i].data.set(fields[instruction.source].subarray(start, start + length));
      else values[i].data.fill(sweep.scalars[instruction.source].value);
    });
    sweep.stores.forEach((value, field) => storage(field).set(values[value].data.subarray(0, length), start));
    sweep.sums.forEach(({ value }, i) => {
      const terms = values[value].data;
      let total = 0;
      for (let j = 0; j < length; j++) total += multiplicity ? terms[j] * multiplicity[start + j] : terms[j];
      totals[i] += total;
    });
  }

  return () => {
    totals.fill(0);
    for (let start = 0; start < size; start += CHUNK) runChunk(start, Math.min(CHUNK, size - start));
    sweep.sums.forEach(({ target }, i) => (target.value = totals[i]));
  };
}
