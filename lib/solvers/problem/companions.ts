import { checkFinite, checkImage, copyPixels, viewPixels } from '../../image/input';
import { checkNumber } from '../../image/options';
import { type Region, viewOf } from '../../image/region';
import { checkSameShape, sameShape } from '../../image/shape';
import type { FloatImage, Image, ImageLike, Level, Pixels } from '../../image/types';
import type { ProblemOptions } from './options';

/** The options that may be arrays of the image's shape. */
const COMPANIONS = ['initial', 'mask', 'weights', 'flat', 'background', 'truth', 'variance'] as const;

/** Reads an option that must have the image's shape. */
export function readCompanion(value: ImageLike, name: string, shape: readonly number[]): Pixels {
  const image = checkImage(value, name);
  checkSameShape(image.shape, name, shape);
  return viewPixels(image, name);
}

/** The same for one that must also be finite. */
export function readFiniteCompanion(value: ImageLike, name: string, shape: readonly number[]): Pixels {
  const pixels = readCompanion(value, name, shape);
  checkFinite(pixels, name);
  return pixels;
}

export function readLevel(value: number | ImageLike, name: string, shape: readonly number[]): Level {
  return typeof value === 'object' ? readFiniteCompanion(value, name, shape) : checkNumber(value, name);
}

export function lessLevel(pixels: Pixels, level: Level): FloatImage {
  const difference = copyPixels(pixels, 'float64');
  const { data } = difference;
  if (typeof level === 'number') for (let i = 0; i < data.length; i++) data[i] -= level;
  else for (let i = 0, levels = level.data; i < data.length; i++) data[i] -= levels[i];
  return difference;
}

/** The options, with each array among them replaced by what `change` makes of it. */
export function mapCompanions<Options extends ProblemOptions>(
  options: Options,
  change: (companion: Image, name: string) => Image,
): Options {
  const changed: Partial<Record<(typeof COMPANIONS)[number], unknown>> = { ...options };
  for (const name of COMPANIONS)
    if (typeof changed[name] === 'object')
      changed[name] = change(checkImage(changed[name] as ImageLike, name), name);
  return changed as Options;
}

/** The options, with the arrays among them cut to a region of the image. */
export function cropCompanions<Options extends ProblemOptions>(
  options: Options,
  region: Region,
  shape: readonly number[],
): Options {
  return mapCompanions(options, (companion, name) => {
    checkSameShape(companion.shape, name, shape);
    return viewOf(companion, region);
  });
}

/** The options, with what describes a volume's camera repeated for each of its planes if it was given for one. */
export function overEveryPlane<Options extends ProblemOptions>(
  options: Options,
  shape: readonly number[],
): Options {
  if (shape.length !== 3 || options.planeAxis) return options;
  return mapCompanions(options, (companion, name) => {
    if (name === 'truth' || name === 'initial' || !sameShape(companion.shape, shape.slice(1)))
      return companion;
    const { data, stride, offset, dtype } = companion;
    return { data, shape, stride: [0, ...stride], offset, dtype };
  });
}
