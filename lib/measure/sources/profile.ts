// The image of a point that lies between pixels, through a PSF that may be a little off.
import { originOf } from '../../image/boundary';
import { asVolume, coordinatesOf, sizeOf } from '../../image/shape';
import { rangeOf } from '../../image/statistics';
import type { Pixels } from '../../image/types';
import { FWHM_PER_SIGMA } from '../../psf/width';
import { coreWidths } from '../psf-width';

/**
 * Where a source's parameters are in its array. Every image is taken as a volume, so the position and the stretch have
 * three each. The stretch is the logarithm of the source's width over the PSF's, and the shear is within a plane.
 * The last is how far a widening is a blur, which leaves the wings as they are, and not a change of scale.
 */
export const [FLUX, POSITION, STRETCH, SHEAR, BLUR, PARAMETERS] = [0, 1, 4, 7, 8, 9];

/** The pole of the filter that turns samples into the coefficients of a cubic B-spline. */
const POLE = Math.sqrt(3) - 2;
/** A blur is worked out to first order, which holds up to this stretch. */
const MOST_BLUR = 0.15;
/** An array that ends higher than this share of the peak does so because the PSF does. */
const HIGHEST_RIM = 1e-3;
/** Zeros round the PSF, in which those coefficients die away. */
const PADDING = 5;

function toSplineCoefficients(data: Float32Array, length: number, stride: number): void {
  for (let line = 0; line < data.length / length; line++) {
    const first = Math.floor(line / stride) * length * stride + (line % stride);
    const last = first + (length - 1) * stride;
    for (let i = first, sum = 0; i <= last; i += stride) data[i] = sum = 6 * data[i] + POLE * sum;
    for (let i = last, sum = 0; i >= first; i -= stride) data[i] = sum = POLE * (sum - data[i]);
  }
}

/** For each axis, the four weights of the spline at a position and then their four derivatives. The second derivatives are `BEND` on. */
const TAPS = new Float64Array(48);
const BEND = 24;

function setTaps(at: number, t: number): void {
  const s = 1 - t;
  TAPS[at] = (s * s * s) / 6;
  TAPS[at + 1] = 2 / 3 - t * t * (1 - t / 2);
  TAPS[at + 2] = 2 / 3 - s * s * (1 - s / 2);
  TAPS[at + 3] = (t * t * t) / 6;
  TAPS[at + 4] = (-s * s) / 2;
  TAPS[at + 5] = t * (1.5 * t - 2);
  TAPS[at + 6] = s * (2 - 1.5 * s);
  TAPS[at + 7] = (t * t) / 2;
  TAPS[at + BEND] = s;
  TAPS[at + BEND + 1] = 3 * t - 2;
  TAPS[at + BEND + 2] = 3 * s - 2;
  TAPS[at + BEND + 3] = t;
}

/** For an axis that the image lacks. */
function setFlat(at: number): void {
  TAPS[at] = 1;
  TAPS[at + 4] = TAPS[at + BEND] = 0;
}

/** A PSF as a function of continuous position. The spline is of its square root, which is better sampled and keeps it positive. */
export class PointProfile {
  readonly lengths: number[];
  readonly peak: number;
  /** The pixel in the middle of the core, and how far that is from the PSF's origin. */
  readonly centre: number[];
  readonly offset: number[];
  /** Along each axis, the sigma of the Gaussian that is as sharp, and the core's full width. */
  readonly sigmas: number[];
  readonly widths: number[];
  /** After `at`, the derivative of its value by each parameter but the flux. */
  readonly derivatives: Float64Array = new Float64Array(PARAMETERS);
  /** Its value where its array cuts it off. */
  private readonly rim: number;
  private readonly coefficients: Float32Array;
  private readonly padding: number[];
  private readonly padded: number[];
  /** Along each axis, the greatest value that lies each distance from the centre, or farther. */
  private readonly envelopes: Float64Array[];
  /** What `place` was told, with each stretch turned into a scale, and then the product of the scales. */
  private readonly placed = new Float64Array(PARAMETERS + 1);
  private readonly blurs = new Float64Array(3);

