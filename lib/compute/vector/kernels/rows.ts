// A band's rows are transformed as Z = A + iB, where A and B are each half of them. Since both are real,
// A[k] = (Z[k] + conj Z[−k]) / 2 and B[k] = (Z[k] − conj Z[−k]) / 2i.
import { OFFSET_BYTES, int } from '../code/integers';
import type { Code, Local } from '../code/nodes';
import type { Routine } from '../code/routine';
import type { Vectors } from '../code/vectors';
import { CACHE_LINE } from '../heap';
import { type Layout, rowsOfPair } from '../layout';
import { outputPositions } from '../radices';
import type { Direction } from './codelet';
import { type Kernel, defineKernel } from './kernel';
import { REACH, isReached } from './reach';
import { transpose } from './transpose';

/** Pairs after a band in scratch memory: mirrors of the two frequencies that are their own, and a dump. */
const SPARE = { zero: 0, nyquist: 1, unused: 2 };

/** Strips lie too far apart for the processor to foresee, so this much of their tiles is asked for in advance. */
const AHEAD_BYTES = 2048;

export function bandScratchBytes({ width, vectors }: Layout): number {
  return (width + Object.keys(SPARE).length + 1) * vectors.pairBytes;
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
  return table.map((position) => position * vectors.pairBytes);
}

/** One strip's share of a band: where its rows are, and where its frequencies and their mirrors are. */
interface Tile {
  routine: Routine;
  vectors: Vectors;
  rows: Local;
  /** The rows of a later tile. */
  ahead: Local;
  frequencies: { direct: Local; mirror: Local }[];
  scale: Code;
}

const [A, B] = [0, 1];
const [RE, IM] = [0, 1];

/** The offsets in a tile of one part of the rows of A, or of B. */
function rowOffsets(vectors: Vectors, half: number, part: number): number[] {
  const rows = rowsOfPair(vectors);
  return vectors.eachLane(
    (lane) => rows[half * vectors.lanes + lane] * vectors.pairBytes + part * vectors.bytes,
  );
}

/** Each access asks for its place in the later tile. Asking for a whole tile at once is slower than not asking. */
function askAhead({ routine, ahead }: Tile, offset: number): void {
  if (offset % CACHE_LINE === 0) routine.prefetch(ahead, offset);
}

function separate(tile: Tile): void {
  const { routine, vectors, rows, frequencies, scale } = tile;
  const store = (offsets: number[], columns: Code[]): void =>
    transpose(routine, vectors, columns).forEach((row, lane) => {
      askAhead(tile, offsets[lane]);
      routine.store(rows, offsets[lane], row);
    });
  const combine = (operation: 'add' | 'sub', a: Code, b: Code): Code =>
    routine.vector(vectors.op('mul', vectors.op(operation, a, b), scale));
  for (const part of [RE, IM]) {
    const loaded = frequencies.map(({ direct, mirror }) =>
      [direct, mirror].map((address) => routine.vector(vectors.load(address, part * vectors.bytes))),
    );
    store(
      rowOffsets(vectors, part === RE ? A : B, RE),
      loaded.map(([z, m]) => combine('add', z, m)),
    );
    store(
      rowOffsets(vectors, part === RE ? B : A, IM),
      loaded.map(([z, m]) => (part === RE ? combine('sub', m, z) : combine('sub', z, m))),
    );
  }
}

function recombine(tile: Tile): void {
  const { routine, vectors, rows, frequencies, scale } = tile;
  const load = (half: number, part: number): Code[] =>
    transpose(
      routine,
      vectors,
      rowOffsets(vectors, half, part).map((offset) => {
        askAhead(tile, offset);
        return routine.vector(vectors.op('mul', vectors.load(rows, offset), scale));
      }),
    );
  for (const part of [RE, IM]) {
    const [even, odd] = part === RE ? [load(A, RE), load(B, IM)] : [load(B, RE), load(A, IM)];
    frequencies.forEach(({ direct, mirror }, k) => {
      routine.store(direct, part * vectors.bytes, vectors.op(part === RE ? 'sub' : 'add', even[k], odd[k]));
      routine.store(mirror, part * vectors.bytes, vectors.op(part === RE ? 'add' : 'sub', even[k], odd[k]));
    });
  }
}

/** Averaging with the mirror drops imaginary parts that a real row cannot have, as NumPy does. */
function averageWithMirror(routine: Routine, vectors: Vectors, band: Local, entry: Code): void {
  const [direct, mirror] = [0, 1].map((i) => routine.integer(int.add(band, int.offset(entry, i))));
  for (const part of [0, vectors.bytes]) {
    const total = vectors.op('add', vectors.load(direct, part), vectors.load(mirror, part));
    routine.store(direct, part, vectors.op('mul', total, vectors.constant(0.5)));
  }
}

/**
 * `scale` is the address of the factor for every value: ½ forwards, and the inverse's whole normalisation backwards.
 * `band` is an offset in scratch memory. `nyquist` is the last frequency if that is its own mirror, and otherwise 0.
 */
const EXCHANGE = [
  'signal',
  'mirrors',
  'scale',
  'band',
  'nyquist',
  'strips',
  'planeBytes',
  'stripBytes',
  ...REACH,
] as const;

/** Takes a transformed band from scratch memory into a signal's strips, or for the inverse brings it back. */
export function exchangeRows(vectors: Vectors, direction: Direction): Kernel<(typeof EXCHANGE)[number]> {
  const { lanes, pairBytes } = vectors;
  const [tileBytes, entryBytes] = [2 * lanes * pairBytes, 2 * OFFSET_BYTES];
  return defineKernel(`rows ${vectors.name} ${direction}`, EXCHANGE, ({ main: routine }, given) => {
    const [task, scratch] = routine.parameters;
    const band = routine.integer(int.add(scratch, given.band));
    const plane = int.add(given.signal, int.mul(int.div(task, given.bandsPerPlane), given.planeBytes));
    const firstRows = int.add(plane, int.mul(int.rem(task, given.bandsPerPlane), tileBytes));
    const eachTile = (body: (rows: Local) => void): void =>
      routine.walk(firstRows, given.strips, given.stripBytes, body);

    routine.proceedIf(isReached(task, given), () => {
      if (direction === -1) return;
      eachTile((rows) => {
        for (let at = 0; at < tileBytes; at += vectors.bytes) routine.store(rows, at, vectors.constant(0));
      });
    });
    const [scale, entries] = [routine.vector(vectors.loadSplat(given.scale)), routine.integer(given.mirrors)];
    eachTile((rows) => {
      const ahead = routine.integer(
        int.add(rows, int.mul(given.stripBytes, Math.ceil(AHEAD_BYTES / tileBytes))),
      );
      const lookUp = (index: number): Local => routine.integer(int.add(band, int.offset(entries, index)));
      const frequencies = vectors.eachLane((k) => ({ direct: lookUp(2 * k), mirror: lookUp(2 * k + 1) }));
      (direction === 1 ? separate : recombine)({ routine, vectors, rows, ahead, frequencies, scale });
      routine.advance(entries, lanes * entryBytes);
    });
    if (direction === 1) return;
    averageWithMirror(routine, vectors, band, given.mirrors);
    routine.proceedIf(given.nyquist);
    averageWithMirror(routine, vectors, band, int.add(given.mirrors, int.mul(given.nyquist, entryBytes)));
  });
}
