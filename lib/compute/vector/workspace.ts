import { checkMemory } from '../../image/create';
import { formatShape } from '../../image/shape';
import type { FloatImage, Pixels } from '../../image/types';
import type { BlockWalk } from '../blocks';
import type { Field } from '../expression';
import { indicesOf, type FieldView } from '../field-view';
import { HostWorkspace } from '../host-workspace';
import type { BlockMeasure, BlockShrink, Stencil } from '../statements';
import type { Sweep } from '../sweep';
import type { Frame, Program, ReadOptions, WriteOptions } from '../workspace';
import { Arena } from './arena';
import { BandCopier } from './band-copier';
import { compileBlocks } from './block-compiler';
import { Layout } from './layout';
import type { Machine, Site } from './machine';
import { compileStencil } from './stencil-compiler';
import { SweepCompiler } from './sweep-compiler';

/** The back ends on vectors: WebAssembly SIMD, and the addon. */
export class VectorWorkspace extends HostWorkspace {
  readonly backend: Machine['name'];
  private readonly site: Site;
  private readonly copier: BandCopier;

  constructor(frame: Frame, machine: Machine, requestedThreads: number | undefined) {
    super(frame);
    this.backend = machine.name;
    const layout = new Layout(frame, machine.vectorBytes);
    this.site = { machine, layout, arena: new Arena(machine.heap), requestedThreads };
    this.copier = new BandCopier(this.site);
  }

  override write(field: Field, source: Pixels, options: WriteOptions = {}): void {
    if (field.domain !== 'pixels' || !this.copier.suits(source.data))
      return super.write(field, source, options);
    this.copier.write(
      this.addressOf(field),
      source,
      indicesOf(this.view(field).offsets, source.shape, options),
      options,
    );
  }

  protected override copyOut(field: Field, image: FloatImage, options: ReadOptions): void {
    if (field.domain !== 'pixels' || !this.copier.suits(image.data))
      return super.copyOut(field, image, options);
    this.copier.read(
      this.addressOf(field),
      image,
      indicesOf(this.view(field).offsets, image.shape, options),
      options,
    );
  }

  protected view(field: Field): FieldView {
    const { arena, layout } = this.site;
    return {
      data: arena.floats(
        this.addressOf(field),
        layout.fieldBytes(field.domain) / layout.vectors.laneBytes,
        this.precision,
      ),
      offsets: layout.offsets(field.domain),
    };
  }

  protected compileSweep(sweep: Sweep): Program {
    const pass = new SweepCompiler(this.site, sweep, (field) => this.addressOf(field)).compile();
    // Every transform has exactly one half in a sweep over frequencies.
    const transforms =
      sweep.domain === 'frequencies' ? sweep.signalsRead.size + sweep.signalsWritten.size : 0;
    return () => {
      pass();
      this.transforms += transforms;
    };
  }

  protected compileStencil({ target, source, planes }: Stencil): Program {
    return compileStencil(this.site, this.addressOf(target), this.addressOf(source), planes);
  }

  protected compileBlocks(statement: BlockMeasure | BlockShrink, walk: BlockWalk): Program {
    return compileBlocks(this.site, statement, walk, (field) => this.addressOf(field));
  }

  mark(): () => void {
    return this.site.arena.mark();
  }

  dispose(): void {
    this.site.arena.dispose();
  }

  private addressOf(field: Field): number {
    const { arena, layout } = this.site;
    return arena.once(field, () => {
      const bytes = layout.fieldBytes(field.domain);
      checkMemory(bytes, `One array of a ${formatShape(this.shape)} ${this.precision} frame`);
      return arena.allocate(bytes);
    });
  }
}
