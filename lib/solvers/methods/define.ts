import { Field, type Operand } from '../../compute/expression';
import { assign } from '../../compute/statements';
import { copyPixels } from '../../image/input';
import { conflict, mistyped } from '../../image/notices';
import type { OptionTable } from '../../image/option-table';
import { checkOptions, describe } from '../../image/options';
import type { FloatImage, ImageLike } from '../../image/types';
import { ArrayBlur } from '../operator/array-blur';
import type { BlurOperator } from '../operator/blur-operator';
import { LoadedProblem } from '../operator/loaded-problem';
import { whole } from '../operator/operator';
import { Sensitivity } from '../operator/sensitivity';
import type { Iteration } from '../run/method';
import { Monitor } from '../run/monitor';
import { SOLVER_OPTIONS, type SolverOptions } from '../run/options';
import type { Restoration } from '../run/restoration';
import { runDescribed, type Descriptor } from './descriptor';

/** What an update rule works on. All are row-major arrays in the image's units, so `.data` lists their values. */
export interface SolverProblem extends Pick<BlurOperator, 'forward' | 'adjoint'> {
  /** The data. They are 0 where `weights` is. */
  readonly observed: FloatImage;
  /** How much each pixel counts, from 0 where it is masked to 1. */
  readonly weights: FloatImage;
  /** The scene, which each step changes in place. With `'extend'` it is larger than the image. */
  readonly estimate: FloatImage;
  /** `adjoint(weights)`, but never so small that it is unsafe to divide by. */
  readonly sensitivity: FloatImage;
  /** `forward(estimate)` plus the background, as of the start of this step. The history shares its cost. */
  model(out?: FloatImage): FloatImage;
}

/** What {@link defineSolver} makes a solver from. */
export interface SolverDefinition<Own extends object> {
  /** As errors name it. */
  name: string;
  /** Its own options, with their defaults. It may also give another default for `iterations`. */
  options?: Own;
  /** Sets up one run, on an image or a plane, and returns the function that takes a step. */
  start(problem: SolverProblem, options: Own): () => void;
}

/** A solver that {@link defineSolver} made. */
export type DefinedSolver<Own extends object> = (
  image: ImageLike,
  psf: ImageLike,
  options?: SolverOptions & Partial<Own>,
) => Restoration;

/** Marks such a solver, even one from another copy of the library. */
export const DEFINED_SOLVER = Symbol.for('ndarray-deconvolve.solver');

function runOnArrays(
  loaded: LoadedProblem,
  monitor: Monitor,
  name: string,
  start: (problem: SolverProblem) => () => void,
): Iteration {
  const { workspace, plan, problem } = loaded;
  const { scale, pedestal } = problem.units;
  const blur = new ArrayBlur(plan);
  const [next, model] = [new Field(), new Field()];
  const valuesOf = (value: Operand, read: (field: Field) => FloatImage): FloatImage => {
    workspace.run([assign(next, value)]);
    return read(next);
  };
  const blurred = loaded.blur.forward(loaded.estimate);
  const fit = monitor.fit(blurred.result.plus(loaded.background));
  const modelling = [
    ...whole(blurred),
    assign(model, blurred.result.plus(loaded.background).minus(pedestal * scale)),
    ...fit,
  ];
  const remodel = workspace.compile(modelling);
  const update = workspace.compile([...monitor.update(next), ...(fit.length > 0 ? modelling : [])]);
  const estimate = blur.readScene(loaded.estimate, 1 / scale);
  let isModelled = false;
  const step = start({
    estimate,
    observed: copyPixels(problem.observation.pixels, workspace.precision),
    weights: valuesOf(loaded.weight, (field) => blur.readData(field)),
    sensitivity: valuesOf(new Sensitivity(loaded).divisor, (field) => blur.readScene(field)),
    forward: (scene, out) => blur.forward(scene, out),
    adjoint: (data, out) => blur.adjoint(data, out),
    model(out) {
      if (!isModelled) remodel();
      isModelled = true;
      return blur.readData(model, 1 / scale, out);
    },
  });
  if (typeof step !== 'function')
    throw mistyped`The start of ${name} must return the function that takes a step; received ${describe(step)}.`;
  return {
    step() {
      if (typeof (step() as unknown as Promise<void>)?.then === 'function')
        throw mistyped`A step of ${name} must not be asynchronous.`;
      blur.writeScene(next, estimate, scale);
      update();
      isModelled = fit.length > 0;
    },
  };
}

function tableOf(name: string, own: object): OptionTable {
  const table: OptionTable = { ...SOLVER_OPTIONS };
  for (const [key, value] of Object.entries(own)) {
    if (key in SOLVER_OPTIONS && key !== 'iterations')
      throw conflict`${name} cannot have an option '${key}', since every solver has one of that name.`;
    const rule = typeof value === 'number' ? {} : typeof value === 'boolean' ? 'boolean' : undefined;
    table[key] = { rule, ...table[key], default: value };
  }
  return table;
}

/**
 * Makes a solver from an update rule. It takes the options of every solver, and so has their masks, edges, stacks,
 * history, stopping rules, progress and count of transforms.
 *
 * @example
 * ```ts
 * import { defineSolver, gaussianPsf } from 'ndarray-deconvolve';
 *
 * const descent = defineSolver({
 *   name: 'descent',
 *   options: { step: 1 },
 *   start: ({ observed, weights, estimate, model, adjoint }, { step }) => () => {
 *     const residual = model();
 *     residual.data.forEach((value, i) => (residual.data[i] = weights.data[i] * (observed.data[i] - value)));
 *     adjoint(residual).data.forEach((slope, i) => (estimate.data[i] += step * slope));
 *   },
 * });
 * console.log(descent(gaussianPsf({ fwhm: 4 }), gaussianPsf({ fwhm: 3 }), { step: 1.5, iterations: 10 }).history.at(-1));
 * ```
 */
export function defineSolver<Own extends object = object>(
  definition: SolverDefinition<Own>,
): DefinedSolver<Own> {
  checkOptions(definition, ['name', 'options', 'start'], 'defineSolver');
  const { name, options: own = {}, start } = definition;
  if (typeof name !== 'string' || name === '')
    throw mistyped`{name} must be a string that is not empty; received ${describe(name)}.`;
  if (typeof start !== 'function') throw mistyped`{start} must be a function; received ${describe(start)}.`;
  checkOptions(own, Object.keys(own ?? {}), `The options of ${name}`);
  const descriptor: Descriptor = {
    caller: name,
    options: tableOf(name, own),
    takesPsf: true,
    create: (options: Own) => ({
      fitsNegativePixels: 'always',
      hasNegativeSources: true,
      start: (loaded, monitor) => runOnArrays(loaded, monitor, name, (problem) => start(problem, options)),
    }),
  };
  const solver: DefinedSolver<Own> = (image, psf, options = {}) =>
    runDescribed(descriptor, image, psf, options);
  return Object.assign(solver, { [DEFINED_SOLVER]: true });
}
