// A task is one strip of blocks. Scratch memory holds it with a transformed cross-section for each column, so a block's
// transform along the strip combines whole vectors.
import { type BlockGrid, LEAST_VARIANCE } from '../../blocks';
import { type Integer, NO_OFFSET, OFFSET_BYTES, int } from '../code/integers';
import type { Code, Local } from '../code/nodes';
import type { Routine } from '../code/routine';
import { GROUP_BYTES, type Vectors } from '../code/vectors';
import { CosineCodelet, cosineScale } from './cosine';
import { type Kernel, defineKernel } from './kernel';

/** The entry for this task in a table with `count` offsets for each. */
const entryOf = (routine: Routine, table: Code, count: Integer): Local =>
  routine.integer(int.add(table, int.mul(routine.parameters[0], int.times(OFFSET_BYTES, count))));

/** The widest vectors that a cross-section fills. */
const fitted = (vectors: Vectors, { section }: BlockGrid): Vectors =>
  vectors.within(section * vectors.laneBytes);

/**
 * `source` is an address, or an offset in scratch memory. The tables hold offsets into it: a cross-section's rows for
 * each task, or for all if it is in scratch; and one for each column.
 */
const PRODUCT = ['source', 'rowTable', 'columnTable', 'columns', 'matrix', 'target'] as const;

/** Accumulators that fit the registers. */
const VECTORS_AT_ONCE = 8;

/** Multiplies each cross-section by a matrix, into scratch memory. */
export function multiplySections(
  widest: Vectors,
  grid: BlockGrid,
  isInScratch: boolean,
): Kernel<(typeof PRODUCT)[number]> {
  const vectors = fitted(widest, grid);
  const [rows, bytes] = [grid.sectionMatrix.length, grid.section * vectors.laneBytes];
  return defineKernel(
    `sections ${vectors.name} ${rows} ${isInScratch}`,
    PRODUCT,
    ({ main: routine }, given) => {
      const scratch = routine.parameters[1];
      const source = isInScratch ? routine.integer(int.add(scratch, given.source)) : given.source;
      const rowTable = isInScratch ? given.rowTable : entryOf(routine, given.rowTable, rows);
      const target = routine.integer(int.add(scratch, given.target));
      const count = Math.min(VECTORS_AT_ONCE, bytes / vectors.bytes);
      const add = (a: Code, b: Code): Code => vectors.op('add', a, b);
      routine.walk(given.columnTable, given.columns, OFFSET_BYTES, (entry) => {
        const column = routine.integer(int.add(source, int.offset(entry)));
        routine.walk(given.matrix, bytes / vectors.bytes / count, count * vectors.bytes, (part) => {
          const totals = Array.from({ length: count }, () => routine.vector(vectors.constant(0)));
          const weights = routine.integer(part);
          const together = Math.min(rows, 4);
          routine.walk(rowTable, rows / together, OFFSET_BYTES * together, (row) => {
            const inputs = Array.from({ length: together }, (_, r) =>
              routine.vector(vectors.loadSplat(int.add(column, int.offset(row, r)))),
            );
            totals.forEach((total, i) => {
              const terms = inputs.map((input, r) =>
                vectors.op('mul', input, vectors.load(weights, r * bytes + i * vectors.bytes)),
              );
              routine.set(total, add(total, terms.reduce(add)));
            });
            routine.advance(weights, together * bytes);
          });
          totals.forEach((total, i) => routine.store(target, i * vectors.bytes, total));
          routine.advance(target, count * vectors.bytes);
        });
      });
    },
  );
}

const PLACES = [
  // The grid's table, and the offset there of each task's cells.
  'table',
  'cellTable',
  // Two offsets for each block: its first column, and its cell.
  'blockTable',
  'blocks',
  // In scratch memory, after the source's strip: the guide's, the weighted sum of the shrunken blocks, a weight for
  // each column, and one block's coefficients.
  'guide',
  'sums',
  'shares',
  'block',
  // `emphasis`; `factor`; and `factor` for each value of a cross-section, with 0 for the mean.
  'constants',
  // The taper along a block.
  'taper',
] as const;
type Place = (typeof PLACES)[number];

