import { RandomStream, checkSeed } from '../compute/random';
import { choosePrecision, createImage } from '../image/create';
import { invalid } from '../image/notices';
import { checkNumber, checkOptions, checkPerAxis } from '../image/options';
import { asVolume, checkShape, formatShape, sizeOf } from '../image/shape';
import type { FloatImage, PerAxis, Precision } from '../image/types';
import { BRIGHTNESS, type SceneStar, placeStar } from './star';

/** Options of {@link starField}. */
export interface StarFieldOptions {
  /** A whole number from 0 to 2⁵³ − 1. */
  seed: number;
  /** One to three lengths. Defaults to `[256, 256]`. */
  shape?: readonly number[];
  /** The number of stars. Defaults to 100. */
  count?: number;
  /** The least flux of a star. Fluxes are uniform in magnitude. Defaults to a hundredth of `maxFlux`. */
  minFlux?: number;
  /** The greatest flux of a star. Defaults to 1e5. */
  maxFlux?: number;
  /** The least distance between two stars, in pixels. Defaults to 1: no two share a pixel. */
  separation?: number;
  /** The pixels left empty at each edge: one number, or one for each axis. Defaults to 0. */
  margin?: PerAxis;
  /** Defaults to `'float64'`. */
  precision?: Precision;
}

/** A star field and its catalogue. */
export interface StarField {
  image: FloatImage;
  /** Brightest first. */
  stars: SceneStar[];
}

const STAR_FIELD_OPTIONS: readonly (keyof StarFieldOptions)[] = [
  'seed',
  'shape',
  'count',
  'minFlux',
  'maxFlux',
  'separation',
  'margin',
  'precision',
];

/** Up to `count` random pixels of a box, none nearer to another than `separation`; fewer if the box fills up. */
function scatter(box: number[], count: number, separation: number, random: RandomStream): number[][] {
  const volume = asVolume(box, 1);
  const [, rows, columns] = volume;
  const taken = new Uint8Array(sizeOf(box));
  const positions: number[][] = [];
  for (let free = taken.length; free > 0 && positions.length < count;) {
    const position = box.map((length) => Math.floor(random.uniform() * length));
    const centre = asVolume(position, 0);
    const [z0, y0, x0] = centre;
    if (taken[(z0 * rows + y0) * columns + x0]) continue;
    positions.push(position);
    const first = centre.map((at) => Math.max(0, Math.ceil(at - separation)));
    const last = centre.map((at, axis) => Math.min(volume[axis] - 1, at + separation));
    for (let z = first[0]; z <= last[0]; z++) {
      for (let y = first[1]; y <= last[1]; y++) {
        for (let x = first[2]; x <= last[2]; x++) {
          const at = (z * rows + y) * columns + x;
          if (taken[at] || (z - z0) ** 2 + (y - y0) ** 2 + (x - x0) ** 2 >= separation ** 2) continue;
          taken[at] = 1;
          free--;
        }
      }
    }
  }
  return positions;
}

/**
 * Point sources at random pixels on a black sky: stars, or beads in a stack.
 *
 * @example
 * ```ts
 * import { starField } from 'ndarray-deconvolve';
 *
 * const { image, stars } = starField({ count: 40, separation: 12, margin: 8, seed: 1 });
 * console.log(image.get(...stars[0].position) === stars[0].flux); // true
 * ```
 */
export function starField(options: StarFieldOptions): StarField {
  checkOptions(options ?? {}, STAR_FIELD_OPTIONS, 'starField');
  const seed = checkSeed(options?.seed, 'seed');
  const { shape: lengths = [256, 256], count = 100, maxFlux = 1e5, separation = 1, margin = 0 } = options;
  const shape = checkShape(lengths, 'shape');
  checkNumber(count, 'count', { integer: true, min: 0 });
  checkNumber(maxFlux, 'maxFlux', BRIGHTNESS);
  const minFlux =
    options.minFlux === undefined
      ? maxFlux / 100
      : checkNumber(options.minFlux, 'minFlux', { ...BRIGHTNESS, max: maxFlux });
  checkNumber(separation, 'separation', { min: 1 });
  const margins = checkPerAxis(margin, 'margin', shape.length, { integer: true, min: 0 });
  const image = createImage(shape, choosePrecision(options.precision));

  const box = shape.map((length, axis) => Math.max(0, length - 2 * margins[axis]));
  const positions = scatter(box, count, separation, new RandomStream(seed, 'star positions'));
  if (positions.length < count)
    throw invalid`{count} must be at most ${positions.length}, the stars that fit at random in ${formatShape(shape)} with margin ${String(margin)} and separation ${separation}; received ${count}.`;
  const fluxes = new RandomStream(seed, 'star fluxes');
  const stars = positions.map((position) =>
    placeStar(
      image,
      position.map((at, axis) => at + margins[axis]),
      minFlux * (maxFlux / minFlux) ** fluxes.uniform(),
    ),
  );
  return { image, stars: stars.sort((a, b) => b.flux - a.flux) };
}
