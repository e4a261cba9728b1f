import { type Expression, Field, type Operand, Spectrum, toExpression } from '../../compute/expression';
import { placeImage } from '../../compute/placement';
import { type Statement, assign, confine, storeTransform } from '../../compute/statements';
import type { Workspace, WriteOptions } from '../../compute/workspace';
import { NOWHERE } from '../../image/boundary';
import { EPSILON } from '../../image/create';
import { mistyped } from '../../image/notices';
import type { FloatImage, Pixels } from '../../image/types';
import type { Problem } from '../problem/problem';
import { type Application, type Operator, type SpectralForm, whole } from './operator';
import type { Plan } from './plan';

/** Far below any data, which are of order 1, and far above the denormal numbers. */
const TINY = { float32: 2 ** -80, float64: 2 ** -400 };
const NEGLIGIBLE = { float32: 2 ** -56, float64: 2 ** -380 };
/** Below this share of the PSF on observed pixels, a hole keeps its flat start. */
const LEAST_COVERAGE = 1e-3;

/** A problem on the engine, in the engine's units: the terms that an update rule is written in. */
export class LoadedProblem {
  readonly workspace: Workspace;
  readonly estimate: Field;
  readonly blur: Operator;
  /** The data times `weight`. */
  readonly observed = new Field();
  readonly background: Operand;
  /** What the library took off the data, and adds to the result. */
  readonly sky: Operand;
  /** The same with the problem's `points`. */
  readonly removed: Operand;
  /** At most 1; and 0 at masked pixels and in the margin. */
  readonly weight: Operand;
  /** 1 on the image and 0 in the margin. */
  readonly inside: Operand;
  /** Whether the frame is periodic and evenly observed, which makes the blur a plain product of spectra. */
  readonly isCirculant: boolean;
  /** About the rounding error of a convolution. */
  readonly roundoff: number;
  /** A positive number that is negligible beside `roundoff`. */
  readonly tiny: number;
  /** Values below this are set to zero, since their squares would be denormal numbers, which are slow. */
  readonly negligible: number;
  /** The scene in the margin where the boundary fixes it: zero, raised by the offset. */
  readonly knownLevel: number;
  /** 1 where the data are lower limits. */
  private readonly isLimit?: Field;
  private storedFlat?: Field;
  private storedSpectrum?: Spectrum;

  /** @param training - 1 at the pixels that may be fitted, if some are held out. */
  constructor(
    readonly plan: Plan,
    readonly problem: Problem,
    training?: Pixels,
  ) {
    ({ workspace: this.workspace, estimate: this.estimate, blur: this.blur } = plan);
    const { usable, grading, pixels, background, sky = 0, hasLimits, saturated } = problem.observation;
    const { scale, offset, pedestal } = problem.units;
    this.roundoff = EPSILON[this.workspace.precision];
    this.tiny = TINY[this.workspace.precision];
    this.negligible = NEGLIGIBLE[this.workspace.precision];
    this.knownLevel = plan.boundary === 'zero' ? offset * scale : 0;
    this.inside = plan.boundary === 'periodic' ? 1 : this.storeBox(plan.shape);

    const [weights, factor] = [grading?.values ?? usable, training].filter((given) => given !== undefined);
    this.weight = weights ? this.storeProduct(weights, factor) : this.inside;
    this.isCirculant = this.weight === 1;
    this.workspace.write(this.observed, pixels, { scale, shift: (offset + pedestal) * scale });
    this.workspace.run([
      assign(this.observed, this.observed.times(weights ? this.weight : 1).keptAbove(this.negligible)),
    ]);
    this.background =
      typeof background === 'number'
        ? (background + pedestal) * scale
        : this.store(background, { scale, shift: pedestal * scale });

    this.sky = typeof sky === 'number' ? sky * scale : this.store(sky, { scale });
    this.removed = problem.points ? this.store(problem.points, { scale }).plus(this.sky) : this.sky;
    if (hasLimits) {
      const data = new Uint8Array(pixels.data.length);
      for (const position of saturated) data[position] = 1;
      this.isLimit = this.store({ data, shape: pixels.shape });
    }

    this.restart();
  }

  /** Goes back to the first estimate, and forgets what a run has derived from the data. */
  restart(): void {
    this.storedFlat = this.storedSpectrum = undefined;
    this.writeStart();
    if (this.weight !== this.inside && this.problem.start.isObserved) this.fillHoles();
  }

  /** A new field with the values of an array of the image's shape. */
  store(pixels: Pixels, options?: WriteOptions): Field {
    const field = new Field();
    this.workspace.write(field, pixels, options);
    return field;
  }

  /** A new field that is 1 in a box, which is at the frame's first corner unless it has a `start`. */
  storeBox(shape: readonly number[], start = shape.map(() => 0) as readonly number[]): Field {
    const placement = this.workspace.shape.map((length, axis) =>
      new Int32Array(length).fill(NOWHERE).fill(0, start[axis], start[axis] + shape[axis]),
    );
    return this.store({ data: Uint8Array.of(1), shape: shape.map(() => 1) }, { placement });
  }

