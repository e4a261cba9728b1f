import type { Sweep } from '../../sweep';
import type { Code } from '../assembler/encoding';
import { i32 } from '../assembler/integers';
import type { Local, Routine } from '../assembler/routine';
import { VECTORS, VECTOR_BYTES, type Vectors, v128 } from '../assembler/vectors';
import { type Layout, PAIR_BYTES } from '../layout';
import { type KernelCall, loadArguments } from './arguments';
import { emitLogarithm } from './logarithm';
import { type Reach, isReached } from './reach';

/** Sums move on to float64 after this many bytes, before float32 has lost a digit. */
const CHUNK_BYTES = 64 * VECTOR_BYTES;

export interface PointwiseAddresses {
  /** For each of the sweep's fields; for a signal's pixels, the offset of its band in scratch memory. */
  fields: number[];
  scalars: number;
  /** A vector of float64 for each task and sum, to be cleared before the pass and added up after it. */
  partialSums: number;
  /** A pair for each task: how many times each lane counts, 0 for a spare one. Absent if all count once. */
  weights?: number;
}

/** What the loop over one run of vectors works with. */
interface Run {
  routine: Routine;
  vectors: Vectors;
  sweep: Sweep;
  addressOf(field: number): Code;
  scalars: Local;
  weight?: Code;
}

function emitInstructions({ routine, vectors, sweep, addressOf, scalars }: Run): Code[] {
  const values: Code[] = [];
  for (const instruction of sweep.instructions) {
    let code: Code;
    if ('operands' in instruction) {
      const operands = instruction.operands.map((operand) => values[operand]);
      if (instruction.op === 'log') code = emitLogarithm(routine, vectors, operands[0]);
      else if (instruction.op === 'above')
        code = v128.and(vectors.op('greater', ...operands), vectors.constant(1));
      else if (instruction.op === 'keepAbove')
        code = v128.and(vectors.op('greater', ...operands), operands[0]);
      else code = vectors.op(instruction.op, ...operands);
    } else if (instruction.op === 'load') code = v128.load(addressOf(instruction.source));
    else code = vectors.loadSplat(scalars, instruction.source * vectors.laneBytes);
    values.push(routine.vector(code));
  }
  return values;
}

function emitVector(run: Run, totals: Local[]): void {
  const { routine, vectors, sweep } = run;
  const values = emitInstructions(run);
  const weight = run.weight && routine.vector(run.weight);
  // Spare lanes may hold anything, NaN included, so they are cleared bitwise.
  const withoutSpares = (value: Code): Code =>
    weight ? v128.and(value, vectors.op('greater', weight, vectors.constant(0))) : value;
  sweep.stores.forEach((value, field) => {
    const stored = field.signal && sweep.domain === 'pixels' ? withoutSpares(values[value]) : values[value];
    routine.emit(v128.store(run.addressOf(sweep.fields.indexOf(field)), 0, stored));
  });
  sweep.sums.forEach(({ value }, i) => {
    const term = withoutSpares(
      weight && sweep.domain === 'frequencies' ? vectors.op('mul', values[value], weight) : values[value],
    );
    routine.set(totals[i], vectors.op('add', totals[i], term));
  });
}

function emitRun(run: Run, offset: Local, end: Local, partialSums: Local): void {
  const { routine, vectors, sweep } = run;
  const emitLoop = (stop: Local, totals: Local[]): void =>
    routine.doWhile(
      () => {
        emitVector(run, totals);
        routine.advance(offset, VECTOR_BYTES);
      },
      i32.differs(offset, stop),
    );
  if (sweep.sums.length === 0) return emitLoop(end, []);
  routine.doWhile(
    () => {
      const totals = sweep.sums.map(() => routine.vector(vectors.constant(0)));
      emitLoop(
        routine.integer(
          i32.select(i32.below(i32.sub(end, offset), CHUNK_BYTES), end, i32.add(offset, CHUNK_BYTES)),
        ),
        totals,
      );
      totals.forEach((total, i) => {
        const updated = vectors
          .widen(total)
          .reduce((a, b) => VECTORS.float64.op('add', a, b), v128.load(partialSums, i * VECTOR_BYTES));
        routine.emit(v128.store(partialSums, i * VECTOR_BYTES, updated));
      });
    },
    i32.differs(offset, end),
  );
}

/** Runs a sweep's arithmetic on one band or strip. Sizes and numbers are arguments, so one kernel serves them all. */
export function pointwise(
  layout: Layout,
  sweep: Sweep,
  { fields, weights, ...addresses }: PointwiseAddresses,
  reach: Reach,
): KernelCall {
  const { vectors } = layout;
  const extent =
    sweep.domain === 'pixels'
      ? { taskBytes: layout.bandBytes, runs: 1, runStep: layout.bandBytes, runBytes: layout.bandBytes }
      : {
          taskBytes: layout.stripPitch * VECTOR_BYTES,
          runs: layout.depth,
          runStep: layout.planePitch * VECTOR_BYTES,
          runBytes: layout.height * VECTOR_BYTES,
        };
  const values = { ...addresses, ...extent, ...reach, weights: weights ?? 0 };
  const words = Object.values(values);
  const form = [
    sweep.instructions,
    sweep.fields.map((field) => [field.signal !== undefined, sweep.stores.get(field)]),
    sweep.sums.map(({ value }) => value),
  ];
  return {
    key: `pointwise ${vectors.precision} ${sweep.domain} ${weights !== undefined} ${JSON.stringify(form)}`,
    words: [...words, ...fields],
    generate({ main: routine }) {
      const [task, scratch, wordsAddress] = routine.parameters;
      const given = loadArguments(routine, values);
      routine.proceedIf(isReached(task, given));
      const start = routine.integer(i32.mul(task, given.taskBytes));
      const bases = sweep.fields.map(({ signal, domain }, i) => {
        const address = i32.load(wordsAddress, 4 * (words.length + i));
        return routine.integer(
          signal && domain === 'pixels' ? i32.sub(i32.add(scratch, address), start) : address,
        );
      });
      const partialSums = routine.integer(
        i32.add(given.partialSums, i32.mul(task, sweep.sums.length * VECTOR_BYTES)),
      );
      const taskWeights = routine.integer(i32.add(given.weights, i32.mul(task, PAIR_BYTES)));
      routine.walk(start, given.runs, given.runStep, (first) => {
        const offset = routine.integer(first);
        const addressOf = (field: number): Code => {
          const inPairs = sweep.fields[field].signal && sweep.domain === 'frequencies';
          return i32.add(bases[field], inPairs ? i32.add(offset, offset) : offset);
        };
        const weight =
          weights === undefined ? undefined : v128.load(i32.add(taskWeights, i32.and(offset, VECTOR_BYTES)));
        const run = { routine, vectors, sweep, addressOf, scalars: given.scalars, weight };
        emitRun(run, offset, routine.integer(i32.add(first, given.runBytes)), partialSums);
      });
    },
  };
}
