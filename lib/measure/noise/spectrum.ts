import { cosineMatrix } from '../../compute/blocks';
import { asVolume } from '../../image/shape';
import { quantile, scanOf, sumOf, weightedSum } from '../../image/statistics';
import type { Pixels } from '../../image/types';
import { type NoiseColour, colouringKernel } from './model';

/** Rings of frequency, in cycles per pixel. Below the first, the scene always rules. */
const RING_EDGES = [0.09, 0.16, 0.23, 0.3, 0.37, 0.44, 0.52, 0.71];
/** The rings by which a patch is judged to be quiet. */
const LOW_RINGS = 3;
/** A quiet patch has no more than `factor` times the power of the patch at this rank. */
const QUIET = { rank: 0.12, factor: 3 };
/** The scene's power is taken to fall as one of these powers of the frequency. A crowd of stars has the first. */
const SCENE_SLOPES = [0, 1, 2, 3, 4];
/** What linear interpolation does to noise, and then Gaussians, which stand for drizzling and other resampling. */
const SMOOTHINGS = [
  ...[0.15, 0.3, 0.55, 1].map((share) => [0, 1, share]),
  ...[0.5, 0.55, 0.6, 0.7, 0.8, 0.9, 1, 1.2].map((sigma) =>
    [-3, -2, -1, 0, 1, 2, 3].map((x) => Math.exp(-0.5 * (x / sigma) ** 2)),
  ),
];
const COLOURS: NoiseColour[] = SMOOTHINGS.flatMap((taps) =>
  [0, 0.03, 0.1, 0.3].map((white) => ({ taps, white })),
);
/** Noise is white unless that misses by more than this fraction, and a colour fits this many times better. */
const [WHITE_MISFIT, BETTER_FIT] = [0.06, 3];
/** Only a close fit may give most of the finest detail to the scene. Edges along the axes have none, and fit loosely. */
const MOSTLY_SCENE = { amount: 0.5, misfit: 0.1 };
export const WHITE: NoiseColour = { taps: [1], white: 0 };

/** Transforms each row of `source` by `matrix`, and makes it a column of `target`. */
function transformAndTurn(matrix: Float64Array[], source: Float64Array, target: Float64Array): void {
  const { length } = matrix;
  const rows = (source.length / length) | 0;
  // Four rows go together, since one sum would wait on its own additions. The last row may be done again.
  for (let a = 0; a < rows; a += 4) {
    const b = Math.min(a + 1, rows - 1);
    const c = Math.min(a + 2, rows - 1);
    const d = Math.min(a + 3, rows - 1);
    for (let k = 0; k < length; k++) {
      const weights = matrix[k];
      let sumA = 0,
        sumB = 0,
        sumC = 0,
        sumD = 0;
      for (let i = 0; i < length; i++) {
        const weight = weights[i];
        sumA += weight * source[a * length + i];
        sumB += weight * source[b * length + i];
        sumC += weight * source[c * length + i];
        sumD += weight * source[d * length + i];
      }
      target[k * rows + a] = sumA;
      target[k * rows + b] = sumB;
      target[k * rows + c] = sumC;
      target[k * rows + d] = sumD;
    }
  }
}

/** The power of patches of one shape, in rings of frequency. */
export class RingSpectrum {
  private readonly frequencies: number[][];
  private readonly rings: number[];
  /** For each axis, the cosine transform under a window that keeps slopes out of the high frequencies. */
  private readonly transforms: Float64Array[][];
  /** That window over a whole patch, with a sum of 1. */
  private readonly window: Float64Array;
  /** Its square, with a sum of 1 too. */
  private readonly powerWindow: Float64Array;
  private readonly scratch: Float64Array[];

  constructor(private readonly shape: readonly [number, number]) {
    const [rows, columns] = shape.map((length) => Array.from({ length }, (_, k) => k / (2 * length)));
    this.frequencies = rows.flatMap((y) => columns.map((x) => [y, x]));
    this.rings = this.frequencies.map(([y, x]) =>
      RING_EDGES.findLastIndex((edge) => edge <= Math.hypot(y, x)),
    );
    const windows = shape.map((length) =>
      Array.from({ length }, (_, i) => Math.sin((Math.PI * (i + 0.5)) / length) ** 2),
    );
    const total = sumOf(windows[0]) * sumOf(windows[1]);
    this.window = new Float64Array(windows[0].flatMap((y) => windows[1].map((x) => (y * x) / total)));
    const power = weightedSum(this.window, this.window, 0, 1);
    this.powerWindow = this.window.map((weight) => (weight * weight) / power);
    this.scratch = [this.window.slice(), this.window.slice()];
    this.transforms = windows.map((window) => {
      const matrix = cosineMatrix(window.length).map((row, i) => row.map((entry) => entry * window[i]));
      const norms = window.map((_, k) => Math.hypot(...matrix.map((row) => row[k])));
      return norms.map((norm, k) => Float64Array.from(matrix, (row) => row[k] / norm));
    });
  }

