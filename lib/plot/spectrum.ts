import ndarray from 'ndarray';
import { fft } from '../fourier/transforms';
import { modulo, originOf } from '../image/boundary';
import { checkFinite } from '../image/input';
import { checkOptions } from '../image/options';
import { peakOf } from '../image/statistics';
import type { ImageLike } from '../image/types';
import { COLOUR_SCALE_OPTIONS, type ColourScaleOptions, colourScale } from './colour-scale';
import type { ColourMap } from './colours';
import type { Figure } from './figure';
import { titledFigure } from './layout';
import { type Picture, readPicture } from './picture';
import { FRAME_OPTIONS, type FrameOptions, drawTiles } from './tiles';

/** Options of {@link plotSpectrum}. The colour scale is that of the modulus, and defaults to gamma 0.25. */
export interface PlotSpectrumOptions extends ColourScaleOptions, FrameOptions {
  /** Defaults to `'grey'`. */
  phaseColourMap?: ColourMap;
}

const MODULUS_GAMMA = 0.25;
/** Below this part of the peak, a phase is only rounding error. */
const ROUNDING = 1e-14;

/** The pixel at the centre is the origin of phase, and zero frequency is at the centre. The modulus peaks at 1. */
export function centredSpectrum({ data, rows, columns }: Picture): {
  phase: Float64Array;
  modulus: Float64Array;
} {
  const rolled = (values: ArrayLike<number>, sign: number): Float64Array =>
    Float64Array.from(values, (_, i) => {
      const y = modulo(Math.floor(i / columns) + sign * originOf(rows), rows);
      return values[y * columns + modulo((i % columns) + sign * originOf(columns), columns)];
    });
  const spectrum = fft(ndarray(rolled(data, 1), [rows, columns]));
  const [re, im] = [rolled(spectrum.re.data, -1), rolled(spectrum.im.data, -1)];
  const modulus = re.map((real, i) => Math.hypot(real, im[i]));
  const peak = peakOf(modulus) || 1;
  const significant = (part: number): number => (Math.abs(part) > ROUNDING * peak ? part : 0);
  return {
    phase: re.map((real, i) => Math.atan2(significant(im[i]), significant(real))),
    modulus: modulus.map((value) => value / peak),
  };
}

/**
 * Draws the phase and the modulus of an image's Fourier transform, with zero frequency at the centre. Phases are
 * measured from the central pixel, so those of a centred Gaussian are zero.
 *
 * @example
 * ```ts
 * import { airyPsf } from 'ndarray-deconvolve';
 * import { plotSpectrum } from 'ndarray-deconvolve/plot';
 *
 * plotSpectrum(airyPsf({ cutoff: 0.25, shape: [64, 64] })).save('spectrum.png');
 * ```
 */
export function plotSpectrum(image: ImageLike, options: PlotSpectrumOptions = {}): Figure {
  checkOptions(options, [...COLOUR_SCALE_OPTIONS, ...FRAME_OPTIONS, 'phaseColourMap'], 'plotSpectrum');
  const picture = readPicture(image, 'image', false);
  checkFinite({ data: picture.data, shape: [picture.rows, picture.columns] }, 'image');
  const { phase, modulus } = centredSpectrum(picture);
  const phaseScale = colourScale([], {
    range: [-Math.PI, Math.PI],
    colourMap: options.phaseColourMap,
    shades: options.shades,
  });
  const gamma = options.gamma ?? ((options.stretch ?? 'gamma') === 'gamma' ? MODULUS_GAMMA : undefined);
  const tiles = [
    { picture: { ...picture, data: phase }, label: 'Phase (rad)', scale: phaseScale },
    {
      picture: { ...picture, data: modulus },
      label: 'Modulus / peak',
      scale: colourScale([modulus], { ...options, gamma }),
    },
  ];
  return titledFigure(drawTiles(tiles, 2, options), options.title);
}
