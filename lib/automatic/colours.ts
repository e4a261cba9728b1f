// Images whose colours are restored apart: a raw frame's, and planes that each have their own PSF.
import { remapKernel } from '../compute/placement';
import { originOf } from '../image/boundary';
import { copyPixels, isNdarray, readPixels } from '../image/input';
import { conflict, invalid, say } from '../image/notices';
import { checkBoolean, checkNumber } from '../image/options';
import { formatShape } from '../image/shape';
import type { Image, ImageLike } from '../image/types';
import type { GaussianWidth } from '../psf/width';
import { PROBLEM_OPTIONS } from '../solvers/problem/options';
import { Mosaic, Parts, Planes } from '../solvers/problem/planes';
import type { SolverOptions } from '../solvers/run/options';
import type { Solved } from '../solvers/run/restoration';
import { solveParts } from '../solvers/run/stack';
import type { Steps } from '../solvers/run/steps';
import type { Deconvolution, DeconvolveOptions } from './options';
import { mergePlanes, optionsForPart } from './sources/planes';

/** One PSF, or one for each plane or colour. */
export type Psfs = ImageLike | readonly Image[];

type Options = SolverOptions & GaussianWidth & Pick<DeconvolveOptions, 'bayer' | 'resolution' | 'sources'>;

export const isPsfList = (psf: Psfs | undefined): psf is readonly Image[] =>
  Array.isArray(psf) && isNdarray(psf[0]);

/** The PSF as every other row and column sees it. */
function onHalfGrid(psf: ImageLike): Image {
  const pixels = readPixels(psf, 'psf');
  const isHalved = (axis: number): boolean => axis >= pixels.shape.length - 2;
  const shape = pixels.shape.map((length, axis) =>
    isHalved(axis) ? 2 * (originOf(length) >> 1) + 1 : length,
  );
  const move = (offset: number, axis: number): number | undefined =>
    !isHalved(axis) ? offset : offset % 2 ? undefined : offset / 2;
  return copyPixels(remapKernel(pixels, shape, move), 'float64');
}

/** The options with their widths in the pixels of that grid. */
function halved<Given extends Options>(options: Given): Given {
  const widths = (['fwhm', 'sigma', 'resolution'] as const).flatMap((name): [string, unknown][] => {
    const width = options[name];
    const half = (value: number, axis = 0, all = [value]): number =>
      axis >= all.length - 2 ? value / 2 : value;
    return typeof width === 'number'
      ? [[name, half(width)]]
      : Array.isArray(width)
        ? [[name, width.map(half)]]
        : [];
  });
  return { ...options, ...Object.fromEntries(widths) };
}

function partsOf(image: Image, isMosaic: boolean, planeAxis?: number): Parts {
  const { shape } = image;
  if (isMosaic ? shape.length > 1 && Math.min(...shape.slice(-2)) > 1 : shape.length === 3)
    return isMosaic ? new Mosaic(image) : new Planes(image, planeAxis);
  const need = isMosaic
    ? say`{bayer} needs an image of at least 2×2 pixels`
    : say`A list in {psf} needs a three-dimensional image`;
  throw conflict`${need}; received ${formatShape(shape)}.`;
}

/** Runs `solve` on the image; or on each of its colours, if it is a raw frame or they have PSFs of their own. */
export function* byColours<Given extends Options>(
  image: Image,
  psf: Psfs | undefined,
  { bayer = false, ...options }: Given,
  solve: (image: Image, psf: ImageLike, options: Given) => Steps<Solved>,
): Steps<Solved> {
  checkBoolean(bayer, 'bayer');
  const { planeAxis, onIteration } = options;
  if (planeAxis !== undefined) checkNumber(planeAxis, 'planeAxis', PROBLEM_OPTIONS.planeAxis.rule);
  if (!bayer && !isPsfList(psf)) return yield* solve(image, psf!, options as Given);
  const parts = partsOf(image, bayer, planeAxis);
  if (isPsfList(psf) && psf.length !== parts.count)
    throw invalid`{psf} must be one PSF, or one for each of the ${parts.count} ${bayer ? 'pixels of a cell' : 'planes'}; received ${psf.length}.`;
  let transforms = 0;
  const outcome = yield* solveParts(parts, options as Given, function* (part, own, place) {
    const kernel = isPsfList(psf) ? psf[place.plane] : psf!;
    const settings = optionsForPart(
      bayer ? halved(own) : { ...own, planeAxis: undefined },
      parts,
      place.plane,
    );
    if (typeof onIteration === 'function')
      settings.onIteration = (progress) => onIteration({ ...progress, ...place });
    const solved = yield* solve(part, bayer && kernel ? onHalfGrid(kernel) : kernel, settings);
    transforms += solved.transforms;
    return { ...solved, history: solved.history.map((entry) => ({ ...entry, plane: place.plane })) };
  });
  const { choices } = outcome as Partial<Deconvolution>;
  return {
    ...(outcome as Solved),
    ...mergePlanes(outcome, parts),
    transforms,
    ...(bayer && choices && { choices: { ...choices, bayer } }),
  };
}
