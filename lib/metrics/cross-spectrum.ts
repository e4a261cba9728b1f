import { rfft } from '../fourier/transforms';
import { copyPixels } from '../image/input';
import { checkBoolean } from '../image/options';
import { asVolume, sizeOf } from '../image/shape';
import { normalisingScale, peakOf, sumOf } from '../image/statistics';
import type { ComplexImage, ImageLike, Pixels } from '../image/types';
import { type ComparisonOptions, readCompared } from './comparison';

/** What every comparison of spectra takes. */
export interface SpectrumOptions extends ComparisonOptions {
  /** Subtract the mean and apply a Hann window first, so that the edges of a cropped scene do not count. Default false. */
  taper?: boolean;
}

/** Two spectra `A` and `B` at one frequency. A modulus that is only rounding error is given as zero. */
export interface SpectralBin {
  /** In cycles per pixel. */
  frequency: number;
  /** How many bins of the whole spectrum it stands for: itself, and perhaps its mirror image. */
  count: number;
  /** `A · conj(B)`. */
  re: number;
  im: number;
  powerA: number;
  powerB: number;
}

/** Power below this, for each pixel of an image whose peak is 1, is rounding error. */
const ROUNDING_POWER = 1e-26;

function applyTaper(data: Float32Array | Float64Array, shape: readonly number[]): void {
  const mean = sumOf(data) / data.length;
  for (let i = 0; i < data.length; i++) data[i] -= mean;
  shape.forEach((length, axis) => {
    const stride = sizeOf(shape.slice(axis + 1));
    const hann = Array.from({ length }, (_, i) => Math.sin((Math.PI * (i + 0.5)) / length) ** 2);
    for (let i = 0; i < data.length; i++) data[i] *= hann[Math.floor(i / stride) % length];
  });
}

function normalisedSpectrum(pixels: Pixels, taper: boolean): ComplexImage {
  const copy = copyPixels(pixels, 'float64');
  const scale = normalisingScale(peakOf(copy.data));
  for (let i = 0; i < copy.data.length; i++) copy.data[i] *= scale;
  if (taper) applyTaper(copy.data, pixels.shape);
  return rfft(copy);
}

/** Checks and transforms two images, keyed by argument name. `forEachBin` visits every frequency but zero. */
export function crossSpectrum(
  images: Record<string, ImageLike>,
  { region, taper = false }: SpectrumOptions,
): { shape: readonly number[]; forEachBin(visit: (bin: SpectralBin) => void): void } {
  const pair = readCompared(images, region, { allowNaN: false });
  const [a, b] = pair.map((pixels) => normalisedSpectrum(pixels, checkBoolean(taper, 'taper')));
  const { shape } = pair[0];
  const [planes, rows, columns] = asVolume(shape, 1);
  const [aRe, aIm, bRe, bIm] = [a.re.data, a.im.data, b.re.data, b.im.data];
  const rounding = ROUNDING_POWER * sizeOf(shape);
  const power = (re: number, im: number): number => (re * re + im * im > rounding ? re * re + im * im : 0);
  const squared = (index: number, length: number): number => (Math.min(index, length - index) / length) ** 2;
  const kept = Math.floor(columns / 2) + 1;

  function forEachBin(visit: (bin: SpectralBin) => void): void {
    for (let i = 1; i < aRe.length; i++) {
      const x = i % kept;
      const line = (i - x) / kept;
      visit({
        frequency: Math.sqrt(
          squared(Math.floor(line / rows), planes) + squared(line % rows, rows) + squared(x, columns),
        ),
        count: x === 0 || 2 * x === columns ? 1 : 2,
        re: aRe[i] * bRe[i] + aIm[i] * bIm[i],
        im: aIm[i] * bRe[i] - aRe[i] * bIm[i],
        powerA: power(aRe[i], aIm[i]),
        powerB: power(bRe[i], bIm[i]),
      });
    }
  }
  return { shape, forEachBin };
}
