import { ENGINE_TABLE, type EngineOptions } from '../../compute/backend';
import type { Workspace } from '../../compute/workspace';
import { choosePrecision } from '../../image/create';
import { checkImage, readKernel } from '../../image/input';
import { refuse } from '../../image/notices';
import { settleOptions } from '../../image/option-table';
import { checkShape } from '../../image/shape';
import type { FloatImage, ImageLike } from '../../image/types';
import { PROBLEM_OPTIONS, type SolverBoundary } from '../problem/options';
import { ArrayBlur } from './array-blur';
import { Plan } from './plan';

/** Options of {@link blurOperator}. */
export interface BlurOperatorOptions extends EngineOptions {
  /** As for the solvers. Defaults to `'extend'`. */
  boundary?: SolverBoundary;
}

/** A blur and its adjoint. Each call returns a new array, or fills `out`, such as an earlier result, which is quicker. */
export interface BlurOperator {
  /** The image's shape; with `'extend'`, longer by the PSF's length less one along each axis. */
  readonly sceneShape: readonly number[];
  /** The image that a scene gives. */
  forward(scene: ImageLike, out?: FloatImage): FloatImage;
  /** The exact transpose of `forward`, from an image to a scene. */
  adjoint(data: ImageLike, out?: FloatImage): FloatImage;
  /** Gives the engine's memory back. The operator cannot be used afterwards. */
  dispose(): void;
}

const OPTIONS = { boundary: PROBLEM_OPTIONS.boundary, ...ENGINE_TABLE };
const forgotten = new FinalizationRegistry<Workspace>((workspace) => workspace.dispose());

/**
 * The solvers' own blur of an image of this shape, planned once. The PSF is brought to unit sum, and its negative values
 * are repaired as the solvers repair them. The precision follows the PSF unless it is given.
 *
 * @example
 * ```ts
 * import { blurOperator, gaussianPsf } from 'ndarray-deconvolve';
 *
 * const blur = blurOperator(gaussianPsf({ fwhm: 2 }), [32, 32]);
 * console.log(blur.sceneShape, blur.forward(gaussianPsf({ fwhm: 5, shape: blur.sceneShape })).shape); // [40, 40] [32, 32]
 * blur.dispose();
 * ```
 */
export function blurOperator(
  psf: ImageLike,
  shape: readonly number[],
  options: BlurOperatorOptions = {},
): BlurOperator {
  const settled = settleOptions(options, OPTIONS, 'blurOperator');
  const [lengths, kernel] = [checkShape(shape, 'shape'), checkImage(psf, 'psf')];
  const plan = new Plan(
    lengths,
    readKernel(kernel, 'psf', lengths.length),
    { ...settled, precision: choosePrecision(settled.precision, kernel) },
    {},
  );
  const held: { blur?: ArrayBlur } = {};
  const dispose = (): void => {
    if (forgotten.unregister(held)) plan.workspace.dispose();
    held.blur = undefined;
  };
  forgotten.register(held, plan.workspace, held);
  try {
    held.blur = new ArrayBlur(plan);
  } catch (error) {
    dispose();
    throw error;
  }
  const open = (): ArrayBlur => {
    if (held.blur) return held.blur;
    throw refuse.disposed`This operator has been disposed of.`;
  };
  return {
    sceneShape: [...held.blur.sceneShape],
    forward: (scene, out) => open().forward(scene, out),
    adjoint: (data, out) => open().adjoint(data, out),
    dispose,
  };
}