  constructor(readonly psf: Pixels) {
    const { data } = psf;
    const lengths = (this.lengths = asVolume(psf.shape, 1));
    const strides = [lengths[1] * lengths[2], lengths[2], 1];
    this.peak = rangeOf(data).max;
    const core: number[][] = [];
    for (let i = 0; i < data.length; i++) if (data[i] >= this.peak / 2) core.push(coordinatesOf(i, lengths));
    this.centre = lengths.map((_, axis) =>
      Math.round(core.reduce((sum, at) => sum + at[axis], 0) / core.length),
    );
    this.offset = this.centre.map((at, axis) => at - originOf(lengths[axis]));

    const padding = (this.padding = asVolume(
      psf.shape.map(() => PADDING),
      0,
    ));
    const padded = (this.padded = lengths.map((length, axis) => length + 2 * padding[axis]));
    this.coefficients = new Float32Array(sizeOf(padded));
    this.envelopes = lengths.map((length) => new Float64Array(length));
    const [at, overlaps] = [
      [0, 0, 0],
      [0, 0, 0],
    ];
    let [i, power] = [0, 0];
    for (at[0] = 0; at[0] < lengths[0]; at[0]++) {
      for (at[1] = 0; at[1] < lengths[1]; at[1]++) {
        const row = ((at[0] + padding[0]) * padded[1] + at[1] + padding[1]) * padded[2] + padding[2];
        for (at[2] = 0; at[2] < lengths[2]; at[2]++, i++) {
          this.coefficients[row + at[2]] = Math.sqrt(data[i]);
          power += data[i] * data[i];
          for (let axis = 0; axis < 3; axis++) {
            if (at[axis] > 0) overlaps[axis] += data[i] * data[i - strides[axis]];
            const distance = Math.abs(at[axis] - this.centre[axis]);
            if (data[i] > this.envelopes[axis][distance]) this.envelopes[axis][distance] = data[i];
          }
        }
      }
    }
    for (let axis = 3 - psf.shape.length; axis < 3; axis++)
      toSplineCoefficients(this.coefficients, padded[axis], sizeOf(padded.slice(axis + 1)));
    const ends = this.envelopes.map((envelope, axis) =>
      padding[axis] ? envelope[(lengths[axis] - 1) >> 1] : 0,
    );
    this.rim = Math.min(HIGHEST_RIM * this.peak, Math.max(...ends));
    this.sigmas = overlaps.map((overlap) => 0.5 / Math.sqrt(-Math.log(overlap / power)));
    this.widths = asVolume(coreWidths(psf), 0).map((width, axis) =>
      Math.max(width - 1, FWHM_PER_SIGMA * this.sigmas[axis]),
    );
  }

  /** How far from the centre, along each axis, the PSF has values above `level`. */
  reach(level: number): number[] {
    return this.envelopes.map((envelope) => envelope.findLastIndex((value) => value > level) + 1);
  }

  /** Chooses the source that `at` describes. */
  place(parameters: Float64Array): void {
    const { placed } = this;
    placed.set(parameters);
    for (let axis = 0; axis < 3; axis++) {
      placed[POSITION + axis] += this.offset[axis];
      this.blurs[axis] = Math.max(0, Math.min(MOST_BLUR, parameters[STRETCH + axis]));
      placed[STRETCH + axis] = Math.exp(-parameters[STRETCH + axis]);
    }
    placed[PARAMETERS] = placed[STRETCH] * (placed[STRETCH + 1] * placed[STRETCH + 2] - placed[SHEAR] ** 2);
  }

