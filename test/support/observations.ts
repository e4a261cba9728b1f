// Frames that are more real than the solver assumes: their stars are drawn on a finer grid, from a formula.
import { addNoise, convolve, type PointSource } from '../../lib';
import { imageOf, mapImage, randomImage, sum, valuesOf } from './images';

const FINENESS = 5;

export interface Seeing {
  fwhm: number;
  /** Moffat's exponent; without it, a Gaussian. */
  beta?: number;
  /** The ratio of the two axes, of which the longer lies along a diagonal. */
  ratio?: number;
}

export interface Star {
  y: number;
  x: number;
  flux: number;
}

/** The light in the pixel that is this far from a star, in arbitrary units. */
function lightAt({ fwhm, beta, ratio = 1 }: Seeing, dy: number, dx: number) {
  let total = 0;
  for (let i = 0; i < FINENESS ** 2; i++) {
    const [y, x] = [
      dy + (Math.floor(i / FINENESS) + 0.5) / FINENESS - 0.5,
      dx + ((i % FINENESS) + 0.5) / FINENESS - 0.5,
    ];
    const squared = (2 * ((y + x) ** 2 / ratio + (y - x) ** 2 * ratio)) / fwhm ** 2;
    total += beta ? (1 + (2 ** (1 / beta) - 1) * squared) ** -beta : 2 ** -squared;
  }
  return total;
}

const reachOf = ({ fwhm, beta }: Seeing) => Math.ceil((beta ? 5 : 2.5) * fwhm) + 1;

export function psfOf(seeing: Seeing) {
  const reach = reachOf(seeing);
  const light = imageOf([2 * reach + 1, 2 * reach + 1], ([y, x]) => lightAt(seeing, y - reach, x - reach));
  const total = sum(valuesOf(light));
  return mapImage(light, (value) => value / total);
}

/** A noisy frame of stars on diffuse light, with a read-out noise of 3 counts. */
export function observe(diffuse, stars: Star[], seeing: Seeing, seed: number) {
  const clean = convolve(diffuse, psfOf(seeing), { boundary: 'reflect' });
  const [reach, [rows, columns]] = [reachOf(seeing), diffuse.shape];
  for (const { y, x, flux } of stars) {
    const [top, left] = [Math.round(y) - reach, Math.round(x) - reach];
    const light = imageOf([2 * reach + 1, 2 * reach + 1], ([i, j]) =>
      lightAt(seeing, top + i - y, left + j - x),
    );
    const scale = flux / sum(valuesOf(light));
    for (let row = Math.max(0, top); row <= Math.min(rows - 1, top + 2 * reach); row++)
      for (let column = Math.max(0, left); column <= Math.min(columns - 1, left + 2 * reach); column++)
        clean.data[row * columns + column] += scale * light.get(row - top, column - left);
  }
  return addNoise(clean, { readNoise: 3, seed });
}

/** Smooth random structure of unit deviation, from waves between two wavelengths. */
function texture(seed: number, shortest: number, longest: number) {
  const draws = randomImage([40, 3], seed, 0, 1);
  const waves = Array.from({ length: 40 }, (_, i) => {
    const [frequency, angle] = [
      (2 * Math.PI) / shortest / (longest / shortest) ** draws.get(i, 0),
      Math.PI * draws.get(i, 1),
    ];
    return [frequency * Math.sin(angle), frequency * Math.cos(angle), 2 * Math.PI * draws.get(i, 2)];
  });
  return (y: number, x: number) =>
    sum(waves.map(([a, b, phase]) => Math.cos(a * y + b * x + phase))) / Math.sqrt(20);
}

export const NEBULAE = {
  flat: () => () => 400,
  steep: (seed: number) => {
    const ripple = texture(seed, 60, 200);
    return (y: number, x: number) => 150 + 4000 / (1 + Math.exp(-ripple(y, x) * 5));
  },
  textured: (seed: number) => {
    const clouds = texture(seed, 10, 120);
    return (y: number, x: number) => 150 + 600 * Math.exp(0.5 * clouds(y, x));
  },
};

