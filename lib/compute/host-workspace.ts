import { modulo } from '../image/boundary';
import { createImage } from '../image/create';
import { asVolume } from '../image/shape';
import type { FloatImage, Pixels, Precision } from '../image/types';
import type { BlockWalk } from './blocks';
import type { Field } from './expression';
import { type FieldView, MARGIN_UPDATES, marginPairs, readView, writeView } from './field-view';
import type { Offsets } from './offsets';
import type { BlockMeasure, BlockShrink, MarginUpdate, Statement, Stencil } from './statements';
import { type Sweep, fuse } from './sweep';
import type { BackendName, Frame, Program, ReadOptions, Workspace, WriteOptions } from './workspace';

/** What is common to back ends whose memory JavaScript can index. */
export abstract class HostWorkspace implements Workspace {
  abstract readonly backend: BackendName;
  readonly shape: readonly number[];
  readonly precision: Precision;
  transforms = 0;

  constructor({ shape, precision }: Frame) {
    this.shape = shape;
    this.precision = precision;
  }

  /** Valid until the next allocation. */
  protected abstract view(field: Field): FieldView;
  protected abstract compileSweep(sweep: Sweep): Program;
  protected abstract compileStencil(stencil: Stencil): Program;
  protected abstract compileBlocks(statement: BlockMeasure | BlockShrink, walk: BlockWalk): Program;
  abstract mark(): () => void;
  abstract dispose(): void;

  write(field: Field, source: Pixels, options: WriteOptions = {}): void {
    writeView(this.view(field), source, options);
  }

  read(field: Field, shape: readonly number[], options: ReadOptions = {}): FloatImage {
    const image = options.out ?? createImage(shape, this.precision);
    this.copyOut(field, image, options);
    return image;
  }

  protected copyOut(field: Field, image: FloatImage, { start, ...rescaling }: ReadOptions): void {
    const { data, offsets } = this.view(field);
    const rolled =
      start &&
      offsets.map((line, axis) =>
        line.map((_, i) => line[modulo(i + asVolume(start, 0)[axis], line.length)]),
      );
    readView({ data, offsets: (rolled as Offsets | undefined) ?? offsets }, image, rescaling);
  }

  compile(statements: readonly Statement[]): Program {
    const stages = fuse(statements).map((stage) => {
      if (stage.kind === 'sweep') return this.compileSweep(stage);
      if ('grid' in stage) return this.compileBlockStatement(stage);
      return stage.kind === 'stencil' ? this.compileStencil(stage) : this.compileMarginUpdate(stage);
    });
    return () => {
      for (let i = 0; i < stages.length; i++) stages[i]();
    };
  }

  run(statements: readonly Statement[]): void {
    this.compile(statements)();
  }

  private compileBlockStatement(statement: BlockMeasure | BlockShrink): Program {
    const { grid, source } = statement;
    const walk = grid.walk(this.view(source).offsets, 'overlap' in statement ? statement.overlap : 2);
    return this.compileBlocks(statement, walk);
  }

  private compileMarginUpdate({ kind, field, placement }: MarginUpdate): Program {
    const pairs = marginPairs(this.view(field).offsets, placement);
    return () => MARGIN_UPDATES[kind](this.view(field).data, pairs);
  }
}
