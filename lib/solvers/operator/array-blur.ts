import { Field } from '../../compute/expression';
import { tabulate } from '../../compute/offsets';
import { assign, type Placement } from '../../compute/statements';
import type { Program, ReadOptions } from '../../compute/workspace';
import { NOWHERE, originOf } from '../../image/boundary';
import { isRowMajor, readPixels } from '../../image/input';
import { mistyped } from '../../image/notices';
import { checkSameShape } from '../../image/shape';
import type { FloatImage, ImageLike } from '../../image/types';
import { readCompanion } from '../problem/companions';
import { whole } from './operator';
import { Plan } from './plan';

/** A plan's blur on ordinary arrays. With `'extend'` a scene includes all that the PSF brings into the image. */
export class ArrayBlur {
  readonly sceneShape: number[];
  /** The scene's index of the image's first pixel. */
  private readonly before: number[];
  private readonly placement: Placement;
  private readonly field = new Field();
  private readonly programs: Record<'forward' | 'adjoint', Program>;

  constructor(private readonly plan: Plan) {
    const { shape, psf, boundary, workspace, blur } = plan;
    const margins = psf.shape.map((length) => (boundary === 'extend' ? length - 1 : 0));
    this.sceneShape = shape.map((length, axis) => length + margins[axis]);
    this.before = margins.map((margin) => margin - originOf(margin + 1));
    this.placement = workspace.shape.map((length, axis) =>
      tabulate(length, (position) => {
        const index = (position + this.before[axis]) % length;
        return index < this.sceneShape[axis] ? index : NOWHERE;
      }),
    );
    const [forward, adjoint] = [blur.forward(this.field), blur.adjoint(this.field)].map((use) =>
      workspace.compile([...whole(use), assign(this.field, use.result)]),
    );
    this.programs = { forward, adjoint };
  }

  forward(scene: ImageLike, out?: FloatImage): FloatImage {
    this.writeScene(this.field, scene);
    this.programs.forward();
    return this.readData(this.field, 1, out);
  }

  adjoint(data: ImageLike, out?: FloatImage): FloatImage {
    this.plan.workspace.write(this.field, readCompanion(data, 'data', this.plan.shape));
    this.programs.adjoint();
    return this.readScene(this.field, 1, out);
  }

  writeScene(field: Field, scene: ImageLike, scale = 1): void {
    const pixels = readPixels(scene, 'scene');
    checkSameShape(pixels.shape, 'scene', this.sceneShape, 'sceneShape');
    this.plan.workspace.write(field, pixels, { placement: this.placement, scale });
  }

  readScene(field: Field, scale = 1, out?: FloatImage): FloatImage {
    return this.read(field, this.sceneShape, { scale, out, start: this.before.map((count) => -count) });
  }

  readData(field: Field, scale = 1, out?: FloatImage): FloatImage {
    return this.read(field, this.plan.shape, { scale, out });
  }

  private read(field: Field, shape: readonly number[], options: ReadOptions): FloatImage {
    const { workspace } = this.plan;
    const { out } = options;
    if (out !== undefined) {
      const pixels = readPixels(out, 'out');
      checkSameShape(pixels.shape, 'out', shape, 'the result');
      if (out.dtype !== workspace.precision || !isRowMajor(out) || out.data.length !== pixels.data.length)
        throw mistyped`{out} must be a whole row-major ${workspace.precision} image, such as an earlier result.`;
    }
    return workspace.read(field, shape, options);
  }
}
