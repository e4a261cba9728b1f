import type { Field, Signal } from '../expression';
import { columnMultiplicity } from '../half-spectrum';
import type { Sweep } from '../sweep';
import type { Program } from '../workspace';
import type { Arena } from './arena';
import { VECTOR_BYTES } from './assembler/vectors';
import type { KernelCall } from './kernels/arguments';
import type { Direction } from './kernels/codelet';
import { columnTransform } from './kernels/columns';
import { lineTable, lineWorkBytes } from './kernels/line';
import { pointwise } from './kernels/pointwise';
import { type Reach, reachOf } from './kernels/reach';
import { bandScratchBytes, mirrorTable, rowTransform } from './kernels/rows';
import type { Layout } from './layout';
import { compilePass } from './pass';

const CHEAPER_WITHOUT_TRANSFORMS = 4;

/** Turns a sweep into one pass: finish transforming the signals it reads, compute, start on those it writes. */
export class SweepCompiler {
  private readonly onPixels: boolean;
  private readonly tasks: number;
  private readonly signals: Signal[];
  private readonly reach: Reach;

  constructor(
    private readonly arena: Arena,
    private readonly layout: Layout,
    private readonly sweep: Sweep,
    private readonly storedAddress: (field: Field) => number,
  ) {
    this.onPixels = sweep.domain === 'pixels';
    this.tasks = this.onPixels ? layout.bands : layout.strips;
    this.signals = [...new Set([...sweep.signalsRead, ...sweep.signalsWritten])];
    // A band that is skipped would leave its part of a stored field stale.
    const canSkip = [...sweep.stores.keys()].every((field) => field.signal);
    this.reach = reachOf(layout, canSkip ? sweep.extent : undefined);
  }

  compile(): Program {
    const { arena, layout, sweep, tasks } = this;
    const { laneBytes, precision } = layout.vectors;
    const scalars = arena.allocate(sweep.scalars.length * laneBytes);
    const partialSums = arena.allocate(tasks * sweep.sums.length * VECTOR_BYTES);
    const fields = sweep.fields.map((field) => this.fieldAddress(field));
    const calls = [
      ...[...sweep.signalsRead].flatMap((signal) => this.transformCalls(signal, this.onPixels ? -1 : 1)),
      pointwise(layout, sweep, { fields, scalars, partialSums, weights: this.weights() }, this.reach),
      ...[...sweep.signalsWritten].flatMap((signal) => this.transformCalls(signal, this.onPixels ? 1 : -1)),
    ];
    const pass = compilePass(arena, {
      tasks,
      calls,
      scratchBytes: this.scratchBytes(),
      pixels: layout.pixels / (this.signals.length > 0 ? 1 : CHEAPER_WITHOUT_TRANSFORMS),
    });
    const { heap } = arena;
    const sums = sweep.sums.length;
    const first = partialSums / 8;
    const end = first + 2 * tasks * sums;
    return () => {
      for (let i = 0; i < sweep.scalars.length; i++)
        heap[precision][scalars / laneBytes + i] = sweep.scalars[i].value;
      const partials = heap.float64.fill(0, first, end);
      pass();
      // Adding in the order of the tasks gives the same bits in whatever order they ran.
      for (let i = 0; i < sums; i++) {
        let total = 0;
        for (let at = first + 2 * i; at < end; at += 2 * sums) total += partials[at] + partials[at + 1];
        sweep.sums[i].target.value = total;
      }
    };
  }

  private signalAddress(signal: Signal): number {
    return this.arena.once(signal, () => this.arena.allocate(this.layout.signalBytes));
  }

  /** Scratch memory holds a band for each signal, and then the transforms' work space. */
  private bandOffset(index: number): number {
    return this.onPixels ? index * bandScratchBytes(this.layout) : 0;
  }

  private scratchBytes(): number {
    if (this.signals.length === 0) return 0;
    const { depth, height, width } = this.layout;
    return (
      this.bandOffset(this.signals.length) +
      Math.max(...(this.onPixels ? [width] : [depth, height]).map(lineWorkBytes))
    );
  }

  private fieldAddress(field: Field): number {
    const { signal } = field;
    if (!signal) return this.storedAddress(field);
    if (this.onPixels) return this.bandOffset(this.signals.indexOf(signal));
    return this.signalAddress(signal) + (field === signal.spectrum.im ? VECTOR_BYTES : 0);
  }

  private transformCalls(source: Signal, direction: Direction): KernelCall[] {
    const { arena, layout } = this;
    const { width, vectors } = layout;
    const signal = this.signalAddress(source);
    const tableFor = (length: number): number =>
      arena.once(`line ${length}`, () => arena.storeFloats(lineTable(length), vectors.precision));
    if (!this.onPixels) {
      const axes = (['height', 'depth'] as const).filter((axis) => layout[axis] > 1);
      return axes.map((axis) =>
        columnTransform(layout, axis, direction, { signal, table: tableFor(layout[axis]) }),
      );
    }
    return [
      rowTransform(
        layout,
        direction,
        {
          signal,
          table: tableFor(width),
          mirrors: arena.once(`mirrors ${direction}`, () =>
            arena.storeIntegers(mirrorTable(layout, direction)),
          ),
          scale: arena.storeFloats([direction === 1 ? 0.5 : 1 / layout.pixels], vectors.precision),
          band: this.bandOffset(this.signals.indexOf(source)),
          work: this.bandOffset(this.signals.length),
        },
        this.reach,
      ),
    ];
  }

  private weights(): number | undefined {
    const { arena, sweep, tasks, onPixels } = this;
    const { bandRows, bandsPerPlane, height, width, vectors } = this.layout;
    const sensitive = sweep.sums.length > 0 || (onPixels && sweep.signalsWritten.size > 0);
    if (!sensitive || (onPixels && height % bandRows === 0)) return undefined;
    const weightOf = (task: number, lane: number): number =>
      onPixels
        ? Number((task % bandsPerPlane) * bandRows + lane < height)
        : columnMultiplicity(task * vectors.lanes + (lane % vectors.lanes), width);
    return arena.once(`weights ${sweep.domain}`, () =>
      arena.storeFloats(
        new Float32Array(tasks * bandRows).map((_, i) => weightOf(Math.floor(i / bandRows), i % bandRows)),
        vectors.precision,
      ),
    );
  }
}
