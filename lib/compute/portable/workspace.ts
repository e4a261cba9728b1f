import { allocate } from '../../image/create';
import { asVolume, sizeOf } from '../../image/shape';
import type { FloatArray } from '../../image/types';
import type { BlockGrid, BlockWalk } from '../blocks';
import type { Domain, Field } from '../expression';
import { type FieldView } from '../field-view';
import { tabulate } from '../offsets';
import { columnMultiplicity, halfSpectrumShape } from '../half-spectrum';
import { HostWorkspace } from '../host-workspace';
import type { BlockMeasure, BlockShrink, Stencil } from '../statements';
import type { Sweep } from '../sweep';
import type { Program } from '../workspace';
import { runBlocks } from './blocks';
import { compilePointwise } from './pointwise';
import { RealTransform } from './real-transform';
import { compileStencil } from './stencil';

/** The back end in plain JavaScript. Every field is a row-major array. */
export class PortableWorkspace extends HostWorkspace {
  readonly backend = 'portable';
  private readonly views = new Map<Field, FieldView>();
  private readonly tables = new WeakMap<BlockGrid, FloatArray>();
  private transform?: RealTransform;

  protected view(field: Field): FieldView {
    let view = this.views.get(field);
    if (!view) {
      const [depth, height, width] = asVolume(this.shapeOf(field.domain), 1);
      view = {
        data: allocate([depth, height, width], this.precision),
        offsets: [
          tabulate(depth, (z) => z * height * width),
          tabulate(height, (y) => y * width),
          tabulate(width, (x) => x),
        ],
      };
      this.views.set(field, view);
    }
    return view;
  }

  protected compileSweep(sweep: Sweep): Program {
    const storage = (field: Field): FloatArray => this.view(field).data;
    const onPixels = sweep.domain === 'pixels';
    const multiplicity = onPixels || sweep.sums.length === 0 ? undefined : this.multiplicities();
    const pointwise = compilePointwise(sweep, sizeOf(this.shapeOf(sweep.domain)), storage, multiplicity);
    return () => {
      for (const { pixels, spectrum } of sweep.signalsRead) {
        this.transform ??= new RealTransform(this.shape);
        if (onPixels) this.transform.inverse(storage(spectrum.re), storage(spectrum.im), storage(pixels));
        else this.transform.forward(storage(pixels), storage(spectrum.re), storage(spectrum.im));
        this.transforms++;
      }
      pointwise();
    };
  }

  protected compileStencil({ target, source, planes }: Stencil): Program {
    return compileStencil(this.view(target).data, this.view(source).data, this.shape, planes);
  }

  private table(grid: BlockGrid): FloatArray {
    if (!this.tables.has(grid)) this.tables.set(grid, allocate([grid.tableLength], this.precision));
    return this.tables.get(grid)!;
  }

  protected compileBlocks(statement: BlockMeasure | BlockShrink, walk: BlockWalk): Program {
    return () => runBlocks(statement, walk, this.table(statement.grid), (field) => this.view(field).data);
  }

  mark(): () => void {
    const kept = this.views.size;
    return () => [...this.views.keys()].slice(kept).forEach((field) => this.views.delete(field));
  }

  dispose(): void {
    this.views.clear();
  }

  private shapeOf(domain: Domain): readonly number[] {
    return domain === 'pixels' ? this.shape : halfSpectrumShape(this.shape);
  }

  private multiplicities(): FloatArray {
    const shape = this.shapeOf('frequencies');
    return allocate(shape, 'float32').map((_, i) =>
      columnMultiplicity(i % shape.at(-1)!, this.shape.at(-1)!),
    );
  }
}
