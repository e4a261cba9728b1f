// A task is one strip of blocks. Scratch memory holds it with a transformed cross-section for each column, so a block's
// transform along the strip combines whole vectors.
import { type BlockGrid, LEAST_VARIANCE } from '../../blocks';
import type { Code } from '../assembler/encoding';
import { type Integer, i32 } from '../assembler/integers';
import type { Local, Routine } from '../assembler/routine';
import { VECTOR_BYTES, type Vectors, v128 } from '../assembler/vectors';
import { type KernelCall, loadArguments } from './arguments';
import { CosineCodelet, cosineScale } from './cosine';

/** The entry for this task in a table with `count` words for each. */
const entryOf = (routine: Routine, table: Code, count: number): Local =>
  routine.integer(i32.add(table, i32.mul(routine.parameters[0], 4 * count)));

export interface SectionProduct {
  /** The address of the input; or with `isInScratch`, its offset there. */
  source: number;
  /** Tables of offsets into it: `rows` for each task, or for all if it is in scratch; and one for each column. */
  rowTable: number;
  columnTable: number;
  columns: number;
  matrix: number;
  target: number;
}

/** Accumulators that fit the registers. */
const VECTORS_AT_ONCE = 8;

/** Multiplies each cross-section by a matrix, into scratch memory. */
export function multiplySections(
  vectors: Vectors,
  grid: BlockGrid,
  isInScratch: boolean,
  values: SectionProduct,
): KernelCall {
  const [rows, bytes] = [grid.sectionMatrix.length, grid.section * vectors.laneBytes];
  return {
    key: `sections ${vectors.precision} ${rows} ${isInScratch}`,
    words: Object.values(values),
    generate({ main: routine }) {
      const scratch = routine.parameters[1];
      const given = loadArguments(routine, values);
      const source = isInScratch ? routine.integer(i32.add(scratch, given.source)) : given.source;
      const rowTable = isInScratch ? given.rowTable : entryOf(routine, given.rowTable, rows);
      const target = routine.integer(i32.add(scratch, given.target));
      const count = Math.min(VECTORS_AT_ONCE, bytes / VECTOR_BYTES);
      routine.walk(given.columnTable, given.columns, 4, (entry) => {
        const column = routine.integer(i32.add(source, i32.load(entry)));
        routine.walk(given.matrix, bytes / VECTOR_BYTES / count, count * VECTOR_BYTES, (part) => {
          const totals = Array.from({ length: count }, () => routine.vector(vectors.constant(0)));
          const weights = routine.integer(part);
          const together = Math.min(rows, 4);
          routine.walk(rowTable, rows / together, 4 * together, (row) => {
            const inputs = Array.from({ length: together }, (_, r) =>
              routine.vector(vectors.loadSplat(i32.add(column, i32.load(row, 4 * r)))),
            );
            totals.forEach((total, i) => {
              const terms = inputs.map((input, r) =>
                vectors.op('mul', input, v128.load(weights, r * bytes + i * VECTOR_BYTES)),
              );
              routine.set(
                total,
                vectors.op(
                  'add',
                  total,
                  terms.reduce((a, b) => vectors.op('add', a, b)),
                ),
              );
            });
            routine.advance(weights, together * bytes);
          });
          totals.forEach((total, i) => routine.emit(v128.store(target, i * VECTOR_BYTES, total)));
          routine.advance(target, count * VECTOR_BYTES);
        });
      });
    },
  };
}

/** Offsets in scratch memory, whose start holds the source's strip, and the addresses of tables. */
export interface BlockPlaces {
  /** The address of each task's cells. */
  cellTable: number;
  /** Two words for each block: its first column, and its cell's offset. */
  blockTable: number;
  blocks: number;
  guide: number;
  /** The weighted sum of the shrunken blocks, followed by a weight for each column. */
  sums: number;
  shares: number;
  /** One block's coefficients. */
  block: number;
  /** `emphasis`; `factor`; and `factor` for each value of a cross-section, with 0 for the mean. */
  constants: number;
  /** The address of the taper along a block. */
  taper: number;
}

