import { invalid } from '../image/notices';
import { checkNumber, checkOptions } from '../image/options';
import type { ImageLike } from '../image/types';
import { type SpectrumOptions, crossSpectrum } from './cross-spectrum';

/** Options of {@link fourierRingCorrelation}. */
export interface RingCorrelationOptions extends SpectrumOptions {
  /** The correlation at which `resolution` is read. Default 1/7, the custom for two independent exposures. */
  threshold?: number;
}

/** The agreement of two images at one spatial frequency. */
export interface FourierRing {
  /** In cycles per pixel. */
  frequency: number;
  /** From −1 to 1, and 0 where either image has no power. */
  correlation: number;
  /** The Fourier samples in the ring. Chance alone gives correlations of about `1 / √samples`. */
  samples: number;
}

/** The result of {@link fourierRingCorrelation}. */
export interface RingCorrelation {
  /** From the lowest frequency above zero up to 0.5. */
  rings: FourierRing[];
  /**
   * The period, in pixels, at which the correlation first falls below `threshold`: that of the last ring if it
   * never does, and infinite if it starts below.
   */
  resolution: number;
}

const DEFAULT_THRESHOLD = 1 / 7;

function crossingFrequency(rings: FourierRing[], threshold: number): number {
  const first = rings.findIndex(({ correlation }) => correlation < threshold);
  if (first === 0) return 0;
  if (first < 0) return rings[rings.length - 1].frequency;
  const [above, below] = [rings[first - 1], rings[first]];
  const fraction = (above.correlation - threshold) / (above.correlation - below.correlation);
  return above.frequency + fraction * (below.frequency - above.frequency);
}

/**
 * The correlation of two spectra in rings (shells, in three dimensions) one frequency step of the shortest axis
 * wide. Compare an image with the truth, or with an independent exposure. NaN pixels are refused.
 *
 * @example
 * ```ts
 * import { fourierRingCorrelation, gaussianPsf } from 'ndarray-deconvolve';
 *
 * const [image, truth] = [1, 0.5].map((sigma) => gaussianPsf({ sigma, shape: [32, 32] }));
 * const { rings, resolution } = fourierRingCorrelation(image, truth);
 * console.log(rings[0], resolution);
 * ```
 */
export function fourierRingCorrelation(
  image: ImageLike,
  reference: ImageLike,
  options: RingCorrelationOptions = {},
): RingCorrelation {
  checkOptions(options, ['threshold', 'region', 'taper'], 'fourierRingCorrelation');
  const { threshold = DEFAULT_THRESHOLD } = options;
  checkNumber(threshold, 'threshold', { above: 0, max: 1 });
  const { shape, forEachBin } = crossSpectrum({ image, reference }, options);
  const side = Math.min(...shape.filter((length) => length > 1));
  if (side === Infinity) throw invalid`{image} must have 2 or more pixels to compare; received 1.`;

  const sums = Array.from({ length: Math.floor(side / 2) }, () => ({ cross: 0, a: 0, b: 0, samples: 0 }));
  forEachBin(({ frequency, count, re, powerA, powerB }) => {
    // The nudge sends a frequency halfway between two rings outwards, however it was rounded.
    const ring = sums[Math.round(frequency * side + 1e-9) - 1];
    if (!ring) return;
    if (powerA > 0 && powerB > 0) ring.cross += count * re;
    ring.a += count * powerA;
    ring.b += count * powerB;
    ring.samples += count;
  });
  const rings = sums.map(({ cross, a, b, samples }, index) => ({
    frequency: (index + 1) / side,
    correlation: cross === 0 ? 0 : Math.max(-1, Math.min(1, cross / Math.sqrt(a * b))),
    samples,
  }));
  return { rings, resolution: 1 / crossingFrequency(rings, threshold) };
}