  /** The share of that source's light that falls in a pixel. */
  at(z: number, y: number, x: number): number {
    const { placed, padded, padding, centre, coefficients, derivatives } = this;
    const dz = z - placed[POSITION];
    const dy = y - placed[POSITION + 1];
    const dx = x - placed[POSITION + 2];
    const shear = placed[SHEAR];
    const uz = centre[0] + padding[0] + placed[STRETCH] * dz;
    const uy = centre[1] + padding[1] + placed[STRETCH + 1] * dy - shear * dx;
    const ux = centre[2] + padding[2] + placed[STRETCH + 2] * dx - shear * dy;
    const planes = padding[0] ? 4 : 1;
    const rows = padding[1] ? 4 : 1;
    const front = planes > 1 ? Math.floor(uz) - 1 : 0;
    const top = rows > 1 ? Math.floor(uy) - 1 : 0;
    const left = Math.floor(ux) - 1;
    if (
      !(
        Math.min(
          front,
          top,
          left,
          padded[0] - front - planes,
          padded[1] - top - rows,
          padded[2] - left - 4,
        ) >= 0
      )
    ) {
      derivatives.fill(0);
      return 0;
    }
    if (planes > 1) setTaps(0, uz - front - 1);
    else setFlat(0);
    if (rows > 1) setTaps(8, uy - top - 1);
    else setFlat(8);
    setTaps(16, ux - left - 1);
    let root = 0,
      byZ = 0,
      byY = 0,
      byX = 0,
      byZZ = 0,
      byYY = 0,
      byXX = 0;
    for (let k = 0; k < planes; k++) {
      for (let j = 0; j < rows; j++) {
        const i = ((front + k) * padded[1] + top + j) * padded[2] + left;
        const a = coefficients[i],
          b = coefficients[i + 1],
          c = coefficients[i + 2],
          d = coefficients[i + 3];
        const line = a * TAPS[16] + b * TAPS[17] + c * TAPS[18] + d * TAPS[19];
        const weight = TAPS[k] * TAPS[8 + j];
        root += weight * line;
        byZ += TAPS[4 + k] * TAPS[8 + j] * line;
        byY += TAPS[k] * TAPS[12 + j] * line;
        byZZ += TAPS[BEND + k] * TAPS[8 + j] * line;
        byYY += TAPS[k] * TAPS[8 + BEND + j] * line;
        byXX += weight * (a * TAPS[40] + b * TAPS[41] + c * TAPS[42] + d * TAPS[43]);
        byX += weight * (a * TAPS[20] + b * TAPS[21] + c * TAPS[22] + d * TAPS[23]);
      }
    }
    const value = placed[PARAMETERS] * root * root;
    const factor = -2 * placed[PARAMETERS] * root;
    const alongZ = factor * byZ * placed[STRETCH];
    const alongY = factor * byY * placed[STRETCH + 1];
    const alongX = factor * byX * placed[STRETCH + 2];
    derivatives[POSITION] = alongZ;
    derivatives[POSITION + 1] = alongY - factor * byX * shear;
    derivatives[POSITION + 2] = alongX - factor * byY * shear;
    derivatives[STRETCH] = alongZ * dz - value;
    derivatives[STRETCH + 1] = alongY * dy - value;
    derivatives[STRETCH + 2] = alongX * dx - value;
    derivatives[SHEAR] = factor * (byY * dx + byX * dy);
    derivatives[BLUR] = 0;
    this.addBlur(0, byZ * byZ + root * byZZ);
    this.addBlur(1, byY * byY + root * byYY);
    this.addBlur(2, byX * byX + root * byXX);
    return Math.max(0, value + placed[BLUR] * derivatives[BLUR]);
  }

  /** Adds to the derivatives how a blur along an axis differs from a change of scale. `bend` is half the PSF's curvature. */
  private addBlur(axis: number, bend: number): void {
    const { placed, derivatives } = this;
    if (this.blurs[axis] === 0) return;
    const difference = 2 * placed[PARAMETERS] * this.sigmas[axis] ** 2 * bend - derivatives[STRETCH + axis];
    derivatives[BLUR] += this.blurs[axis] * difference;
    if (this.blurs[axis] < MOST_BLUR) derivatives[STRETCH + axis] += placed[BLUR] * difference;
  }

  /** The PSF's own error where it has this value. It is less sure, in proportion, in its wings, and says nothing past its rim. */
  errorAt(value: number, psfError: number): number {
    return psfError * Math.sqrt(value * Math.sqrt(value * this.peak)) + (value < 2 * this.rim ? this.rim : 0);
  }
}