/** What the kernels that go along a strip have in common. */
class StripWalker extends CosineCodelet {
  readonly given: Record<keyof BlockPlaces, Local>;
  readonly bytes: number;

  constructor(
    readonly code: Routine,
    readonly simd: Vectors,
    readonly grid: BlockGrid,
    places: BlockPlaces,
  ) {
    super(code, simd);
    this.given = loadArguments(code, places);
    this.bytes = grid.section * simd.laneBytes;
  }

  inScratch(offset: Integer): Local {
    return this.code.integer(i32.add(this.code.parameters[1], offset));
  }

  eachBlock(body: (column: Local, cell: Local) => void): void {
    const { code, given } = this;
    const cells = code.integer(i32.load(entryOf(code, given.cellTable, 1)));
    code.walk(given.blockTable, given.blocks, 8, (entry) =>
      body(code.integer(i32.load(entry)), code.integer(i32.add(cells, i32.load(entry, 4)))),
    );
  }

  /** Runs `body` for each vector of a cross-section, with the addresses moved along to it. */
  eachVector(addresses: Integer[], body: (...moved: Local[]) => void): void {
    this.code.walk(0, this.bytes / VECTOR_BYTES, VECTOR_BYTES, (offset) =>
      body(...addresses.map((address) => this.code.integer(i32.add(address, offset)))),
    );
  }

  load(address: Local): Code[] {
    return Array.from({ length: this.grid.side }, (_, i) =>
      this.code.vector(v128.load(address, i * this.bytes)),
    );
  }

  accumulate(address: Local, values: Code[], step = this.bytes): void {
    values.forEach((value, i) =>
      this.code.emit(v128.store(address, i * step, this.simd.op('add', v128.load(address, i * step), value))),
    );
  }

  /** The square of a coefficient of the orthonormal transform. */
  power(coefficient: Code, k: number): Code {
    return this.op(
      'mul',
      this.op('mul', coefficient, coefficient),
      this.simd.constant(cosineScale(k, this.grid.side)),
    );
  }

  /** The sum of the lanes, in every lane. */
  across(value: Code): Code {
    for (let distance = this.simd.lanes / 2; distance >= 1; distance /= 2) {
      const partners = Array.from({ length: this.simd.lanes }, (_, lane) => lane ^ distance);
      value = this.op('add', value, this.simd.shuffle(value, value, partners));
    }
    return value;
  }
}

/** Adds the squares of each block's coefficients to its cell. */
export function measureStrip(vectors: Vectors, grid: BlockGrid, places: BlockPlaces): KernelCall {
  return {
    key: `measure blocks ${vectors.precision} ${grid.side} ${grid.section}`,
    words: Object.values(places),
    generate({ main }) {
      const strip = new StripWalker(main, vectors, grid, places);
      strip.eachBlock((column, cell) =>
        strip.eachVector([strip.inScratch(i32.mul(column, strip.bytes)), cell], (source, variances) =>
          strip.accumulate(
            variances,
            strip.forward(strip.load(source)).map((value, k) => strip.power(value, k)),
          ),
        ),
      );
    },
  };
}

