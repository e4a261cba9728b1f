import { Expression, Field, type Operand, toExpression } from '../../compute/expression';
import { assign, type Statement, stencil } from '../../compute/statements';
import { tapPlanes } from '../../compute/taps';
import { LoadedProblem } from './loaded-problem';

const TAPS = { forward: [1, -1, 0], backward: [0, 1, -1] };

/** The difference of a field along an axis of its periodic frame: to the next pixel, or from the one before. */
function difference(
  target: Field,
  source: Field,
  axes: number,
  axis: number,
  way: keyof typeof TAPS,
): Statement {
  const shape = Array.from({ length: axes }, (_, other) => (other === axis ? TAPS[way].length : 1));
  return stencil(target, source, tapPlanes({ data: TAPS[way], shape }));
}

/** The gradient by forward differences, and the divergence that is its negative adjoint. */
export class Differences {
  readonly axes: number[];
  private readonly slopes: Field[];
  private readonly links: Operand[];
  private readonly parts: Field[];

  /** @param endsAtEdge - Whether to leave out the differences across the image's edges. */
  constructor(
    private readonly loaded: LoadedProblem,
    endsAtEdge: boolean,
  ) {
    const { shape } = loaded.plan;
    this.axes = [...shape.keys()].filter((axis) => (endsAtEdge ? shape : loaded.workspace.shape)[axis] > 1);
    [this.slopes, this.parts] = [this.axes.map(() => new Field()), this.axes.map(() => new Field())];
    this.links = this.axes.map((axis) =>
      endsAtEdge ? loaded.storeBox(shape.with(axis, shape[axis] - 1)) : 1,
    );
  }

  gradient(scene: Field): { statements: Statement[]; parts: Expression[] } {
    return {
      statements: this.axes.map((axis, i) =>
        difference(this.slopes[i], scene, this.loaded.plan.shape.length, axis, 'forward'),
      ),
      parts: this.slopes.map((slope, i) => slope.times(this.links[i])),
    };
  }

  /** It overwrites the gradient, so each of the `parts` may depend on its own part of that alone. */
  divergence(parts: Expression[]): { statements: Statement[]; result: Expression } {
    return {
      statements: [
        ...this.slopes.map((slope, i) => assign(slope, parts[i])),
        ...this.axes.map((axis, i) =>
          difference(this.parts[i], this.slopes[i], this.loaded.plan.shape.length, axis, 'backward'),
        ),
      ],
      result: (this.parts as Expression[]).reduce((total, part) => total.plus(part), toExpression(0)),
    };
  }
}