/** What the kernels that go along a strip have in common. */
class StripWalker extends CosineCodelet {
  readonly bytes: number;

  constructor(
    readonly code: Routine,
    readonly simd: Vectors,
    readonly grid: BlockGrid,
    readonly given: Record<Place, Local>,
  ) {
    super(code, simd);
    this.bytes = grid.section * simd.laneBytes;
  }

  inScratch(offset: Integer): Local {
    return this.code.integer(int.add(this.code.parameters[1], offset));
  }

  eachBlock(body: (column: Local, cell: Local) => void): void {
    const { code, given } = this;
    const cells = code.integer(int.add(given.table, int.offset(entryOf(code, given.cellTable, 1))));
    code.walk(given.blockTable, given.blocks, 2 * OFFSET_BYTES, (entry) =>
      body(code.integer(int.offset(entry)), code.integer(int.add(cells, int.offset(entry, 1)))),
    );
  }

  /** Runs `body` for each vector of a cross-section, with the addresses moved along to it. */
  eachVector(addresses: Integer[], body: (...moved: Local[]) => void): void {
    this.code.walk(0, this.bytes / this.simd.bytes, this.simd.bytes, (offset) =>
      body(...addresses.map((address) => this.code.integer(int.add(address, offset)))),
    );
  }

  load(address: Local): Code[] {
    return Array.from({ length: this.grid.side }, (_, i) =>
      this.code.vector(this.simd.load(address, i * this.bytes)),
    );
  }

