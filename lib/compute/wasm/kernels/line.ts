import { planLineTransform } from '../../portable/line-transform';
import { bluesteinTables, rootOfUnity } from '../../roots';
import { i32 } from '../assembler/integers';
import type { ModuleBuilder } from '../assembler/module';
import type { Routine } from '../assembler/routine';
import { VECTOR_BYTES, type Vectors, v128 } from '../assembler/vectors';
import { PAIR_BYTES } from '../layout';
import { chooseRadices, fastLength, outputPositions } from '../radices';
import { Codelet, type Direction } from './codelet';

/** A transform of `length` pairs that lie `stride` bytes apart. */
export interface Line {
  length: number;
  stride: number;
  direction: Direction;
  vectors: Vectors;
}

/** A longer line is finished one part at a time, so that its later stages run in the first-level cache. */
const CACHED_PAIRS = 1024;

function bluesteinLength(n: number): number {
  return fastLength(2 * n - 1);
}

/** The scratch memory that {@link emitLineTransform} needs. */
export function lineWorkBytes(length: number): number {
  return chooseRadices(length) ? 0 : bluesteinLength(length) * PAIR_BYTES;
}

/**
 * The complex constants that {@link emitLineTransform} reads: each stage's twiddles, butterfly by butterfly; or for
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

/** `(data, twiddles)`: one stage, on each of the parts of length `span` that make up the line. */
function emitStage(module: ModuleBuilder, line: Line, span: number, radix: number): Routine {
  const { length, stride, direction, vectors } = line;
  const routine = module.routine();
  const [data, table] = routine.parameters;
  const codelet = new Codelet(routine, vectors, module.canFuse);
  const butterflies = span / radix;
  const gap = butterflies * stride;
  routine.walk(data, length / span, span * stride, (part) => {
    const twiddles = routine.integer(table);
    routine.walk(part, butterflies, stride, (address) => {
      const twiddled = (k: number, when: Direction): boolean =>
        k > 0 && butterflies > 1 && direction === when;
      const points = Array.from({ length: radix }, (_, k) => {
        const point = codelet.load(address, k * gap);
        if (!twiddled(k, -1)) return point;
        const turned = codelet.timesEntry(point, twiddles, k - 1, direction);
        return k < radix - 1 ? codelet.settle(turned, address) : turned;
      });
      codelet.transform(points, direction).forEach((point, k) => {
        codelet.store(
          address,
          k * gap,
          twiddled(k, 1) ? codelet.timesEntry(point, twiddles, k - 1, direction) : point,
        );
      });
      routine.advance(twiddles, 2 * (radix - 1) * vectors.laneBytes);
    });
  });
  return routine;
}

/** `(data, twiddles)`: decimation in frequency, or for the inverse the same stages backwards. */
function emitStages(module: ModuleBuilder, line: Line, radices: readonly number[]): Routine {
  const routine = module.routine();
  const [data, table] = routine.parameters;
  const steps: (() => void)[] = [];
  let span = line.length;
  let tableBytes = 0;
  for (const [index, radix] of radices.entries()) {
    const twiddles = i32.add(table, tableBytes);
    if (index > 0 && line.length > CACHED_PAIRS) {
      const rest = emitStages(module, { ...line, length: span }, radices.slice(index));
      steps.push(() =>
        routine.walk(data, radices[0], span * line.stride, (part) => routine.call(rest, part, twiddles)),
      );
      break;
    }
    const stage = emitStage(module, line, span, radix);
    steps.push(() => routine.call(stage, data, twiddles));
    span /= radix;
    tableBytes += 2 * span * (radix - 1) * line.vectors.laneBytes;
  }
  for (const step of line.direction === 1 ? steps : steps.reverse()) step();
  return routine;
}

/** `(source, table, target)`: multiplies each pair by its entry of the table. */
function emitModulation(module: ModuleBuilder, source: Line, targetStride: number): Routine {
  const routine = module.routine();
  const [start, table, target] = routine.parameters;
  const codelet = new Codelet(routine, source.vectors, module.canFuse);
  routine.walk(start, source.length, source.stride, (address) => {
    codelet.store(target, 0, codelet.timesEntry(codelet.load(address), table, 0, source.direction));
    routine.advance(table, 2 * source.vectors.laneBytes);
    routine.advance(target, targetStride);
  });
  return routine;
}

function emitBluestein(module: ModuleBuilder, line: Line): Routine {
  const routine = module.routine();
  const [data, chirp, work] = routine.parameters;
  const padded = { ...line, length: bluesteinLength(line.length), stride: PAIR_BYTES };
  const kernel = i32.add(chirp, 2 * line.length * line.vectors.laneBytes);
  const twiddles = i32.add(kernel, 2 * padded.length * line.vectors.laneBytes);
  routine.call(emitModulation(module, line, PAIR_BYTES), data, chirp, work);
  routine.walk(
    i32.add(work, line.length * PAIR_BYTES),
    2 * (padded.length - line.length),
    VECTOR_BYTES,
    (address) => routine.emit(v128.store(address, 0, line.vectors.constant(0))),
  );
  routine.call(emitLineTransform(module, { ...padded, direction: 1 }), work, twiddles);
  routine.call(emitModulation(module, padded, PAIR_BYTES), work, kernel, work);
  routine.call(emitLineTransform(module, { ...padded, direction: -1 }), work, twiddles);
  routine.call(emitModulation(module, { ...line, stride: PAIR_BYTES }, line.stride), work, chirp, data);
  return routine;
}

/**
 * `(data, table, work)`: an unscaled transform in place. The forward one leaves the frequencies at
 * {@link outputPositions} and the inverse takes them from there, so nothing is ever reordered.
 */
export function emitLineTransform(module: ModuleBuilder, line: Line): Routine {
  const radices = chooseRadices(line.length);
  return radices ? emitStages(module, line, radices) : emitBluestein(module, line);
}
