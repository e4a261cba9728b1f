import { originOf } from '../../image/boundary';
import { createImage } from '../../image/create';
import { invalid, type Notice, notice, say } from '../../image/notices';
import { describe } from '../../image/options';
import { asVolume, checkShape } from '../../image/shape';
import { sumOf } from '../../image/statistics';
import type { FloatImage } from '../../image/types';
import { finishPsf, readIntegrate } from '../model';
import { readOptics, type MicroscopePsfOptions, type Optics } from './options';
import { bestFocus, focusWidths, intensities } from './pupil';
import { applyTaps, discTaps, quadrantTaps, REACH, STEP_PHASE } from './radial';

/** In widths of the focus: how far a PSF reaches along the axis with no stack in view, and how far beyond its cone. */
const DEFAULT_REACH = { axial: 4, lateral: 6 };
/** The most voxels that a default shape reaches. Light beyond that is an even haze, like the sky. */
const MOST_REACH = { axial: 80, lateral: 90 };
/** A voxel of this many widths of the focus was given in the wrong unit. */
const ABSURD_VOXEL = 50;
/** Of the first dark ring, in wavelengths over the aperture. */
const AIRY_RADIUS = 0.6098;

function defaultShape(optics: Optics, imageShape?: readonly number[]): number[] {
  const { na, immersionIndex, isParaxial, voxelSize, confocal, layers } = optics;
  const [axial, lateral] = focusWidths(optics, optics.wavelength);
  const image = imageShape && checkShape(imageShape, 'imageShape');
  const isVolume = voxelSize.length === 3 && (image?.length ?? 3) === 3;
  // A mismatch draws the focus out, and a pinhole shuts the cone out.
  const blur = sumOf(layers.map(([thickness, index]) => Math.abs(thickness * (index - immersionIndex))));
  const own = Math.ceil((DEFAULT_REACH.axial * axial + blur) / voxelSize[0]);
  const planes = isVolume
    ? Math.min(MOST_REACH.axial, image ? image[0] - 1 : own, confocal ? 2 * own : Infinity)
    : 0;
  const slope = confocal
    ? 0.25
    : na / (isParaxial ? immersionIndex : Math.sqrt(Math.max(0.01, immersionIndex ** 2 - na ** 2)));
  const radius = planes * voxelSize[0] * slope + DEFAULT_REACH.lateral * lateral;
  const sides = [-2, -1].map((axis) =>
    Math.min(MOST_REACH.lateral, Math.ceil(radius / voxelSize.at(axis)!), (image?.at(axis) ?? Infinity) - 1),
  );
  return [...(isVolume ? [planes] : []), ...sides].map((reach) => 2 * reach + 1);
}

function checkSampling(optics: Optics, shape: readonly number[], notices: Notice[]): void {
  const { na, wavelength, voxelSize } = optics;
  const [axial, lateral] = focusWidths(optics, wavelength);
  const [step, pixel] = [shape.length === 3 ? voxelSize[0] : 0, Math.max(...voxelSize.slice(-2))];
  if (step <= axial && pixel <= lateral) return;
  const [width, height, least, leastStep] = [lateral, axial, wavelength / (4 * na), axial / 1.76].map(
    (size) => Number(size.toPrecision(2)),
  );
  const wording = say`{voxelSize} ${voxelSize.join()} is too coarse for these optics, whose focus is ${width} µm wide and ${height} long, so little can be restored. Full sampling needs pixels of ${least} µm and steps of ${leastStep}.`;
  if (pixel > ABSURD_VOXEL * lateral) throw invalid`${wording}`;
  notices.push(notice.coarseSampling`${wording}`);
}

/** The round profile in each plane, out to `count` steps. */
function profilesOf(optics: Optics, planes: number[], step: number, count: number): Float64Array[] {
  const { wavelength, confocal, na } = optics;
  if (!confocal) return intensities(optics, wavelength, planes, step, count);
  const radius = (confocal.pinhole * AIRY_RADIUS * wavelength) / na / step;
  const pinhole = discTaps(count, radius);
  const emitted = intensities(optics, wavelength, planes, step, count + Math.ceil(radius) + REACH + 1);
  return intensities(optics, confocal.wavelength, planes, step, count).map((excited, plane) =>
    excited.map((value, r) => value * applyTaps(pinhole[r], emitted[plane])),
  );
}

/** `microscopePsf`, with its doubts in `notices`. */
export function modelMicroscope(options: MicroscopePsfOptions, notices: Notice[] = []): FloatImage {
  const optics = readOptics(options);
  const { na, wavelength, confocal, voxelSize } = optics;
  const shape =
    options.shape === undefined
      ? defaultShape(optics, options.imageShape)
      : checkShape(options.shape, 'shape');
  if (shape.length < 2 || shape.length > voxelSize.length)
    throw invalid`{shape} must have two lengths, or three if {voxelSize} has; received ${describe(shape)}.`;
  checkSampling(optics, shape, notices);
  const psf = createImage(shape, 'float64');
  const [depth, rows, columns] = asVolume(shape, 1);
  const wavelengths = confocal ? [wavelength, confocal.wavelength] : [wavelength];
  const step = STEP_PHASE / sumOf(wavelengths.map((each) => (4 * Math.PI * na) / each));
  const [lengths, sides] = [
    [rows, columns].map((length) => originOf(length) + 1),
    voxelSize.slice(-2).map((size) => size / step),
  ];
  const count = Math.ceil(Math.hypot(lengths[0] * sides[0], lengths[1] * sides[1])) + REACH + 1;
  const focus = bestFocus(optics, wavelengths);
  const planes = Array.from({ length: depth }, (_, z) => focus + (z - originOf(depth)) * voxelSize[0]);
  const profiles = profilesOf(optics, planes, step, count);
  const taps = quadrantTaps(lengths, sides, readIntegrate(options));
  let next = 0;
  for (const profile of profiles) {
    const quadrant = Float64Array.from(taps, (each) => applyTaps(each, profile));
    for (let y = 0; y < rows; y++) {
      const row = Math.abs(y - originOf(rows)) * lengths[1];
      for (let x = -originOf(columns); x < columns - originOf(columns); x++)
        psf.data[next++] = quadrant[row + Math.abs(x)];
    }
  }
  return finishPsf(psf, options);
}

/**
 * The scalar PSF of a widefield or confocal microscope, of unit sum, with its peak at index `floor(n / 2)`. Later planes
 * are focused deeper into the sample. Set `integrate` for a camera. Voxels that are too coarse for the optics bring a
 * warning of the process.
 *
 * @example
 * ```ts
 * import { microscopePsf } from 'ndarray-deconvolve';
 *
 * const optics = { na: 1.4, wavelength: 0.52, immersionIndex: 1.515, voxelSize: [0.2, 0.08, 0.08] };
 * console.log(microscopePsf({ ...optics, imageShape: [16, 64, 64], integrate: true }).shape); // [31, 127, 127]
 * ```
 */
export function microscopePsf(options: MicroscopePsfOptions): FloatImage {
  const notices: Notice[] = [];
  const psf = modelMicroscope(options, notices);
  for (const { message, code } of notices) globalThis.process?.emitWarning?.(message, { code });
  return psf;
}
