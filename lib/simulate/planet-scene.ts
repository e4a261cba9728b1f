import { originOf } from '../image/boundary';
import { choosePrecision, createImage } from '../image/create';
import { checkNumber, checkOptions } from '../image/options';
import type { Region } from '../image/region';
import { sumOf } from '../image/statistics';
import type { FloatImage, Precision } from '../image/types';
import { planetSurface } from './planet-surface';
import { BRIGHTNESS, type SceneStar, placeStar } from './star';

/** Options of {@link planetScene}. */
export interface PlanetSceneOptions {
  /** The side of the square frame, at least 64. The layout scales with it. Defaults to 256. */
  size?: number;
  /** The sum of the image. Defaults to 1e8. */
  photons?: number;
  /** Chooses the planet's texture. Defaults to 0. */
  seed?: number;
  /** Defaults to `'float64'`. */
  precision?: Precision;
}

/** The scene of the comparison experiment, and where things are in it. */
export interface PlanetScene {
  image: FloatImage;
  /** The smallest box that holds the planet. */
  planet: Region;
  /** A box round the four stars at the lower left. */
  cluster: Region;
  /** Faintest first, as 1:2:3:4:10: the cluster's right, left, upper and centre stars, then the lone one. */
  stars: SceneStar[];
}

/** In units of the faintest star. */
const PLANET_FLUX = 100;
const STAR_FLUXES = [1, 2, 3, 4, 10];

/**
 * The scene of Pruksch and Fleischmann's comparison, rebuilt from its description: a textured planet in the centre,
 * a cluster of four stars at the lower left and a bright star at the upper right, on a black sky. Row 0 is the top.
 *
 * @example
 * ```ts
 * import { planetScene } from 'ndarray-deconvolve';
 *
 * const { image, planet, stars } = planetScene({ photons: 1e6 });
 * console.log(image.shape, planet, stars[4].position); // the lone star is at [64, 192]
 * ```
 */
export function planetScene(options: PlanetSceneOptions = {}): PlanetScene {
  checkOptions(options, ['size', 'photons', 'seed', 'precision'], 'planetScene');
  const { size = 256, photons = 1e8, seed = 0 } = options;
  checkNumber(size, 'size', { integer: true, min: 64 });
  const faintest = checkNumber(photons, 'photons', BRIGHTNESS) / (PLANET_FLUX + sumOf(STAR_FLUXES));
  const surface = planetSurface(seed);
  const image = createImage([size, size], choosePrecision(options.precision));

  const centre = originOf(size);
  const reach = Math.round(size / 8);
  const [corner, side, radius] = [centre - reach, 2 * reach + 1, reach + 0.5];
  const disc = Float64Array.from({ length: side * side }, (_, i) =>
    surface((Math.floor(i / side) - reach) / radius, ((i % side) - reach) / radius),
  );
  const scale = (PLANET_FLUX * faintest) / sumOf(disc);
  disc.forEach((value, i) => image.set(corner + Math.floor(i / side), corner + (i % side), scale * value));

  const [far, near] = [centre + 2 * reach, centre - 2 * reach];
  const gap = Math.round(size / 32);
  const positions = [
    [far, near + gap],
    [far, near - gap],
    [far - gap, near],
    [far, near],
    [near, far],
  ];
  return {
    image,
    planet: { start: [corner, corner], shape: [side, side] },
    cluster: { start: [far - 2 * gap, near - 2 * gap], shape: [3 * gap + 1, 4 * gap + 1] },
    stars: positions.map((position, i) => placeStar(image, position, STAR_FLUXES[i] * faintest)),
  };
}
