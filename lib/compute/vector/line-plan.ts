import { planLineTransform } from '../portable/line-transform';
import { bluesteinTables, rootOfUnity } from '../roots';
import type { Vectors } from './code/vectors';
import type { Direction } from './kernels/codelet';
import { chooseRadices, fastLength, outputPositions } from './radices';

/** A transform of `length` pairs that lie `stride` bytes apart. */
export interface Line {
  length: number;
  stride: number;
  direction: Direction;
  vectors: Vectors;
}

/** What a step does: butterflies, a product of each pair with its entry of the table, or zeros. */
export type StepForm =
  | { kind: 'stage'; radix: number; direction: Direction; isTwiddled: boolean }
  | { kind: 'modulate'; direction: Direction }
  | { kind: 'clear' };

export interface LineStep {
  form: StepForm;
  /** A stage has `count` parts of so many butterflies. The others work on `count` pairs. */
  sizes: { count: number; butterflies: number; stride: number; targetStride: number };
  /** Where it begins in its source, and in the line's table. */
  offset: number;
  table: number;
  /** Whether its source and its target are Bluestein's work space, and not the line. */
  isFromWork: boolean;
  isToWork: boolean;
}

/** A longer line is finished one part at a time, so that its later stages run in the first-level cache. */
const CACHED_BYTES = 32768;

function bluesteinLength(n: number): number {
  return fastLength(2 * n - 1);
}

/** The pairs of scratch memory that a line's steps need. */
export function lineWorkPairs(length: number): number {
  return chooseRadices(length) ? 0 : bluesteinLength(length);
}

/**
 * The complex constants that a line's steps read: each stage's twiddles, butterfly by butterfly; or for
 * Bluestein's method the chirp, the kernel's transform, and the table of the padded length.
 */
export function lineTable(length: number): number[] {
  const radices = chooseRadices(length);
  if (!radices) {
    const padded = bluesteinLength(length);
    const { chirp, kernel } = bluesteinTables(length, padded);
    planLineTransform(padded)(kernel);
    const reordered = new Array<number>(2 * padded).fill(0);
    outputPositions(padded).forEach((position, k) => {
      reordered[2 * position] = kernel[2 * k] / padded;
      reordered[2 * position + 1] = kernel[2 * k + 1] / padded;
    });
    return Array.from(chirp).concat(reordered, lineTable(padded));
  }
  const table: number[] = [];
  let span = length;
  for (const radix of radices) {
    for (let j = 0; j < span / radix; j++) {
      for (let k = 1; k < radix; k++) table.push(...rootOfUnity(j * k, span));
    }
    span /= radix;
  }
  return table;
}

/** Decimation in frequency, in the order of the forward transform. */
function stagesOf(line: Line, radices: readonly number[], offset: number, table: number): LineStep[] {
  const { length, stride, direction, vectors } = line;
  const steps: LineStep[][] = [];
  let span = length;
  for (const [index, radix] of radices.entries()) {
    if (index > 0 && length * vectors.pairBytes > CACHED_BYTES) {
      for (let start = 0; start < length; start += span)
        steps.push(stagesOf({ ...line, length: span }, radices.slice(index), offset + start * stride, table));
      break;
    }
    const sizes = { count: length / span, butterflies: span / radix, stride, targetStride: stride };
    const form = { kind: 'stage', radix, direction, isTwiddled: span > radix } as const;
    steps.push([{ form, sizes, offset, table, isFromWork: false, isToWork: false }]);
    span /= radix;
    table += 2 * span * (radix - 1) * vectors.laneBytes;
  }
  return steps.flat();
}

function bluesteinSteps({ length, stride, direction, vectors }: Line): LineStep[] {
  const { pairBytes, laneBytes } = vectors;
  const padded = bluesteinLength(length);
  const [kernel, twiddles] = [length, length + padded].map((entries) => 2 * entries * laneBytes);
  const inWork = { isFromWork: true, isToWork: true };
  const along = (form: StepForm, count: number, place: Partial<LineStep>): LineStep => {
    const step = { form, offset: 0, table: 0, ...inWork, ...place };
    const [from, to] = [step.isFromWork, step.isToWork].map((isWork) => (isWork ? pairBytes : stride));
    return { sizes: { count, butterflies: 0, stride: from, targetStride: to }, ...step };
  };
  const transform = (way: Direction): LineStep[] =>
    planLine({ length: padded, stride: pairBytes, direction: way, vectors }).map((step) => ({
      ...step,
      ...inWork,
      table: twiddles + step.table,
    }));
  const modulate = { kind: 'modulate', direction } as const;
  return [
    along(modulate, length, { isFromWork: false }),
    along({ kind: 'clear' }, padded - length, { offset: length * pairBytes }),
    ...transform(1),
    along(modulate, padded, { table: kernel }),
    ...transform(-1),
    along(modulate, length, { isToWork: false }),
  ];
}

/**
 * An unscaled transform in place. The forward one leaves the frequencies at {@link outputPositions}, and the inverse
 * takes them from there by the same stages backwards, so nothing is ever reordered.
 */
export function planLine(line: Line): LineStep[] {
  const radices = chooseRadices(line.length);
  if (!radices) return bluesteinSteps(line);
  const steps = stagesOf(line, radices, 0, 0);
  return line.direction === 1 ? steps : steps.reverse();
}