  accumulate(address: Local, values: Code[], step = this.bytes, vectors = this.simd): void {
    values.forEach((value, i) =>
      this.code.store(address, i * step, vectors.op('add', vectors.load(address, i * step), value)),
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
}

/** Adds the squares of each block's coefficients to its cell. */
export function measureStrip(widest: Vectors, grid: BlockGrid): Kernel<Place> {
  const vectors = fitted(widest, grid);
  return defineKernel(
    `measure blocks ${vectors.name} ${grid.side} ${grid.section}`,
    PLACES,
    ({ main }, given) => {
      const strip = new StripWalker(main, vectors, grid, given);
      strip.eachBlock((column, cell) =>
        strip.eachVector([strip.inScratch(int.mul(column, strip.bytes)), cell], (source, variances) =>
          strip.accumulate(
            variances,
            strip.forward(strip.load(source)).map((value, k) => strip.power(value, k)),
          ),
        ),
      );
    },
  );
}

/** Keeps a block's shrunken coefficients, and gives the variance that they let through, in every lane of a group. */
function shrinkBlock(strip: StripWalker, start: Local, cell: Local, isGuided: boolean): Code {
  const { code, simd: vectors, given, bytes } = strip;
  const group = vectors.within(GROUP_BYTES);
  const total = code.vector(group.constant(0));
  const firstFactors = int.add(given.constants, 2 * vectors.laneBytes);
  const addresses = [start, int.add(start, given.guide), cell, strip.inScratch(given.block), firstFactors];
  strip.eachVector(addresses, (source, guide, variances, kept, first) => {
    const coefficients = strip.forward(strip.load(source));
    const guides = isGuided ? strip.forward(strip.load(guide)) : coefficients;
    const factor = code.vector(vectors.loadSplat(given.constants, vectors.laneBytes));
    const passed = code.vector(vectors.constant(0));
    coefficients.forEach((coefficient, k) => {
      const variance = code.vector(vectors.load(variances, k * bytes));
      const power = strip.op('add', strip.power(guides[k], k), vectors.constant(LEAST_VARIANCE));
      const limit = strip.op('mul', variance, k === 0 ? vectors.load(first) : factor);
      const gain = isGuided
        ? strip.op('div', power, strip.op('add', power, limit))
        : strip.op('greater', power, limit);
      const scaled = (value: Code): Code => strip.op(isGuided ? 'mul' : 'and', gain, value);
      code.store(kept, k * bytes, scaled(coefficient));
      code.set(passed, vectors.op('add', passed, isGuided ? scaled(scaled(variance)) : scaled(variance)));
    });
    // Group by group, so that the sum has the same bits at any width.
    for (let first = 0; first < vectors.lanes; first += group.lanes)
      code.set(
        total,
        group.op(
          'add',
          total,
          group.pick(passed, (lane) => first + lane),
        ),
      );
  });
  for (let distance = group.lanes / 2; distance >= 1; distance /= 2)
    code.set(
      total,
      group.op(
        'add',
        total,
        group.shuffle(
          total,
          total,
          group.eachLane((lane) => lane ^ distance),
        ),
      ),
    );
  return total;
}

/** Shrinks each block, and adds it with its weight to the sums, which it clears first. */
export function shrinkStrip(widest: Vectors, grid: BlockGrid, isGuided: boolean): Kernel<Place> {
  const { side, taper } = grid;
  const [vectors, group] = [fitted(widest, grid), widest.within(GROUP_BYTES)];
  return defineKernel(
    `shrink blocks ${vectors.name} ${side} ${grid.section} ${isGuided} ${grid.isTapered}`,
    PLACES,
    ({ main }, given) => {
      const strip = new StripWalker(main, vectors, grid, given);
      main.clear(strip.inScratch(given.sums), int.sub(given.block, given.sums));
      strip.eachBlock((column, cell) => {
        const start = strip.inScratch(int.mul(column, strip.bytes));
        const passed = group.op(
          'add',
          shrinkBlock(strip, start, cell, isGuided),
          group.constant(LEAST_VARIANCE),
        );
        const weight = main.vector(group.op('div', group.loadSplat(given.constants), passed));
        const spread = main.vector(vectors.pick(weight, (lane) => lane % group.lanes));
        const scales = [0, 1].map((k) => strip.op('mul', spread, vectors.constant(cosineScale(k, side))));
        strip.eachVector([strip.inScratch(given.block), int.add(start, given.sums)], (kept, sums) =>
          strip.accumulate(
            sums,
            strip
              .inverse(strip.load(kept).map((value, k) => strip.op('mul', value, scales[Math.min(k, 1)])))
              .map((value, x) =>
                grid.isTapered ? vectors.op('mul', value, vectors.constant(taper[x])) : value,
              ),
          ),
        );
        const shares = strip.inScratch(int.add(given.shares, int.mul(column, vectors.laneBytes)));
        const tapered = Array.from({ length: side / group.lanes }, (_, i) =>
          group.op('mul', weight, group.load(given.taper, i * GROUP_BYTES)),
        );
        strip.accumulate(shares, tapered, GROUP_BYTES, group);
      });
    },
  );
}

const SCATTER = [
  // `rows` offsets for each task, with −1 for those to skip; and one for each column.
  'rowTable',
  'rows',
  'columnTable',
  'columns',
  // The address of a factor for each row's weights.
  'taper',
  // In scratch memory: the first column's pixels and weight, and the step from one column's pixels to the next.
  'pixels',
  'shares',
  'pitch',
  // The fields.
  'total',
  'weights',
] as const;

/** Adds a strip's pixels and weights to their fields. */
export function scatterStrip(vectors: Vectors): Kernel<(typeof SCATTER)[number]> {
  return defineKernel(`scatter strip ${vectors.precision}`, SCATTER, ({ main }, given) => {
    const scratch = main.parameters[1];
    const [first, share] = [given.pixels, given.shares].map((offset) =>
      main.integer(int.add(scratch, offset)),
    );
    const rows = entryOf(main, given.rowTable, given.rows);
    main.walk(given.columnTable, given.columns, OFFSET_BYTES, (column) => {
      const [total, weights] = [given.total, given.weights].map((field) =>
        main.integer(int.add(field, int.offset(column))),
      );
      const [pixel, taper] = [main.integer(first), main.integer(given.taper)];
      main.walk(rows, given.rows, OFFSET_BYTES, (entry) => {
        const row = main.integer(int.offset(entry));
        main.branch(int.differs(row, NO_OFFSET), () => {
          main.emit(vectors.addNumber(int.add(total, row), pixel));
          main.emit(vectors.addNumber(int.add(weights, row), share, taper));
        });
        for (const address of [pixel, taper]) main.advance(address, vectors.laneBytes);
      });
      main.advance(first, given.pitch);
      main.advance(share, vectors.laneBytes);
    });
  });
}
