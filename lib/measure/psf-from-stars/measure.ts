import { originOf } from '../../image/boundary';
import { choosePrecision, createImage } from '../../image/create';
import { readPixels } from '../../image/input';
import { invalid } from '../../image/notices';
import { type OptionTable, settleOptions } from '../../image/option-table';
import { checkPerAxis } from '../../image/options';
import { coordinatesOf, formatShape } from '../../image/shape';
import type { FloatImage, ImageLike, PerAxis, Pixels } from '../../image/types';
import { removeNegatives } from '../../psf/condition';
import { type PsfModelOptions, finishPsf } from '../../psf/model';
import { clampToUnit } from '../../psf/plane';
import { SaturationFinder } from '../saturation';
import type { Source } from '../stars/source-fit';
import { findStars } from '../stars/star-finder';
import { withoutBead } from './bead-size';
import { describeCut, measureCone, showCones } from './cone';
import { type Star, fitStars } from './fit';
import { stackResiduals } from './stack';
import { widthsOf } from './width';
import { quietWings } from './wings';

/** Options of {@link measurePsf}. */
export interface MeasurePsfOptions extends PsfModelOptions {
  /** `'stack'`, the default, follows any shape. `'moffat'` is an elliptical profile, better for a few faint stars. */
  model?: 'stack' | 'moffat';
  /** The most stars to use, brightest first. Defaults to 100. */
  count?: number;
  /** How far the PSF reaches, in FWHM, from 2 to 20. The sky is taken beyond that. Defaults to 4. */
  radius?: number;
  /** Stars that reach this level are left out. By default only those with a clipped top are. */
  saturation?: number;
  /** The diameter of the beads, in the unit of `voxelSize`. Their own width is then taken out of the PSF. */
  beadDiameter?: number;
  /** A voxel's size along each axis. Defaults to 1, so that the diameter is in pixels. */
  voxelSize?: PerAxis;
}

/** A star, or a bead, that {@link measurePsf} used. */
export interface PsfStar {
  /** Its position along each axis. Whole numbers are the centres of pixels. */
  centroid: number[];
  /** The height of the fitted profile above `background`. */
  peak: number;
  /** The sky under it. */
  background: number;
}

/** The result of {@link measurePsf}. */
export interface MeasuredPsf {
  /** Non-negative, with unit sum, odd lengths and the centre of its core at index `floor(n / 2)`. */
  psf: FloatImage;
  /** The full width at half maximum of a cut through the centre along each axis, in pixels. */
  fwhm: number[];
  /** The Moffat power of the fitted profile. It is large for a Gaussian, and NaN for widefield beads, which have none. */
  beta: number;
  /** Brightest first. */
  stars: PsfStar[];
  /** Reasons to doubt the PSF. */
  warnings: string[];
}

export const PSF_MODELS = ['stack', 'moffat'] as const;
export const MEASURE_PSF_OPTIONS = {
  model: { rule: PSF_MODELS, default: 'stack', value: 'name', help: 'what to make of the stars' },
  count: { rule: { integer: true, min: 1 }, default: 100, value: 'stars', help: 'the most stars to use' },
  radius: {
    rule: { min: 2, max: 20 },
    default: 4,
    value: 'widths',
    help: 'how far the PSF reaches, in FWHM',
  },
  saturation: { rule: {}, value: 'level', help: 'leave out stars that reach this level' },
  beadDiameter: { rule: { min: 0 }, value: 'µm', help: "take the beads' own width out" },
  voxelSize: {},
  precision: {},
} as const satisfies OptionTable<MeasurePsfOptions>;

const ENOUGH_STARS = 5;
/** In FWHM: how near a neighbour may be when too few stars stand alone. */
const CROWDED_ISOLATION = 2;
/** A bead of more than this share of the measured FWHM hides the PSF. */
const LARGEST_BEAD = 1;
/** In pixels. */
const WELL_SAMPLED = 1.8;
/** The last FWHM of the radius fades out, since a step in the PSF would leave a ring round bright stars. */
const TAPER = 1;

function chooseSources(pixels: Pixels, count: number, given?: number): Source[] {
  const finder = new SaturationFinder(true);
  finder.add(pixels);
  const saturation = given ?? finder.level();
  const alone = findStars(pixels, { count, saturation });
  if (alone.length >= Math.min(count, ENOUGH_STARS)) return alone;
  const crowded = findStars(pixels, { count, saturation, isolation: CROWDED_ISOLATION });
  // A stack needs enough stars to outvote their neighbours.
  const sources = alone.length === 0 || crowded.length >= ENOUGH_STARS ? crowded : alone;
  if (sources.length > 0) return sources;
  throw invalid`image must show a star or bead to measure the PSF from; the ${formatShape(pixels.shape)} image received has none that is well above the noise, unsaturated, more than a pixel wide, and clear of the edges and of its neighbours. Give a PSF or a model instead.`;
}

