import type { Sweep } from '../../sweep';
import { int } from '../code/integers';
import type { Code, Local } from '../code/nodes';
import type { Routine } from '../code/routine';
import type { Vectors } from '../code/vectors';
import { addToPartialSum, eachChunk, emitOperation, withoutSpares } from './arithmetic';
import { type KernelCall, defineKernel } from './kernel';
import { REACH, isReached } from './reach';
import { EXTENT, type Pointwise } from '../machine';

const AHEAD_BYTES = 4096;

/** What the loop over one run of vectors works with. */
interface Run {
  routine: Routine;
  vectors: Vectors;
  sweep: Sweep;
  addressOf(field: number): Code;
  scalars: Local[];
  weight?: Code;
}

function emitInstructions({ routine, vectors, sweep, addressOf, scalars }: Run): Code[] {
  const values: Code[] = [];
  for (const instruction of sweep.instructions) {
    let code: Code;
    if ('operands' in instruction)
      code = emitOperation(
        routine,
        vectors,
        instruction.op,
        instruction.operands.map((operand) => values[operand]),
      );
    else if (instruction.op === 'load') code = vectors.load(addressOf(instruction.source));
    else code = scalars[instruction.source];
    values.push(routine.vector(code));
  }
  return values;
}

function emitVector(run: Run, totals: Local[]): void {
  const { routine, vectors, sweep } = run;
  sweep.fields.forEach(({ signal }, i) => {
    if (!signal) routine.prefetch(run.addressOf(i), AHEAD_BYTES);
  });
  const values = emitInstructions(run);
  const weight = run.weight && routine.vector(run.weight);
  const counted = (value: Code): Code => (weight ? withoutSpares(vectors, value, weight) : value);
  sweep.stores.forEach((value, field) => {
    const stored = field.signal && sweep.domain === 'pixels' ? counted(values[value]) : values[value];
    routine.store(run.addressOf(sweep.fields.indexOf(field)), 0, stored);
  });
  sweep.sums.forEach(({ value }, i) => {
    const term =
      weight && sweep.domain === 'frequencies' ? vectors.op('mul', values[value], weight) : values[value];
    routine.set(totals[i], vectors.op('add', totals[i], counted(term)));
  });
}

function emitRun(run: Run, offset: Local, end: Local, partialSums: Local): void {
  const { routine, vectors, sweep } = run;
  const emitLoop = (stop: Local, totals: Local[]): void =>
    routine.doWhile(
      () => {
        emitVector(run, totals);
        routine.advance(offset, vectors.bytes);
      },
      int.differs(offset, stop),
    );
  if (sweep.sums.length === 0) return emitLoop(end, []);
  eachChunk(routine, vectors, offset, end, (stop) => {
    const totals = sweep.sums.map(() => routine.vector(vectors.constant(0)));
    emitLoop(stop, totals);
    totals.forEach((total, i) => addToPartialSum(routine, vectors, total, partialSums, i * vectors.bytes));
  });
}

/** Whether what spare lanes hold could reach a sum or a transform. */
export const mindsSpareLanes = ({ sums, domain, signalsWritten }: Sweep): boolean =>
  sums.length > 0 || (domain === 'pixels' && signalsWritten.size > 0);

const NAMES = ['scalars', 'partialSums', 'weights', ...EXTENT, ...REACH] as const;

/** A kernel for exactly a sweep's arithmetic. Sizes and numbers are arguments, so it serves every frame. */
export function fusedPointwise(vectors: Vectors, job: Pointwise): KernelCall {
  const { sweep } = job;
  const form = [
    sweep.instructions,
    sweep.fields.map((field) => [field.signal !== undefined, sweep.stores.get(field)]),
    sweep.sums.map(({ value }) => value),
  ];
  const key = `pointwise ${vectors.name} ${sweep.domain} ${JSON.stringify(form)}`;
  const call = defineKernel(key, NAMES, ({ main: routine }, given) => {
    const [task, scratch, words] = routine.parameters;
    routine.proceedIf(isReached(task, given));
    const start = routine.integer(int.mul(task, given.taskBytes));
    const bases = sweep.fields.map(({ signal, domain }, i) => {
      const address = int.word(words, NAMES.length + i);
      return routine.integer(
        signal && domain === 'pixels' ? int.sub(int.add(scratch, address), start) : address,
      );
    });
    const partialSums = routine.integer(
      int.add(given.partialSums, int.mul(task, sweep.sums.length * vectors.bytes)),
    );
    const taskWeights = routine.integer(int.add(given.weights, int.mul(task, vectors.pairBytes)));
    const scalars = sweep.scalars.map((_, i) =>
      routine.vector(vectors.loadSplat(given.scalars, i * vectors.laneBytes)),
    );
    const emitTask = (isWeighted: boolean): void =>
      routine.walk(start, given.runs, given.runStep, (first) => {
        const offset = routine.integer(first);
        const addressOf = (field: number): Code => {
          const inPairs = sweep.fields[field].signal && sweep.domain === 'frequencies';
          return int.add(bases[field], inPairs ? int.add(offset, offset) : offset);
        };
        const weight = isWeighted
          ? vectors.load(int.add(taskWeights, int.and(offset, vectors.bytes)))
          : undefined;
        const run = { routine, vectors, sweep, addressOf, scalars, weight };
        emitRun(run, offset, routine.integer(int.add(first, given.runBytes)), partialSums);
      });
    if (!mindsSpareLanes(sweep) || sweep.domain === 'frequencies') return emitTask(mindsSpareLanes(sweep));
    // Only a plane's last band can have spare rows.
    const hasSpares = int.select(0, given.weights, int.rem(int.add(task, 1), given.bandsPerPlane));
    routine.branch(
      hasSpares,
      () => emitTask(true),
      () => emitTask(false),
    );
  }).with(job);
  return { key, generate: call.generate, words: [...call.words, ...job.fields] };
}