/** Shrinks each block, and adds it with its weight to the sums, which it clears first. */
export function shrinkStrip(
  vectors: Vectors,
  grid: BlockGrid,
  isGuided: boolean,
  places: BlockPlaces,
): KernelCall {
  const { side, taper } = grid;
  return {
    key: `shrink blocks ${vectors.precision} ${side} ${grid.section} ${isGuided}`,
    words: Object.values(places),
    generate({ main }) {
      const strip = new StripWalker(main, vectors, grid, places);
      const { given, bytes } = strip;
      const [block, least] = [strip.inScratch(given.block), vectors.constant(LEAST_VARIANCE)];
      const firstFactors = i32.add(given.constants, 2 * vectors.laneBytes);
      main.clear(strip.inScratch(given.sums), i32.sub(given.block, given.sums));
      strip.eachBlock((column, cell) => {
        const start = strip.inScratch(i32.mul(column, bytes));
        const passed = main.vector(vectors.constant(0));
        strip.eachVector(
          [start, i32.add(start, given.guide), cell, block, firstFactors],
          (source, guide, variances, kept, first) => {
            const coefficients = strip.forward(strip.load(source));
            const guides = isGuided ? strip.forward(strip.load(guide)) : coefficients;
            const factor = main.vector(vectors.loadSplat(given.constants, vectors.laneBytes));
            coefficients.forEach((coefficient, k) => {
              const variance = main.vector(v128.load(variances, k * bytes));
              const power = strip.op('add', strip.power(guides[k], k), least);
              const limit = strip.op('mul', variance, k === 0 ? v128.load(first) : factor);
              const gain = isGuided
                ? strip.op('div', power, strip.op('add', power, limit))
                : strip.op('greater', power, limit);
              const scaled = (value: Code): Code =>
                isGuided ? strip.op('mul', gain, value) : v128.and(gain, value);
              main.emit(v128.store(kept, k * bytes, scaled(coefficient)));
              main.set(
                passed,
                vectors.op('add', passed, isGuided ? scaled(scaled(variance)) : scaled(variance)),
              );
            });
          },
        );
        const weight = strip.op(
          'div',
          vectors.loadSplat(given.constants),
          strip.op('add', strip.across(passed), least),
        );
        const scales = [0, 1].map((k) => strip.op('mul', weight, vectors.constant(cosineScale(k, side))));
        strip.eachVector([block, i32.add(start, given.sums)], (kept, sums) =>
          strip.accumulate(
            sums,
            strip
              .inverse(strip.load(kept).map((value, k) => strip.op('mul', value, scales[Math.min(k, 1)])))
              .map((value, x) => vectors.op('mul', value, vectors.constant(taper[x]))),
          ),
        );
        const shares = strip.inScratch(i32.add(given.shares, i32.mul(column, vectors.laneBytes)));
        const tapered = Array.from({ length: side / vectors.lanes }, (_, i) =>
          vectors.op('mul', weight, v128.load(given.taper, i * VECTOR_BYTES)),
        );
        strip.accumulate(shares, tapered, VECTOR_BYTES);
      });
    },
  };
}

export interface Scattering {
  /** `rows` offsets for each task, with −1 for those to skip; and one for each column. */
  rowTable: number;
  columnTable: number;
  columns: number;
  rows: number;
  /** The address of a factor for each row's weights. */
  taper: number;
  /** Offsets in scratch memory: of the first column's pixels and weight, and from one column's pixels to the next. */
  pixels: number;
  shares: number;
  pitch: number;
  total: number;
  weights: number;
}

/** Adds a strip's pixels and weights to their fields. */
export function scatterStrip(vectors: Vectors, values: Scattering): KernelCall {
  return {
    key: `scatter strip ${vectors.precision}`,
    words: Object.values(values),
    generate({ main }) {
      const [task, scratch] = main.parameters;
      const given = loadArguments(main, values);
      const [first, taper] = [main.integer(i32.add(scratch, given.pixels)), main.integer(given.taper)];
      main.walk(i32.add(given.rowTable, i32.mul(i32.mul(task, given.rows), 4)), given.rows, 4, (entry) => {
        const row = main.integer(i32.load(entry));
        main.branch(i32.differs(row, -1), () => {
          const [pixel, share] = [main.integer(first), main.integer(i32.add(scratch, given.shares))];
          main.walk(given.columnTable, given.columns, 4, (column) => {
            const offset = main.integer(i32.add(row, i32.load(column)));
            main.emit(vectors.addNumber(i32.add(given.total, offset), pixel));
            main.emit(vectors.addNumber(i32.add(given.weights, offset), share, taper));
            main.advance(pixel, given.pitch);
            main.advance(share, vectors.laneBytes);
          });
        });
        for (const address of [first, taper]) main.advance(address, vectors.laneBytes);
      });
    },
  };
}