  /** The estimate in the caller's units, with what was taken out of the data put back. */
  readEstimate(removed = this.removed): FloatImage {
    const { workspace, plan, estimate } = this;
    const { scale, offset } = this.problem.units;
    const release = workspace.mark();
    const scene = removed === 0 ? estimate : new Field();
    if (removed !== 0) workspace.run([assign(scene, estimate.plus(removed))]);
    const image = workspace.read(scene, plan.shape, { scale: 1 / scale, shift: 0 - offset });
    release();
    return image;
  }

  /** The blur's spectral form, for a method that cannot do without it. */
  get spectral(): SpectralForm {
    if (this.blur.spectral) return this.blur.spectral;
    throw mistyped`This method needs a blur that is computed by Fourier transforms.`;
  }

  /** 1 where the scene is to be estimated, and 0 where it is known or does not exist. */
  get unknown(): Operand {
    return this.plan.boundary === 'extend' ? 1 : this.inside;
  }

  /** `value` where the scene is to be estimated, and the known level elsewhere. */
  whereUnknown(value: Expression): Expression {
    return this.plan.boundary === 'zero'
      ? value.minus(this.knownLevel).times(this.inside).plus(this.knownLevel)
      : value;
  }

  /** The data less their background, times `weight`. */
  get source(): Expression {
    return this.background === 0
      ? this.observed
      : this.observed.minus(toExpression(this.background).times(this.weight));
  }

  /** What a scene's model leaves of the data, times `weight`. */
  residualOf(scene: Expression): Application {
    const blurred = this.blur.forward(scene);
    return { ...blurred, result: this.censored(this.source.minus(blurred.result.times(this.weight))) };
  }

  /** An excess of the data over a model, with 0 where the model is above a lower limit. */
  censored(excess: Expression): Expression {
    return this.isLimit ? excess.minus(excess.atMost(0).times(this.isLimit)) : excess;
  }

  /** Takes the weight out of a value that is multiplied by it; where the weight is 0, so is the result. */
  unweighted(value: Expression): Expression {
    return this.problem.observation.grading
      ? value.over(toExpression(this.weight).atLeast(this.tiny))
      : value;
  }

  /** Begins a sweep that assigns and sums only multiples of `weight`. */
  onData(): Statement {
    return confine(this.plan.shape);
  }

  /** The flat field that was divided out of the data. */
  flat(): Operand {
    const flat = this.problem.observation.grading?.flat;
    return flat ? (this.storedFlat ??= this.store(flat.values)) : 1;
  }

  /** The transform of `source`, computed when first asked for. */
  sourceSpectrum(): Spectrum {
    if (!this.storedSpectrum) {
      this.storedSpectrum = new Spectrum();
      this.workspace.run(storeTransform(this.storedSpectrum, this.source, this.spectral.signal));
    }
    return this.storedSpectrum;
  }

  /**
   * `data / model`, for a model that came through a transform. Where the model is lost in rounding, the floor keeps
   * the quotient from exploding, yet lets it exceed 1, so that faint data are not starved.
   */
  quotient(data: Expression, model: Expression): Expression {
    return data.over(model.atLeast(data.times(0.5).atMost(this.roundoff).plus(this.tiny)));
  }

  /** Overwrites the estimate. */
  private storeProduct(a: Pixels, b: Pixels | undefined): Field {
    const product = this.store(a);
    if (b) {
      this.workspace.write(this.estimate, b);
      this.workspace.run([assign(product, product.times(this.estimate))]);
    }
    return product;
  }

  private writeStart(): void {
    const { workspace, estimate } = this;
    const { shape, span, boundary } = this.plan;
    const { start, units } = this.problem;
    if (typeof start.values === 'number') {
      workspace.run([assign(estimate, this.whereUnknown(toExpression(start.values * units.scale)))]);
      return;
    }
    const placement = placeImage(shape, span, workspace.shape, boundary === 'extend' ? 'nearest' : 'zero');
    workspace.write(estimate, start.values, { placement, scale: units.scale, fill: this.knownLevel });
  }

  /** Replaces the start at unused pixels by the mean of their neighbours, where the PSF reaches any. */
  private fillHoles(): void {
    const { workspace, blur, estimate, weight, inside } = this;
    const isUsed = toExpression(weight).isAbove(0);
    const [coverage, spread] = [blur.forward(isUsed), blur.forward(estimate.times(isUsed))];
    const covered = new Field();
    const mean = spread.result.plus(estimate.times(LEAST_COVERAGE)).over(covered.plus(LEAST_COVERAGE));
    const filled = estimate.plus(mean.minus(estimate).times(toExpression(inside).minus(isUsed)));
    workspace.run([
      ...whole(coverage),
      assign(covered, coverage.result),
      ...whole(spread),
      assign(estimate, filled.atLeast(0)),
    ]);
  }
}
