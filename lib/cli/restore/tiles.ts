// The flags of `restore`, as a run in tiles takes them.
import type { SharedChoices } from '../../automatic/decide';
import { deconvolveSteps } from '../../automatic/deconvolve';
import { DEFAULT_METHOD, type DeconvolveOptions } from '../../automatic/options';
import { tilingObstacle } from '../../automatic/pipeline';
import { SOLVERS, type SolverName } from '../../automatic/solvers';
import type { Wording } from '../../image/notices';
import type { Image } from '../../image/types';
import type { MethodName } from '../../solvers/methods/registry';
import { finishPausing } from '../../solvers/run/steps';
import { ownOptions } from '../flags/solver';
import type { ImagePsfFlags } from '../psf/for-image';
import { type MemoryBudget, collectGarbage } from './memory';
import type { Run, RunFlags } from './run';

export type RestoreFlags = RunFlags &
  ImagePsfFlags & { method: SolverName; maxMemory?: number; sources?: unknown };

/** With its choices off, `deconvolve` is the method by itself. */
const UNTUNED: DeconvolveOptions = {
  accelerate: false,
  badPixels: false,
  sky: 'none',
  stop: { heldOut: false },
};

const methodOf = ({ method }: RestoreFlags): MethodName => (method === 'auto' ? DEFAULT_METHOD : method);

/** The flag that keeps a run from being split, if there is one. */
export function obstacleToTiles(flags: RestoreFlags): Wording | undefined {
  return tilingObstacle(methodOf(flags), { ...ownOptions(flags), boundary: flags.boundary });
}

/** A run in what `held` bytes of images leave of the budget. The flags must have no obstacle. */
export function tiledRun(
  psf: Image | Image[],
  flags: RestoreFlags,
  budget: MemoryBudget,
  held: number,
  sharedChoices?: SharedChoices,
): Run['restore'] {
  const iterations = flags.iterations ?? (SOLVERS[flags.method].options.iterations.default as number);
  const own = {
    ...(flags.method !== 'auto' && UNTUNED),
    ...ownOptions(flags),
    iterations,
    bayer: flags.bayer ?? (flags.method === 'auto' ? undefined : false),
    method: methodOf(flags),
  };
  return (image, shared, files) => {
    const options = { ...shared, ...own, maxMemory: budget.workingBytes(held) };
    return finishPausing(
      deconvolveSteps(image, psf, options, { files, sharedChoices, beforeRead: collectGarbage }),
    ).catch((cause) => {
      if (cause.option !== 'maxMemory') throw cause;
      throw new RangeError(
        `The smallest tile for this PSF does not fit; ${budget.advice(held + cause.bytes)}.`,
        { cause },
      );
    });
  };
}
