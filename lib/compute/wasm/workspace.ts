import type { FloatArray, FloatImage, Pixels } from '../../image/types';
import type { BlockGrid, BlockWalk } from '../blocks';
import type { Domain, Field } from '../expression';
import { indicesOf, type FieldView } from '../field-view';
import type { Offsets } from '../offsets';
import { HostWorkspace } from '../host-workspace';
import type { BlockMeasure, BlockShrink, Stencil } from '../statements';
import type { Sweep } from '../sweep';
import type { Frame, Program, ReadOptions, WriteOptions } from '../workspace';
import { Arena } from './arena';
import { BandCopier } from './band-copier';
import { compileBlocks } from './block-compiler';
import { Layout } from './layout';
import type { Runtime } from './runtime';
import { compileStencil } from './stencil-compiler';
import { SweepCompiler } from './sweep-compiler';

/** The back end on WebAssembly SIMD. */
export class WasmWorkspace extends HostWorkspace {
  readonly backend = 'wasm';
  private readonly layout = new Layout(this);
  private readonly arena: Arena;
  private readonly copier: BandCopier;
  private readonly offsets: Partial<Record<Domain, Offsets>> = {};

  constructor(frame: Frame, runtime: Runtime, threads: number | undefined) {
    super(frame);
    this.arena = new Arena(runtime, threads);
    this.copier = new BandCopier(this.arena, this.layout);
  }

  override write(field: Field, source: Pixels, options: WriteOptions = {}): void {
    const { scale = 1, fill = 0 } = options;
    if (field.domain !== 'pixels' || !this.copier.suits(source.data, options))
      return super.write(field, source, options);
    this.copier.write(
      this.addressOf(field),
      source,
      indicesOf(this.view(field).offsets, source.shape, options),
      scale,
      fill,
    );
  }

  protected override copyOut(field: Field, image: FloatImage, options: ReadOptions): void {
    if (field.domain !== 'pixels' || !this.copier.suits(image.data, options))
      return super.copyOut(field, image, options);
    this.copier.read(
      this.addressOf(field),
      image,
      indicesOf(this.view(field).offsets, image.shape, options),
      options.scale ?? 1,
    );
  }

  protected view(field: Field): FieldView {
    return {
      data: this.arena.floats(this.addressOf(field), this.layout.fieldBytes(field.domain), this.precision),
      offsets: (this.offsets[field.domain] ??= this.layout.offsets(field.domain)),
    };
  }

  protected compileSweep(sweep: Sweep): Program {
    const pass = new SweepCompiler(this.arena, this.layout, sweep, (field) =>
      this.addressOf(field),
    ).compile();
    // Every transform has exactly one half in a sweep over frequencies.
    const transforms =
      sweep.domain === 'frequencies' ? sweep.signalsRead.size + sweep.signalsWritten.size : 0;
    return () => {
      pass();
      this.transforms += transforms;
    };
  }

  protected compileStencil({ target, source, planes }: Stencil): Program {
    return compileStencil(this.arena, this.layout, this.addressOf(target), this.addressOf(source), planes);
  }

  protected table(grid: BlockGrid): FloatArray {
    return this.arena.floats(
      this.tableAddress(grid),
      grid.tableLength * this.layout.vectors.laneBytes,
      this.precision,
    );
  }

  protected compileBlocks(statement: BlockMeasure | BlockShrink, walk: BlockWalk): Program {
    const table = this.tableAddress(statement.grid);
    return compileBlocks(this.arena, this.layout, statement, walk, table, (field) => this.addressOf(field));
  }

  private tableAddress(grid: BlockGrid): number {
    return this.arena.once(grid, () => this.arena.allocate(grid.tableLength * this.layout.vectors.laneBytes));
  }

  mark(): () => void {
    return this.arena.mark();
  }

  dispose(): void {
    this.arena.dispose();
  }

  private addressOf(field: Field): number {
    return this.arena.once(field, () => this.arena.allocate(this.layout.fieldBytes(field.domain)));
  }
}
