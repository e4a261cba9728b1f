import { Expression, Field } from '../../compute/expression';
import { wrapKernel } from '../../compute/placement';
import { assign, type Statement } from '../../compute/statements';
import type { Workspace } from '../../compute/workspace';
import { gaussianPsf } from '../../psf/gaussian';
import { DirectConvolution } from '../../spatial/direct-convolution';

/** Smooths by a Gaussian on the engine. Every use overwrites the two `spare` fields, and leaves its result in one of them. */
export class FieldSmoother {
  readonly result: Field;
  private readonly statements: Statement[];

  constructor(
    { shape, precision }: Workspace,
    sigma: number[],
    private readonly spare: readonly Field[],
  ) {
    const convolution = new DirectConvolution(wrapKernel(gaussianPsf({ sigma }), shape), precision);
    ({ statements: this.statements, result: this.result } = convolution.apply(spare[0], spare[1]));
  }

  of(value: Expression): Statement[] {
    return [assign(this.spare[0], value), ...this.statements];
  }

  /** Sets `target` to the local mean of `value`, in which each pixel counts by its `weight`. */
  mean(target: Field, value: Expression, weight: Expression): Statement[] {
    return [
      ...this.of(weight),
      assign(target, this.result.atLeast(1e-3)),
      ...this.of(value.times(weight)),
      assign(target, this.result.over(target)),
    ];
  }
}
