import { checkImage, readKernel, readPixels, snapshot, viewPixels } from '../image/input';
import { mistyped, type Notice, notice } from '../image/notices';
import { checkChoice, checkOptions, describe } from '../image/options';
import { sizeOf } from '../image/shape';
import type { Image, ImageLike } from '../image/types';
import { looksLikeMosaic } from '../measure/mosaic';
import { equivalentSigma } from '../measure/psf-width';
import { conditionPsf } from '../psf/condition';
import { type GaussianDescriptor, settleCall } from '../solvers/methods/descriptor';
import { METHODS, type MethodName } from '../solvers/methods/registry';
import { mapCompanions } from '../solvers/problem/companions';
import { checkMask } from '../solvers/problem/screening';
import { type Solved, publish } from '../solvers/run/restoration';
import { readScene } from '../solvers/run/stack';
import { type Steps, finishPausing } from '../solvers/run/steps';
import { byColours, isPsfList, type Psfs } from './colours';
import {
  DEFAULT_METHOD,
  type Deconvolution,
  type DeconvolveOptions,
  automaticOptions,
  settleTreatment,
} from './options';
import { type Streaming, restoreScene } from './pipeline';
import { checkSources, coloursOf, withSharedSources } from './sources/planes';
import { Footprint } from './tiles/footprint';
import { inTurn } from './turns';

/** These methods make their own Gaussian, so the PSF gives only its width. */
function* byGaussian(
  image: Image,
  psf: ImageLike,
  options: DeconvolveOptions,
  method: GaussianDescriptor,
): Steps<Solved> {
  const notices: Notice[] = [];
  const kernel = conditionPsf(readKernel(psf, 'psf', Math.min(2, image.shape.length)), notices);
  const steps = method.run(image, { ...options, sigma: equivalentSigma(kernel) } as never);
  const footprint = new Footprint(
    image.shape,
    image.shape.map(() => 1),
    options.precision!,
  );
  const solved = yield* inTurn(footprint.bytes(image.shape), steps);
  const choices = { method: options.method, accelerated: false, sky: 'none', heldOut: 'none' };
  return Object.assign(solved, { notices: [...notices, ...solved.notices], choices });
}

function* restore(
  image: Image,
  psf: ImageLike,
  { method: name = DEFAULT_METHOD, ...given }: DeconvolveOptions,
  streaming?: Streaming,
): Steps<Solved> {
  const method = METHODS[checkChoice<MethodName>(name, 'method', Object.keys(METHODS) as MethodName[])];
  const caller = `deconvolve with method '${name}'`;
  const options = settleTreatment(
    { ...settleCall(image, given, automaticOptions(method), caller), method: name },
    method,
  );
  return yield* method.takesPsf
    ? restoreScene(readScene(image, psf, options), options, method.create(options as never), streaming)
    : byGaussian(image, psf, options, method);
}

/** `deconvolve` on inputs that nobody will change meanwhile. */
export function* deconvolveSteps(
  image: Image,
  psf: Psfs,
  options: DeconvolveOptions,
  streaming?: Streaming,
): Steps<Deconvolution> {
  const isSought =
    options.bayer === undefined &&
    options.badPixels !== false &&
    !streaming?.files &&
    image.shape.length === 2;
  const isFound = isSought && looksLikeMosaic(viewPixels(image, 'image'));
  const run = (given: DeconvolveOptions, files = streaming?.files): Steps<Solved> =>
    byColours(image, psf, isFound ? { ...given, bayer: true } : given, (...part) =>
      restore(
        ...part,
        part[0] === image
          ? { ...streaming, files, ...(given.iterations === 0 && { sharedChoices: undefined }) }
          : { beforeRead: streaming?.beforeRead },
      ),
    );
  checkSources(options.sources, image.shape);
  const bayer = isFound || options.bayer === true;
  const psfShape = checkImage(isPsfList(psf) ? psf[0] : psf, 'psf').shape;
  const colours = coloursOf(image, psfShape.length, { ...options, bayer });
  const solved = yield* run(
    colours
      ? yield* withSharedSources(options, colours, (given) =>
          run(given, streaming?.files && { ...streaming.files, write() {} }),
        )
      : options,
  );
  if (isFound)
    solved.notices.unshift(
      notice.bayer`The image has the pattern of a colour camera's raw frame, so each colour was restored on its own grid. Set {bayer} to say whether it is one.`,
    );
  const result = publish<Deconvolution>(solved);
  result.choices = { ...result.choices, maskedPixels: sizeOf(image.shape) - solved.usedPixels };
  return result;
}

/**
 * Restores an image with no tuning. It masks bad pixels, measures the noise and the sky, runs accelerated
 * Richardson–Lucy for as long as pixels that are held out suggest, and takes out the noise that this let in. The
 * result's `choices` say what it settled on. It copies its inputs at the call, and pauses between iterations, so a
 * notebook can draw progress.
 *
 * @param psf - Of the image's number of dimensions; or two-dimensional, to restore a stack or a colour image plane by plane. A list of
 *   ndarrays has one for each plane.
 * @example
 * ```ts
 * import { addNoise, convolve, deconvolve, gaussianPsf, starField } from 'ndarray-deconvolve';
 *
 * const psf = gaussianPsf({ fwhm: 4 });
 * const image = addNoise(convolve(starField({ seed: 1 }).image, psf), { background: 100, seed: 1 });
 * console.log(await deconvolve(image, psf, { iterations: 40 }));
 * ```
 */
export async function deconvolve(
  image: ImageLike,
  psf: ImageLike | readonly Image[],
  options: DeconvolveOptions = {},
): Promise<Deconvolution> {
  checkOptions(options, Object.keys(options ?? {}), 'deconvolve');
  const { signal, ...rest } = mapCompanions(options, snapshot);
  if (signal !== undefined && typeof signal?.aborted !== 'boolean')
    throw mistyped`{signal} must be an AbortSignal; received ${describe(signal)}.`;
  if (rest.stop?.constructor === Object) rest.stop = { ...rest.stop };
  if (Array.isArray(rest.sources))
    rest.sources = rest.sources.map((each) => (Array.isArray(each) ? [...each] : each));
  if (Array.isArray(rest.history)) rest.history = [...rest.history];
  const copy = (value: ImageLike, name: string): Image => snapshot(checkImage(value, name), name);
  const pixels = copy(image, 'image');
  const kernel = isPsfList(psf) ? psf.map((each, i) => copy(each, `psf[${i}]`)) : copy(psf, 'psf');
  const result = await finishPausing(deconvolveSteps(pixels, kernel, rest), signal);
  const doubts = rest.mask === undefined ? [] : checkMask(readPixels(rest.mask, 'mask'), 'invert it');
  result.notices!.unshift(...doubts);
  result.warnings.unshift(...doubts.map(({ message }) => message));
  return result;
}