  /** The mean of `values`, one for each frequency, in each ring that has any. */
  average(values: ArrayLike<number>): number[] {
    const [totals, counts] = [RING_EDGES.map(() => 0), RING_EDGES.map(() => 0)];
    for (let i = 0; i < values.length; i++) {
      if (this.rings[i] < 0) continue;
      totals[this.rings[i]] += values[i];
      counts[this.rings[i]]++;
    }
    return totals.map((total, ring) => total / counts[ring]).filter((_, ring) => counts[ring] > 0);
  }

  /** A patch's light above its darkest pixel as the window sees it, over its plain mean. The window hides the rim. */
  shareSeen(values: Float64Array): number {
    const { min, total } = scanOf(values);
    return (weightedSum(this.powerWindow, values, 0, 1) - min) / (total / values.length - min);
  }

  /** White noise gives its variance in every ring. */
  ofPatch(values: Float64Array): number[] {
    const [[down, along], [whole, half]] = [this.transforms, this.scratch];
    const mean = weightedSum(this.window, values, 0, 1);
    for (let i = 0; i < values.length; i++) whole[i] = values[i] - mean;
    transformAndTurn(along, whole, half);
    transformAndTurn(down, half, whole);
    for (let i = 0; i < whole.length; i++) whole[i] *= whole[i];
    return this.average(whole);
  }

  /** The squared transfer function of a kernel, summed over its planes first, times the frequency to the power `-slope`. */
  ofKernel({ data, shape }: Pixels, slopes = [0]): number[][] {
    const [, height, width] = asVolume(shape, 1);
    const plane = new Float64Array(height * width);
    for (let i = 0; i < data.length; i++) plane[i % plane.length] += data[i];
    const wave = (frequency: number, length: number): number[][] =>
      [Math.cos, Math.sin].map((part) => Array.from({ length }, (_, i) => part(2 * Math.PI * frequency * i)));
    const dot = (a: number[], b: ArrayLike<number>, from = 0): number =>
      a.reduce((total, value, i) => total + value * b[from + i], 0);
    const [rows, columns] = this.shape;
    const lines = this.frequencies
      .slice(0, columns)
      .map(([, x]) =>
        wave(x, width).map((part) => Array.from({ length: height }, (_, y) => dot(part, plane, y * width))),
      );
    const powers = Array.from({ length: rows }, (_, k) => wave(k / (2 * rows), height)).flatMap(
      ([cos, sin]) =>
        // The mean over both signs of the vertical frequency.
        lines.map(
          ([re, im]) => dot(cos, re) ** 2 + dot(cos, im) ** 2 + dot(sin, re) ** 2 + dot(sin, im) ** 2,
        ),
    );
    return slopes.map((slope) =>
      this.average(powers.map((power, i) => power * Math.hypot(...this.frequencies[i]) ** -slope)),
    );
  }
}

/** The patches in which the scene has least detail. */
export function quietest<T extends { spectrum: number[] }>(patches: T[]): T[] {
  const loudness = patches.map(({ spectrum }) => sumOf(spectrum.slice(0, LOW_RINGS)));
  const limit = QUIET.factor * quantile(Float64Array.from(loudness).sort(), QUIET.rank);
  return patches.filter((_, i) => loudness[i] <= limit);
}

/** The amount of `noise` that, with some amount of one of the scenes, comes nearest to `found` in proportion. */
function fitSum(found: number[], noise: number[], scenes: number[][]): { amount: number; misfit: number } {
  let best = { amount: 0, misfit: Infinity };
  for (const scene of scenes) {
    for (let ratio = 0.02; ratio < 1e9; ratio *= ratio < 100 ? 1.5 : 2) {
      let [total, squares] = [0, 0];
      for (let ring = 0; ring < found.length; ring++) {
        const miss = Math.log(found[ring] / (noise[ring] + (ratio * noise[0] * scene[ring]) / scene[0]));
        total += miss;
        squares += miss * miss;
      }
      const misfit = Math.sqrt(Math.max(0, squares / found.length - (total / found.length) ** 2));
      if (misfit < best.misfit - 1e-6) best = { amount: Math.exp(total / found.length), misfit };
    }
  }
  return best;
}

/**
 * Splits a spectrum into a blurred scene and noise. The noise is white unless a smoothed one fits far better: the
 * scene alone cannot make a spectrum that is level at low frequencies and falls otherwise than the PSF does.
 *
 * @param scatter - How far chance moves each ring, as a fraction. At infinity the noise is always white.
 */
export function fitSpectrum(
  found: number[],
  rings: RingSpectrum,
  psf: Pixels,
  shape: readonly number[],
  scatter: number,
): NoiseColour & { amount: number } {
  const scenes = rings.ofKernel(psf, SCENE_SLOPES);
  const fit = (colour: NoiseColour): NoiseColour & ReturnType<typeof fitSum> => ({
    ...colour,
    ...fitSum(found, rings.ofKernel(colouringKernel(colour, shape))[0], scenes),
  });
  const white = fit(WHITE);
  if (white.amount < MOSTLY_SCENE.amount && white.misfit > MOSTLY_SCENE.misfit) white.amount = 1;
  if (!(white.misfit > WHITE_MISFIT + scatter)) return white;
  const coloured = COLOURS.map(fit).reduce((best, other) => (other.misfit < best.misfit ? other : best));
  return coloured.misfit < white.misfit / BETTER_FIT ? coloured : white;
}
