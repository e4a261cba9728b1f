import { type Integer, WORD_BYTES, int } from '../code/integers';
import type { ModuleBuilder } from '../code/module';
import type { Routine } from '../code/routine';
import type { Vectors } from '../code/vectors';
import type { LineStep, StepForm } from '../line-plan';
import { RADICES } from '../radices';
import { Codelet, type Direction } from './codelet';
import { type Kernel, defineKernel, loadWords } from './kernel';
import { REACH, isReached } from './reach';

/** A kind of step that a kernel can do. Sizes that it is not given here, it reads from the step's words. */
export interface Ability {
  form: StepForm;
  sizes?: LineStep['sizes'];
}

/** Enough for a line of any length. */
export const EVERY_ABILITY: Ability[] = ([1, -1] as const)
  .flatMap((direction): StepForm[] => [
    ...RADICES.flatMap((radix) =>
      [true, false].map((isTwiddled) => ({ kind: 'stage', radix, direction, isTwiddled }) as const),
    ),
    { kind: 'modulate', direction },
  ])
  .concat({ kind: 'clear' })
  .map((form) => ({ form }));

const STEP_WORDS = [
  'ability',
  'offset',
  'isFromWork',
  'isToWork',
  'table',
  'count',
  'butterflies',
  'stride',
  'targetStride',
] as const;
type Given = Record<(typeof STEP_WORDS)[number], Integer>;

/** A step as the kernel reads it. `table` is the address of the line's table. */
export function stepWords(
  { table: entry, sizes, ...step }: LineStep,
  ability: number,
  table: number,
): number[] {
  const values = { ability, table: table + entry, ...step, ...sizes };
  return STEP_WORDS.map((name) => Number(values[name]));
}

function emitStage(
  routine: Routine,
  codelet: Codelet,
  form: StepForm & { kind: 'stage' },
  given: Given,
  laneBytes: number,
): void {
  const { radix, direction, isTwiddled } = form;
  const butterflies = isTwiddled ? given.butterflies : 1;
  const gap = int.times(butterflies, given.stride);
  const twiddled = (k: number, when: Direction): boolean => k > 0 && isTwiddled && direction === when;
  routine.walk(routine.parameters[0], given.count, int.times(radix, gap), (part) => {
    const twiddles = routine.integer(given.table);
    routine.walk(part, butterflies, given.stride, (address) => {
      const points = Array.from({ length: radix }, (_, k) => {
        const point = codelet.load(address, int.times(k, gap));
        if (!twiddled(k, -1)) return point;
        const turned = codelet.timesEntry(point, twiddles, k - 1, direction);
        return k < radix - 1 ? codelet.settle(turned, address) : turned;
      });
      codelet.transform(points, direction).forEach((point, k) => {
        const turned = twiddled(k, 1) ? codelet.timesEntry(point, twiddles, k - 1, direction) : point;
        codelet.store(address, int.times(k, gap), turned);
      });
      routine.advance(twiddles, 2 * (radix - 1) * laneBytes);
    });
  });
}

/** `(source, words, target)` */
function emitStep(module: ModuleBuilder, vectors: Vectors, { form, sizes }: Ability): Routine {
  const routine = module.routine();
  const [source, words, target] = routine.parameters;
  const given: Given = { ...loadWords(routine, words, STEP_WORDS), ...sizes };
  const codelet = new Codelet(routine, vectors, module.canFuse);
  if (form.kind === 'stage') emitStage(routine, codelet, form, given, vectors.laneBytes);
  else if (form.kind === 'clear') routine.clear(source, int.times(given.count, given.stride));
  else {
    const table = routine.integer(given.table);
    routine.walk(source, given.count, given.stride, (address) => {
      codelet.store(target, 0, codelet.timesEntry(codelet.load(address), table, 0, form.direction));
      routine.advance(table, 2 * vectors.laneBytes);
      routine.advance(target, given.targetStride);
    });
  }
  return routine;
}

const LINES = [
  'start',
  'isInScratch',
  'taskStep',
  'lines',
  'lineStep',
  'steps',
  'stepCount',
  'work',
  ...REACH,
] as const;

/** Takes each of a task's lines through a table of steps. `work` is an offset in scratch memory. */
export function transformLines(
  vectors: Vectors,
  abilities: readonly Ability[],
): Kernel<(typeof LINES)[number]> {
  const key = `lines ${vectors.name} ${abilities === EVERY_ABILITY ? 'of any length' : JSON.stringify(abilities)}`;
  return defineKernel(key, LINES, (module, given) => {
    const { main } = module;
    const [task, scratch] = main.parameters;
    const routines = abilities.map((ability) => emitStep(module, vectors, ability));
    main.proceedIf(isReached(task, given));
    const work = main.integer(int.add(scratch, given.work));
    const start = int.add(given.start, int.select(scratch, int.mul(task, given.taskStep), given.isInScratch));
    main.walk(start, given.lines, given.lineStep, (line) =>
      main.walk(given.steps, given.stepCount, STEP_WORDS.length * WORD_BYTES, (words) => {
        const step = loadWords(main, words, STEP_WORDS);
        const source = main.integer(int.add(int.select(work, line, step.isFromWork), step.offset));
        const target = main.integer(int.select(work, line, step.isToWork));
        main.choose(
          step.ability,
          routines.map((routine) => () => main.call(routine, source, words, target)),
        );
      }),
    );
  });
}
