import type { EngineOptions } from '../compute/backend';
import { asVolume } from '../image/shape';
import { quantile } from '../image/statistics';
import type { FloatArray, Pixels } from '../image/types';
import { Smoother, pixelNoise, stridesOf } from './smoothing';

/** The Gaussian blur of an image's strongest edges. `sigma` is NaN if none stands out from the noise. */
export interface EdgeWidth {
  sigma: number;
  /** How many points on edges it rests on. */
  edges: number;
  /** Whether the noise called for more smoothing than the blur that was found, which biases it low. */
  isFaint: boolean;
}

/** Less smoothing than this is not a Gaussian on the pixel grid. */
const LEAST_SMOOTHING = 0.8;
/** More smoothing lets neighbouring edges interfere, and less lets the noise in. */
const SMOOTHING_PER_SIGMA = 0.5;
const MOST_ROUNDS = 8;
const COVERAGE = 0.9;
/** The least gradient of an edge, in standard deviations of the noise's gradient. */
const DETECTION_LIMIT = 6;
/** The gradient, relative to the noise's, from which the smoothing need not grow for the noise's sake. */
const CLEAR_EDGE = 16;
/** The ratio of gradients where the smoothing equals the blur. */
const FAINT_RATIO = Math.sqrt(5 / 2);
const ROUNDOFF = 1e-10;
/** The strongest edges are those within this factor of the strongest few. */
const STRONG = 0.5;
const STRONGEST_FEW = 20;
/** Thin features look sharper than steps do, so only this part of the edges, the most step-like, is used. */
const STEP_LIKE = 0.3;

/** Fourth-order differences: plain ones would add a blur of their own. */
function slope(values: FloatArray, at: number, stride: number): number {
  return (
    (8 * (values[at + stride] - values[at - stride]) - values[at + 2 * stride] + values[at - 2 * stride]) / 12
  );
}

function steepness(values: FloatArray, at: number, strides: number[]): number {
  let squares = 0;
  for (let axis = 0; axis < strides.length; axis++) squares += slope(values, at, strides[axis]) ** 2;
  return Math.sqrt(squares);
}

/** The points where the gradient is above `floor` and greatest across the edge, steepest first. */
function edgePoints(values: FloatArray, shape: number[], margin: number, floor: number): [number, number][] {
  const strides = stridesOf(shape);
  const gradient = new Float64Array(values.length);
  for (let i = 2 * strides[0]; i < values.length - 2 * strides[0]; i++)
    gradient[i] = steepness(values, i, strides);
  const [planes, rows, columns] = asVolume(shape, 1);
  const [front, top, left] = asVolume(
    shape.map((length) => Math.max(3, Math.min(margin, length >> 2))),
    0,
  );
  const points: [number, number][] = [];
  for (let z = front; z < planes - front; z++) {
    for (let y = top; y < rows - top; y++) {
      for (let x = left, at = (z * rows + y) * columns + x; x < columns - left; x++, at++) {
        const here = gradient[at];
        if (!(here > floor)) continue;
        let across = 0;
        for (const stride of strides) across += stride * Math.round(slope(values, at, stride) / here);
        if (here >= gradient[at + across] && here > gradient[at - across]) points.push([at, here]);
      }
    }
  }
  return points.sort((a, b) => b[1] - a[1]);
}

function laplacian(values: FloatArray, at: number, strides: number[]): number {
  return strides.reduce((sum, stride) => sum + values[at + stride] + values[at - stride] - 2 * values[at], 0);
}

/** The sorted ratios of the two gradients, at the points that move least under more smoothing: a step stays put. */
function stepRatios(
  points: [number, number][],
  fine: FloatArray,
  coarse: FloatArray,
  strides: number[],
): Float64Array {
  const steps = points
    .map(([at, gradient]) => {
      const ratio = gradient / steepness(coarse, at, strides);
      // The second term is what a step would show from lying between two pixels.
      const bend = laplacian(coarse, at, strides) - laplacian(fine, at, strides) / ratio ** 3;
      return { ratio, drift: (Math.abs(bend) * ratio) / gradient };
    })
    .filter(({ drift }) => Number.isFinite(drift))
    .sort((a, b) => a.drift - b.drift);
  return Float64Array.from(steps.slice(0, Math.ceil(STEP_LIKE * steps.length)), ({ ratio }) => ratio).sort();
}

/**
 * A step under a blur `σ` and a smoothing `s` has a greatest gradient in proportion to `1 / √(σ² + s²)`. So if doubling
 * `s` divides that gradient by `ρ`, then `σ² = s² (4 − ρ²) / (ρ² − 1)`.
 */
export function edgeWidth(pixels: Pixels, engine?: EngineOptions): EdgeWidth {
  const shape = pixels.shape.filter((length) => length > 1);
  let found: EdgeWidth = { sigma: NaN, edges: 0, isFaint: false };
  if (shape.length === 0) return found;
  const smoother = new Smoother({ data: pixels.data, shape }, engine);
  const strides = stridesOf(shape);
  const noise = pixelNoise(pixels) * smoother.scale;
  const most = Math.max(LEAST_SMOOTHING, Math.min(...shape) / 16);

  for (let round = 0, s = LEAST_SMOOTHING, least = s; round < MOST_ROUNDS; round++) {
    const [fine, coarse] = [s, 2 * s].map((sigma) => smoother.smooth(sigma, COVERAGE));
    const gradientNoise = noise / (s * Math.sqrt(2 * (2 * s * Math.sqrt(Math.PI)) ** shape.length));
    const points = edgePoints(fine, shape, Math.ceil(5 * s), DETECTION_LIMIT * gradientNoise + ROUNDOFF);
    const strongest = points[Math.min(STRONGEST_FEW, points.length >> 3)]?.[1] ?? 0;
    const ratios = stepRatios(
      points.filter(([, gradient]) => gradient >= STRONG * strongest),
      fine,
      coarse,
      strides,
    );
    const ratio = quantile(ratios, 0.5);
    if (ratio > 1)
      found = {
        sigma: s * Math.sqrt(Math.max(0, 4 / ratio ** 2 - 1) / (1 - 1 / ratio ** 2)),
        edges: ratios.length,
        isFaint: s > 1.5 * LEAST_SMOOTHING && ratio > FAINT_RATIO,
      };
    if (!(ratio > 1) || strongest < CLEAR_EDGE * gradientNoise) least = 1.5 * s;
    const next = Math.min(most, Math.max(least, SMOOTHING_PER_SIGMA * found.sigma || 0));
    if (Math.abs(next - s) < 0.1 * s) break;
    s = next;
  }
  return found;
}
