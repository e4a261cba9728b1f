import { asVolume, coordinatesOf, positionOf } from '../../image/shape';
import { levelAndNoise } from '../../image/statistics';
import type { Pixels } from '../../image/types';
import { leastSquares } from './least-squares';
import { stridesOf } from '../smoothing';

/** A Gaussian fitted to a compact source of any number of dimensions. Lists have a number for each axis. */
export interface Source {
  centre: number[];
  fwhm: number[];
  /** The height above `background`. */
  peak: number;
  /** The median, and the standard deviation about it, 2 to 3 FWHM away. */
  background: number;
  noise: number;
  /** The root mean square of what the fit leaves in the core, beyond the noise, over `peak`. */
  misfit: number;
}

/** In FWHM. */
const CORE_RADIUS = 0.9;
const SKY_RADII = [2, 3];
/** Keeps enough pixels in the core of a narrow source. */
const LEAST_UNIT = 2.5;
const MOST_SAMPLES_A_SIDE = [0, 512, 48, 16];
const WIDEST = 64;

/** The row-major positions from `inner` to `outer` units away from a point, thinned evenly if they are many. */
export function positionsAround(
  shape: readonly number[],
  centre: readonly number[],
  units: readonly number[],
  [inner, outer]: readonly number[],
): number[] {
  const [zs, ys, xs] = asVolume(
    stridesOf(shape).map((stride, axis) => {
      const reach = outer * units[axis];
      const step = Math.ceil((2 * reach) / MOST_SAMPLES_A_SIDE[shape.length]);
      const last = Math.min(shape[axis] - 1, centre[axis] + reach);
      const line: number[][] = [];
      for (let i = Math.max(0, Math.ceil(centre[axis] - reach)); i <= last; i += step)
        line.push([i * stride, ((i - centre[axis]) / units[axis]) ** 2]);
      return line;
    }),
    [[0, 0]],
  );
  const positions: number[] = [];
  for (const z of zs) {
    for (const y of ys) {
      for (const x of xs) {
        const square = z[1] + y[1] + x[1];
        if (square >= inner ** 2 && square <= outer ** 2) positions.push(z[0] + y[0] + x[0]);
      }
    }
  }
  return positions;
}

/** The distance between the nearest points at or below `level` either side of a pixel, along each axis. */
function widthsAt({ data, shape }: Pixels, centre: number[], level: number): number[] {
  const at = positionOf(centre, shape);
  return stridesOf(shape).map((stride, axis) => {
    const [before, after] = [-1, 1].map((way) => {
      const room = Math.min(WIDEST, way < 0 ? centre[axis] : shape[axis] - 1 - centre[axis]);
      let steps = 1;
      while (steps <= room && !(data[at + way * steps * stride] <= level)) steps++;
      return steps - 0.5;
    });
    return before + after;
  });
}

function skyAround({ data, shape }: Pixels, centre: number[], units: number[]): [number, number] {
  const values = positionsAround(shape, centre, units, SKY_RADII).map((at) => data[at]);
  const sorted = new Float64Array(values.filter(Number.isFinite)).sort();
  const { level, noise } = levelAndNoise(sorted);
  return [level, noise];
}

/** Fits the source whose top is at a row-major position. Gives nothing if it is extended, or has a hole in its core. */
export function fitSource(pixels: Pixels, top: number): Source | undefined {
  const { data, shape } = pixels;
  const start = coordinatesOf(top, shape);
  let units = shape.map(() => LEAST_UNIT);
  let [background, noise] = [0, 0];
  // The sky ring moves out until it is clear of the source.
  for (let round = 0, growing = true; growing; round++) {
    [background, noise] = skyAround(pixels, start, units);
    if (!(data[top] > background) || round > 6) return undefined;
    const widths = widthsAt(pixels, start, (data[top] + background) / 2);
    if (Math.max(...widths) > WIDEST) return undefined;
    growing = widths.some((width, axis) => width > 1.2 * units[axis]);
    units = widths.map((width) => Math.max(LEAST_UNIT, width));
  }
  const height = data[top] - background;
  const core = positionsAround(shape, start, units, [0, CORE_RADIUS]);
  if (!core.every((at) => Number.isFinite(data[at]))) return undefined;

  const axes = shape.length;
  const offsets = core.map((at) =>
    coordinatesOf(at, shape).map((i, axis) => (i - start[axis]) / units[axis]),
  );
  const residualsOf = ([peak, ...rest]: number[]): Float64Array => {
    const inverseWidths = rest.slice(axes).map((size) => Math.exp(-size));
    const residuals = new Float64Array(core.length);
    for (let i = 0; i < core.length; i++) {
      let square = 0;
      for (let axis = 0; axis < axes; axis++)
        square += ((offsets[i][axis] - rest[axis]) * inverseWidths[axis]) ** 2;
      residuals[i] = peak * Math.exp(-4 * Math.LN2 * square) - (data[core[i]] - background) / height;
    }
    return residuals;
  };
  const best = leastSquares(residualsOf, [1, ...new Array<number>(2 * axes).fill(0)]);
  const variance = residualsOf(best).reduce((sum, value) => sum + value ** 2, 0) / core.length;
  return {
    centre: start.map((at, axis) => at + units[axis] * best[1 + axis]),
    fwhm: units.map((unit, axis) => unit * Math.exp(best[1 + axes + axis])),
    peak: height * best[0],
    background,
    noise,
    misfit: Math.sqrt(Math.max(0, variance - (noise / height) ** 2)) / best[0],
  };
}