/** Places on a grid of this spacing, each moved a little. */
export function scattered(side: number, spacing: number, seed: number) {
  const perRow = Math.floor(side / spacing);
  const jitter = randomImage([perRow ** 2, 2], seed, -3, 3);
  return Array.from({ length: perRow ** 2 }, (_, i) => ({
    y: (Math.floor(i / perRow) + 0.5) * spacing + jitter.get(i, 0),
    x: ((i % perRow) + 0.5) * spacing + jitter.get(i, 1),
  }));
}

/** The classes of star: three by their signal-to-noise ratio against the light under them, and two by their counts. */
export const CLASSES = [20, 50, 200, 2e5, 1e6];

/** 49 stars on a nebula. The frame is seen through `seeing`, which the PSF that comes with it may miss by a factor. */
export function nebulaFrame(
  kind: keyof typeof NEBULAE,
  seed: number,
  seeing: Seeing = { fwhm: 3, beta: 3 },
  factor = 1,
) {
  const [side, level] = [252, NEBULAE[kind](seed)];
  const diffuse = imageOf([side, side], ([y, x]) => level(y, x));
  const fluxPerSigma = 1 / Math.hypot(...psfOf(seeing).data);
  const stars = scattered(side, 36, seed).map((place, i) => {
    const rank = i % CLASSES.length;
    const flux =
      rank > 2 ? CLASSES[rank] : CLASSES[rank] * fluxPerSigma * Math.sqrt(level(place.y, place.x) + 9);
    return { ...place, flux, rank };
  });
  const psf = psfOf({ ...seeing, fwhm: factor * seeing.fwhm, ratio: factor === 1 ? seeing.ratio : 1 });
  return { image: observe(diffuse, stars, seeing, seed), psf, diffuse, stars };
}

/** The row-major positions between two distances from a place. */
export function ring({ shape: [rows, columns] }, { y, x }, inner: number, outer: number) {
  const found: number[] = [];
  for (let row = Math.max(0, Math.ceil(y - outer)); row <= Math.min(rows - 1, y + outer); row++)
    for (
      let column = Math.max(0, Math.ceil(x - outer));
      column <= Math.min(columns - 1, x + outer);
      column++
    ) {
      const distance = Math.hypot(row - y, column - x);
      if (distance >= inner && distance <= outer) found.push(row * columns + column);
    }
  return found;
}

export const median = (values: number[]) => Float64Array.from(values).sort()[values.length >> 1];

/** What an observer would measure on the picture: the deepest pit near a star in sigmas, and each star's flux over its own. */
export function inspectPicture({ diffuse, stars }: { diffuse; stars: Star[] }, { data }) {
  const excess = (i: number) => data[i] - diffuse.data[i];
  return {
    pit: Math.max(
      ...stars.flatMap((star) =>
        ring(diffuse, star, 0, 9).map((i) => -excess(i) / Math.sqrt(diffuse.data[i] + 9)),
      ),
    ),
    fluxes: stars.map((star) => sum(ring(diffuse, star, 0, 3).map(excess)) / star.flux),
  };
}

/** Pairs each star with the nearest entry of the table within a pixel. Every other entry is false. */
export function inspectTable(stars: Star[], sources) {
  const left = new Set<PointSource>(sources);
  const pairs = stars.flatMap((star) => {
    const distance = ({ position: [y, x] }) => Math.hypot(y - star.y, x - star.x);
    const [source] = [...left].filter((each) => distance(each) < 1).sort((a, b) => distance(a) - distance(b));
    return left.delete(source) ? { star, source, distance: distance(source) } : [];
  });
  const rms = (values: number[]) => Math.hypot(...values) / Math.sqrt(values.length);
  return {
    pairs,
    missed: stars.length - pairs.length,
    invented: left.size,
    positionMiss: median(pairs.map(({ distance }) => distance)),
    fluxMiss: median(pairs.map(({ star, source }) => Math.abs(source.flux / star.flux - 1))),
    /** The real scatter over the stated error. */
    positionScatter: rms(pairs.map(({ distance, source }) => distance / Math.SQRT2 / source.positionError)),
    fluxScatter: rms(pairs.map(({ star, source }) => (source.flux - star.flux) / source.fluxError)),
  };
}
