import type { Field, Signal } from '../expression';
import { columnMultiplicity } from '../half-spectrum';
import type { Sweep } from '../sweep';
import type { Program } from '../workspace';
import type { Direction } from './kernels/codelet';
import type { KernelCall } from './kernels/kernel';
import { mindsSpareLanes } from './kernels/pointwise';
import { type Reach, reachOf } from './kernels/reach';
import { bandScratchBytes } from './kernels/rows';
import { rowsOfPair } from './layout';
import { lineWorkPairs } from './line-plan';
import type { Extent, Site } from './machine';
import { compilePass } from './pass';
import { columnCalls, rowCalls } from './transform-calls';

const CHEAPER_WITHOUT_TRANSFORMS = 4;

/** Turns a sweep into one pass: finish transforming the signals it reads, compute, start on those it writes. */
export class SweepCompiler {
  private readonly onPixels: boolean;
  private readonly tasks: number;
  private readonly signals: Signal[];
  private readonly reach: Reach;
  /** Scratch memory holds a band for each signal, and from here the kernels' work space. */
  private readonly work: number;

  constructor(
    private readonly site: Site,
    private readonly sweep: Sweep,
    private readonly storedAddress: (field: Field) => number,
  ) {
    const { layout } = site;
    this.onPixels = sweep.domain === 'pixels';
    this.tasks = this.onPixels ? layout.bands : layout.strips;
    this.signals = [...new Set([...sweep.signalsRead, ...sweep.signalsWritten])];
    // A band that is skipped would leave its part of a stored field stale.
    const canSkip = [...sweep.stores.keys()].every((field) => field.signal);
    this.reach = reachOf(layout, canSkip ? sweep.extent : undefined);
    this.work = this.bandOffset(this.signals.length);
  }

  compile(): Program {
    const { site, sweep, tasks, work } = this;
    const { arena, layout, machine } = site;
    const { laneBytes, precision, bytes } = layout.vectors;
    const [sums, doubles] = [sweep.sums.length, bytes / Float64Array.BYTES_PER_ELEMENT];
    const scalars = arena.allocate(sweep.scalars.length * laneBytes);
    const partialSums = arena.allocate(tasks * sums * bytes);
    const fields = sweep.fields.map((field) => this.fieldAddress(field));
    const job = {
      sweep,
      fields,
      scalars,
      partialSums,
      weights: this.weights(),
      work,
      ...this.extent(),
      ...this.reach,
    };
    const arithmetic = machine.pointwise(job, site);
    const pass = compilePass(site, {
      tasks,
      calls: [
        ...[...sweep.signalsRead].flatMap((signal) => this.transformCalls(signal, this.onPixels ? -1 : 1)),
        arithmetic,
        ...[...sweep.signalsWritten].flatMap((signal) => this.transformCalls(signal, this.onPixels ? 1 : -1)),
      ],
      scratchBytes: work + Math.max(arithmetic.workBytes, this.lineWorkBytes()),
      pixels: layout.pixels / (this.signals.length > 0 ? 1 : CHEAPER_WITHOUT_TRANSFORMS),
    });
    const scalarsView = arena.lastingFloats(scalars, sweep.scalars.length, precision);
    const partialsView = arena.lastingFloats(partialSums, tasks * sums * doubles, 'float64');
    return () => {
      const [values, partials] = [scalarsView(), partialsView().fill(0)];
      for (let i = 0; i < values.length; i++) values[i] = sweep.scalars[i].value;
      pass();
      // Adding task by task and group by group gives the same bits in whatever order they ran, and at any width.
      for (let i = 0; i < sums; i++) {
        let total = 0;
        for (let first = i * doubles; first < partials.length; first += sums * doubles) {
          for (let at = first; at < first + doubles; at += 2) total += partials[at] + partials[at + 1];
        }
        sweep.sums[i].target.value = total;
      }
    };
  }

  private extent(): Extent {
    const { bandBytes, depth, height, planePitch, stripPitch, vectors } = this.site.layout;
    if (this.onPixels) return { taskBytes: bandBytes, runs: 1, runStep: bandBytes, runBytes: bandBytes };
    const { bytes } = vectors;
    return {
      taskBytes: stripPitch * bytes,
      runs: depth,
      runStep: planePitch * bytes,
      runBytes: height * bytes,
    };
  }

  private signalAddress(signal: Signal): number {
    const { arena, layout } = this.site;
    return arena.once(signal, () => arena.allocate(layout.signalBytes));
  }

  private bandOffset(index: number): number {
    return this.onPixels ? index * bandScratchBytes(this.site.layout) : 0;
  }

  private lineWorkBytes(): number {
    if (this.signals.length === 0) return 0;
    const { depth, height, width, vectors } = this.site.layout;
    return vectors.pairBytes * Math.max(...(this.onPixels ? [width] : [depth, height]).map(lineWorkPairs));
  }

  private fieldAddress(field: Field): number {
    const { signal } = field;
    if (!signal) return this.storedAddress(field);
    if (this.onPixels) return this.bandOffset(this.signals.indexOf(signal));
    return this.signalAddress(signal) + (field === signal.spectrum.im ? this.site.layout.vectors.bytes : 0);
  }

  private transformCalls(source: Signal, direction: Direction): KernelCall[] {
    const { site, work, reach } = this;
    const signal = this.signalAddress(source);
    if (!this.onPixels) return columnCalls(site, signal, direction);
    return rowCalls(site, direction, {
      signal,
      band: this.bandOffset(this.signals.indexOf(source)),
      work,
      ...reach,
    });
  }

  private weights(): number {
    const { sweep, tasks, onPixels } = this;
    const { arena, layout } = this.site;
    const { bandRows, bandsPerPlane, height, width, vectors } = layout;
    if (!mindsSpareLanes(sweep) || (onPixels && height % bandRows === 0)) return 0;
    const rows = rowsOfPair(vectors);
    const weightOf = (task: number, place: number): number =>
      onPixels
        ? Number((task % bandsPerPlane) * bandRows + rows[place] < height)
        : columnMultiplicity(task * vectors.lanes + (place % vectors.lanes), width);
    return arena.once(`weights ${sweep.domain}`, () =>
      arena.storeFloats(
        new Float32Array(tasks * bandRows).map((_, i) => weightOf(Math.floor(i / bandRows), i % bandRows)),
        vectors.precision,
      ),
    );
  }
}
