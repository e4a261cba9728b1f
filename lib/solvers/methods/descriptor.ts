import { choosePrecision } from '../../image/create';
import { checkImage } from '../../image/input';
import type { Wording } from '../../image/notices';
import { type OptionTable, settleOptions } from '../../image/option-table';
import type { Image, ImageLike } from '../../image/types';
import { overEveryPlane } from '../problem/companions';
import { solve } from '../run/driver';
import { requestedMetrics } from '../run/history';
import type { Method } from '../run/method';
import type { SolverOptions } from '../run/options';
import { type Restoration, type Solved, publish } from '../run/restoration';
import { type Steps, finish } from '../run/steps';
import { checkStopRules } from '../run/stopping';

interface Described {
  /** The function that runs it, as errors name it. */
  caller: string;
  /** Every option that it takes. */
  options: OptionTable;
  /** What a user must be told wherever the method is offered. */
  caveat?: string;
  /** Only a method that has this can run in tiles. It names the option, if any, that ties every pixel to every other. */
  tilingObstacle?(options: never): Wording | undefined;
}

/** A method that is given a PSF. `create` gets the options with their defaults. */
export interface PsfDescriptor extends Described {
  takesPsf: true;
  create(options: never): Method;
}

/** A method that makes its own Gaussians. */
export interface GaussianDescriptor extends Described {
  takesPsf: false;
  /** Whether it must be given `sigma` or `fwhm`. */
  needsWidth: boolean;
  run(image: Image, options: never): Steps<Solved>;
}

/** All that the library, the command and studies know of a method. */
export type Descriptor = PsfDescriptor | GaussianDescriptor;

/** Checks all that can be checked before any work, and fills in the defaults. */
export function settleCall<Options extends SolverOptions>(
  image: Image,
  options: Options,
  table: OptionTable,
  caller: string,
): Options {
  const settled = settleOptions(options, table, caller);
  requestedMetrics(settled);
  checkStopRules(settled.stop);
  return { ...overEveryPlane(settled, image.shape), precision: choosePrecision(settled.precision, image) };
}

/** A call of a method as it was published. */
export function stepsOf(
  method: Descriptor,
  input: ImageLike,
  psf: ImageLike | undefined,
  options: object,
): Steps<Solved> {
  const image = checkImage(input, 'image');
  const settled = settleCall(image, options, method.options, method.caller) as never;
  return method.takesPsf ? solve(image, psf!, settled, method.create(settled)) : method.run(image, settled);
}

/** The body of a method's public function. */
export function runDescribed<Result extends Restoration>(...call: Parameters<typeof stepsOf>): Result {
  return publish(finish(stepsOf(...call)));
}