function doubtsAbout(stars: readonly unknown[], fwhm: number[]): string[] {
  const warnings: string[] = [];
  if (stars.length < ENOUGH_STARS) {
    warnings.push(
      `The PSF rests on ${stars.length === 1 ? 'one star' : `${stars.length} stars`}, too few to be sure of leaving out galaxies and neighbours. Look at it before you rely on it.`,
    );
  }
  if (Math.min(...fwhm) < WELL_SAMPLED) {
    warnings.push(
      `The stars are undersampled (FWHM ${Math.min(...fwhm).toFixed(2)} pixels), so no one PSF fits those between pixels as well as those centred on one.`,
    );
  }
  return warnings;
}

type Measurement = Pick<MeasuredPsf, 'psf' | 'fwhm' | 'beta' | 'warnings'> & {
  stars: Pick<Star, 'centre' | 'peak' | 'sky'>[];
};

/** A PSF that ends within `radius` FWHM. */
function measureCompact(
  pixels: Pixels,
  sources: Source[],
  radius: number,
  model: MeasurePsfOptions['model'],
): Measurement {
  const { stars, profile } = fitStars(pixels, sources, radius);
  const shape = profile.fwhm.map(
    (fwhm, axis) => 2 * Math.min(Math.ceil(radius * fwhm), pixels.shape[axis]) + 1,
  );
  const origin = shape.map(originOf);
  const psf = createImage(shape, 'float64');
  const radii = Float64Array.from(psf.data, (_, at) => profile.radius(coordinatesOf(at, shape), origin));
  if (model === 'stack')
    psf.data.set(quietWings(stackResiduals(pixels, stars, profile, shape), radii, radius));
  const fwhm = widthsOf(psf, profile.fwhm, profile);
  radii.forEach((distance, at) => {
    const height = psf.data[at] + profile.at(coordinatesOf(at, shape), origin);
    psf.data[at] = height * clampToUnit((radius - distance) / TAPER);
  });
  return { psf, fwhm, beta: profile.beta, stars, warnings: [] };
}

function measureWidefield(pixels: Pixels, sources: Source[], radius: number): Measurement {
  const { psf, stars } = measureCone(pixels, sources, radius);
  return { psf, fwhm: widthsOf(psf, sources[0].fwhm), beta: NaN, stars, warnings: [describeCut(psf)] };
}

/**
 * Measures the PSF of an image, or of a volume, from its own stars or beads. It leaves out saturated stars, cosmic
 * rays, galaxies and blends, and takes off each star's own sky. NaN pixels are ignored. It throws a RangeError if no
 * star is usable.
 *
 * @example
 * ```ts
 * import { convolve, measurePsf, moffatPsf } from 'ndarray-deconvolve';
 *
 * const sky = Array.from({ length: 120 }, () => new Array<number>(120).fill(0));
 * for (const row of [20, 60, 100]) for (const column of [30, 90]) sky[row][column] = 100 * (row + column);
 * const { psf, fwhm, stars } = measurePsf(convolve(sky, moffatPsf({ fwhm: [3, 4] })));
 * console.log(psf.shape, fwhm, stars.length); // about [3, 4], from 6 stars
 * ```
 */
export function measurePsf(image: ImageLike, options: MeasurePsfOptions = {}): MeasuredPsf {
  const {
    model,
    count,
    radius,
    saturation,
    beadDiameter,
    voxelSize = 1,
  } = settleOptions(options, MEASURE_PSF_OPTIONS, 'measurePsf');
  const precision = choosePrecision(options.precision);
  const pixels = readPixels(image, 'image');
  const diameters = checkPerAxis(voxelSize, 'voxelSize', pixels.shape.length, { above: 0 }).map(
    (size) => (beadDiameter ?? 0) / size,
  );
  const sources = chooseSources(pixels, count, saturation);
  const { stars, beta, warnings, ...measured } =
    model === 'stack' && showCones(pixels, sources)
      ? measureWidefield(pixels, sources, radius)
      : measureCompact(pixels, sources, radius, model);
  if (diameters.some((diameter, axis) => diameter > LARGEST_BEAD * measured.fwhm[axis]))
    throw invalid`{beadDiameter} must be less than the beads' measured width, ${measured.fwhm.map((width) => width.toFixed(1)).join(', ')} pixels; received ${beadDiameter}, which is ${diameters.map((size) => size.toFixed(1)).join(', ')}. It is in the unit of {voxelSize}.`;
  const psf = beadDiameter ? withoutBead(measured.psf, diameters) : measured.psf;
  const fwhm = beadDiameter ? widthsOf(psf, measured.fwhm) : measured.fwhm;
  removeNegatives(psf.data);
  return {
    psf: finishPsf(psf, { precision }),
    fwhm,
    beta,
    stars: stars
      .map(({ centre, peak, sky }) => ({ centroid: centre, peak, background: sky }))
      .sort((a, b) => b.peak - a.peak),
    warnings: [...doubtsAbout(stars, fwhm), ...warnings],
  };
}
