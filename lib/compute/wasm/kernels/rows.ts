import type { Code } from '../assembler/encoding';
import { i32 } from '../assembler/integers';
import type { Local, Routine } from '../assembler/routine';
import { VECTOR_BYTES, type Vectors, v128 } from '../assembler/vectors';
import { type Layout, PAIR_BYTES } from '../layout';
import { outputPositions } from '../radices';
import { type KernelCall, loadArguments } from './arguments';
import type { Direction } from './codelet';
import { emitLineTransform } from './line';
import { type Reach, isReached } from './reach';

// A band's rows are transformed as Z = A + iB, with A the upper rows and B the lower. Since both are real,
// A[k] = (Z[k] + conj Z[−k]) / 2 and B[k] = (Z[k] − conj Z[−k]) / 2i.

/** Pairs after a band in scratch memory: mirrors of the two frequencies that are their own, and a dump. */
const SPARE = { zero: 0, nyquist: 1, unused: 2 };

export function bandScratchBytes({ width }: Layout): number {
  return (width + Object.keys(SPARE).length + 1) * PAIR_BYTES;
}

/** For each column of the strips, the offsets of `Z[k]` and `Z[−k]` in the transformed band. */
export function mirrorTable({ width, strips, vectors }: Layout, direction: Direction): number[] {
  const positions = outputPositions(width);
  const table: number[] = [];
  for (let k = 0; k < strips * vectors.lanes; k++) {
    if (2 * k > width)
      table.push(...(direction === 1 ? [0, 0] : [width + SPARE.unused, width + SPARE.unused]));
    else if (k > 0 && 2 * k < width) table.push(positions[k], positions[width - k]);
    else
      table.push(
        positions[k],
        direction === 1 ? positions[k] : width + (k === 0 ? SPARE.zero : SPARE.nyquist),
      );
  }
  return table.map((position) => position * PAIR_BYTES);
}

export function transpose(routine: Routine, vectors: Vectors, rows: Code[]): Code[] {
  const mix = (a: Code, b: Code, lanes: number[]): Code => routine.vector(vectors.shuffle(a, b, lanes));
  if (vectors.lanes === 2) return [mix(rows[0], rows[1], [0, 2]), mix(rows[0], rows[1], [1, 3])];
  return [
    [0, 4, 1, 5],
    [2, 6, 3, 7],
  ].flatMap((lanes) => {
    const [a, b] = [mix(rows[0], rows[1], lanes), mix(rows[2], rows[3], lanes)];
    return [mix(a, b, [0, 1, 4, 5]), mix(a, b, [2, 3, 6, 7])];
  });
}

/** One strip's share of a band: where its rows are, and where its frequencies and their mirrors are. */
interface Tile {
  routine: Routine;
  vectors: Vectors;
  rows: Local;
  frequencies: { direct: Local; mirror: Local }[];
  scale: Code;
}

const [RE, IM] = [0, VECTOR_BYTES];

function separate({ routine, vectors, rows, frequencies, scale }: Tile): void {
  const lower = vectors.lanes * PAIR_BYTES;
  const store = (offset: number, columns: Code[]): void =>
    transpose(routine, vectors, columns).forEach((row, y) =>
      routine.emit(v128.store(rows, offset + y * PAIR_BYTES, row)),
    );
  const combine = (operation: 'add' | 'sub', a: Code, b: Code): Code =>
    routine.vector(vectors.op('mul', vectors.op(operation, a, b), scale));
  for (const part of [RE, IM]) {
    const loaded = frequencies.map(({ direct, mirror }) =>
      [direct, mirror].map((address) => routine.vector(v128.load(address, part))),
    );
    store(
      part === RE ? RE : lower + RE,
      loaded.map(([z, m]) => combine('add', z, m)),
    );
    store(
      part === RE ? lower + IM : IM,
      loaded.map(([z, m]) => (part === RE ? combine('sub', m, z) : combine('sub', z, m))),
    );
  }
}

