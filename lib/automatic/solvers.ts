import { checkChoice } from '../image/options';
import type { Image } from '../image/types';
import type { GaussianWidth } from '../psf/width';
import { type Descriptor, stepsOf } from '../solvers/methods/descriptor';
import { METHODS, type MethodName } from '../solvers/methods/registry';
import type { SolverOptions } from '../solvers/run/options';
import { publish, type Restoration } from '../solvers/run/restoration';
import { finish, finishPausing } from '../solvers/run/steps';
import { byColours } from './colours';
import type { SharedChoices } from './decide';
import { deconvolveSteps } from './deconvolve';
import { automaticOptions, type DeconvolveOptions, DEFAULT_METHOD } from './options';

/** A method by itself, or `'auto'` for `deconvolve` with its defaults. */
export type SolverName = 'auto' | MethodName;

/** What the command and studies offer. */
export const SOLVERS: Record<SolverName, Descriptor> = {
  auto: { ...METHODS[DEFAULT_METHOD], options: automaticOptions(METHODS[DEFAULT_METHOD]) },
  ...METHODS,
};

export const SOLVER_NAMES = Object.keys(SOLVERS) as SolverName[];

/** Those of the options that a solver takes. */
export function optionsFor<Options extends object>(name: SolverName, options: Options): Partial<Options> {
  return Object.fromEntries(
    Object.entries(options).filter(([option]) => option in SOLVERS[name].options),
  ) as Partial<Options>;
}

/** Runs a solver by its name. One that makes its own Gaussian takes the width from the PSF, unless it is given one. */
export async function runSolver(
  name: SolverName,
  image: Image,
  psf: Image | readonly Image[] | undefined,
  options: SolverOptions & GaussianWidth & Pick<DeconvolveOptions, 'bayer'>,
  sharedChoices?: SharedChoices,
): Promise<Restoration> {
  const solver = SOLVERS[checkChoice(name, 'method', SOLVER_NAMES)];
  if (name === 'auto') return finishPausing(deconvolveSteps(image, psf!, options, { sharedChoices }));
  return psf && !solver.takesPsf && (options.sigma ?? options.fwhm) === undefined
    ? finishPausing(deconvolveSteps(image, psf, { bayer: false, ...options, method: name }))
    : publish(finish(byColours(image, psf, options, (...part) => stepsOf(solver, ...part))));
}