function recombine({ routine, vectors, rows, frequencies, scale }: Tile): void {
  const lower = vectors.lanes * PAIR_BYTES;
  const load = (offset: number): Code[] =>
    transpose(
      routine,
      vectors,
      frequencies.map((_, y) =>
        routine.vector(vectors.op('mul', v128.load(rows, offset + y * PAIR_BYTES), scale)),
      ),
    );
  for (const part of [RE, IM]) {
    const [even, odd] = part === RE ? [load(RE), load(lower + IM)] : [load(lower + RE), load(IM)];
    frequencies.forEach(({ direct, mirror }, k) => {
      routine.emit(v128.store(direct, part, vectors.op(part === RE ? 'sub' : 'add', even[k], odd[k])));
      routine.emit(v128.store(mirror, part, vectors.op(part === RE ? 'add' : 'sub', even[k], odd[k])));
    });
  }
}

/** Averaging with the mirror drops imaginary parts that a real row cannot have, as NumPy does. */
function averageSelfMirrored(routine: Routine, { width, vectors }: Layout, band: Code): void {
  const selfMirrored = [[0, SPARE.zero]];
  if (width % 2 === 0) selfMirrored.push([outputPositions(width)[width / 2], SPARE.nyquist]);
  for (const [position, spare] of selfMirrored) {
    for (const part of [RE, IM]) {
      const total = vectors.op(
        'add',
        v128.load(band, position * PAIR_BYTES + part),
        v128.load(band, (width + spare) * PAIR_BYTES + part),
      );
      routine.emit(
        v128.store(band, position * PAIR_BYTES + part, vectors.op('mul', total, vectors.constant(0.5))),
      );
    }
  }
}

function clearRows(routine: Routine, { bandRows, vectors }: Layout, rows: Local): void {
  for (let i = 0; i < 2 * bandRows; i++)
    routine.emit(v128.store(rows, i * VECTOR_BYTES, vectors.constant(0)));
}

export interface RowAddresses {
  signal: number;
  table: number;
  mirrors: number;
  /** Of the factor for every value: ½ forwards, and the inverse's whole normalisation backwards. */
  scale: number;
  /** Offsets into scratch memory. */
  band: number;
  work: number;
}

/** Takes a band from scratch memory into a signal's strips, or for the inverse brings it back. */
export function rowTransform(
  layout: Layout,
  direction: Direction,
  addresses: RowAddresses,
  reach: Reach,
): KernelCall {
  const { vectors, width } = layout;
  const values = {
    ...addresses,
    ...reach,
    planeBytes: layout.planePitch * PAIR_BYTES,
    stripBytes: layout.stripPitch * PAIR_BYTES,
  };
  return {
    key: `rows ${vectors.precision} ${width} ${direction}`,
    words: Object.values(values),
    generate(module) {
      const routine = module.main;
      const [task, scratch] = routine.parameters;
      const given = loadArguments(routine, values);
      const band = routine.integer(i32.add(scratch, given.band));
      const line = emitLineTransform(module, { length: width, stride: PAIR_BYTES, direction, vectors });
      const transform = (): void => routine.call(line, band, given.table, i32.add(scratch, given.work));
      const plane = i32.add(given.signal, i32.mul(i32.div(task, given.bandsPerPlane), given.planeBytes));
      const firstRows = i32.add(
        plane,
        i32.mul(i32.rem(task, given.bandsPerPlane), layout.bandRows * PAIR_BYTES),
      );

      routine.proceedIf(isReached(task, given), () => {
        if (direction === 1)
          routine.walk(firstRows, layout.strips, given.stripBytes, (rows) =>
            clearRows(routine, layout, rows),
          );
      });
      if (direction === 1) transform();
      const scale = routine.vector(vectors.loadSplat(given.scale));
      routine.walk(firstRows, layout.strips, given.stripBytes, (rows) => {
        const lookUp = (entry: number): Local =>
          routine.integer(i32.add(band, i32.load(given.mirrors, 4 * entry)));
        const frequencies = Array.from({ length: vectors.lanes }, (_, k) => ({
          direct: lookUp(2 * k),
          mirror: lookUp(2 * k + 1),
        }));
        (direction === 1 ? separate : recombine)({ routine, vectors, rows, frequencies, scale });
        routine.advance(given.mirrors, 8 * vectors.lanes);
      });
      if (direction === 1) return;
      averageSelfMirrored(routine, layout, band);
      transform();
    },
  };
}
