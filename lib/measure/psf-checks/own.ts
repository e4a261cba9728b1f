// The mistakes that show in a PSF by itself.
import { originOf } from '../../image/boundary';
import { EPSILON } from '../../image/create';
import { notice, type Notice, type Wording } from '../../image/notices';
import { cropPixels } from '../../image/region';
import { asVolume, coordinatesOf } from '../../image/shape';
import { medianOf, quantile, rangeOf, sortedSample, sumOf } from '../../image/statistics';
import type { Pixels } from '../../image/types';
import { findCentre } from '../../psf/centre';
import { resample, tapsAt } from '../../psf/resample';
import { coreWidths } from '../psf-width';

/** A smaller array is a kernel that was written out on purpose. */
const LEAST_LENGTH = 7;
/** A PSF is off centre from this many `pixels` and this share of its `width`, if this much of it is `symmetric` about that place. */
const OFF_CENTRE = { pixels: 0.4, width: 0.08, symmetric: 0.95 };
/** A core that is this many times as long as it is wide is a streak, which may well start at the origin. */
const STREAK = 2.2;
/** A pedestal holds this `share` of the light, is this `level` further in, and has a `peak` on it. Unlike rings, it has a `floor`. */
const PEDESTAL = { share: 0.1, level: 0.85, peak: 1.5, floor: 0.5 };
/** A PSF is cut off if its rim is this share of its peak high, or its first and last planes are. */
const CUT_OFF = { rim: 0.05, planes: 0.3 };

const figure = (value: number): number => Number(value.toPrecision(3));
const ofPsf = (made: Notice): Notice[] => [Object.assign(made, { option: 'psf' })];

/** A step of `preparePsf`, for which the command has a flag. */
export const preparation = (step: string, value: string, shown = `'${value}'`): Wording => ({
  option: `psf${step[0].toUpperCase()}${step.slice(1)}`,
  text: `preparePsf with ${step} ${shown}`,
  value: ` ${value}`,
});

/** How to get the PSF from the image. */
export const MEASURING: Wording = { option: 'psf', text: 'measurePsf', value: ' stars' };

/** The values of a plane on the rectangle that is `reach` of the way from its middle to its edges. */
function rimOf({ data, shape: [rows, columns] }: Pixels, reach: number): number[] {
  const [top, left] = [rows, columns].map((length) => Math.round(((1 - reach) * (length - 1)) / 2));
  const values: number[] = [];
  for (let y = top; y < rows - top; y++) {
    const step = y === top || y === rows - top - 1 ? 1 : columns - 2 * left - 1;
    for (let x = left; x < columns - left; x += step) values.push(data[y * columns + x]);
  }
  return values;
}

function isStreak({ data, shape: [, columns] }: Pixels, half: number): boolean {
  let [count, y, x, yy, xx, xy] = [0, 0, 0, 0, 0, 0];
  for (let i = 0; i < data.length; i++) {
    if (data[i] < half) continue;
    const [row, column] = [Math.floor(i / columns), i % columns];
    [count, y, x, yy, xx, xy] = [
      count + 1,
      y + row,
      x + column,
      yy + row * row,
      xx + column * column,
      xy + row * column,
    ];
  }
  // A pixel's own area adds a twelfth.
  const [a, b, c] = [
    yy / count - (y / count) ** 2 + 1 / 12,
    xx / count - (x / count) ** 2 + 1 / 12,
    xy / count - (x * y) / count ** 2,
  ];
  const spread = Math.hypot(a - b, 2 * c);
  return a + b + spread > STREAK ** 2 * (a + b - spread);
}

/** Whether it has nothing at the highest frequency. It is then periodic on its frame, as a diffraction pattern is made. */
function isBandLimited({ data, shape: [rows, columns] }: Pixels): boolean {
  let [real, imaginary] = [0, 0];
  for (let i = 0; i < data.length; i++) {
    const angle =
      2 *
      Math.PI *
      ((Math.floor(i / columns) * (rows >> 1)) / rows + ((i % columns) * (columns >> 1)) / columns);
    real += data[i] * Math.cos(angle);
    imaginary += data[i] * Math.sin(angle);
  }
  return Math.hypot(real, imaginary) < EPSILON.float32 * sumOf(data);
}

/** How far the core lies from the origin along each axis, if the PSF is a shifted one and not a lopsided one. */
function shiftOf(psf: Pixels, top: number, level: number): number[] | undefined {
  const above = {
    shape: psf.shape,
    data: Float64Array.from(psf.data).map((value) => Math.max(0, value - level)),
  };
  const [peak, widths] = [coordinatesOf(top, psf.shape), coreWidths(above)];
  const start = peak.map((at, axis) => Math.max(0, at - 2 * widths[axis] - 2));
  const shape = peak.map((at, axis) => Math.min(psf.shape[axis], at + 2 * widths[axis] + 3) - start[axis]);
  const core = cropPixels(above, { start, shape });
  const centre = findCentre(core, 'core');
  const shift = centre.map((at, axis) => at + start[axis] - originOf(psf.shape[axis]));
  if (shift.every((by, axis) => Math.abs(by) < Math.max(OFF_CENTRE.pixels, OFF_CENTRE.width * widths[axis])))
    return undefined;
  const mirrored = resample(
    core,
    shape.map((length, axis) => Array.from({ length }, (_, i) => tapsAt(2 * centre[axis] - i, 3))),
  );
  const product = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
    sumOf(Float64Array.from(a, (value, i) => value * b[i]));
  const likeness =
    product(core.data, mirrored.data) /
    Math.sqrt(product(core.data, core.data) * product(mirrored.data, mirrored.data));
  // An aberration moves the core and the light as a whole by different amounts.
  const light = findCentre(core, 'centroid');
  const isWhole = Math.hypot(...light.map((at, axis) => at - centre[axis])) < 0.3 * Math.hypot(...shift);
  return likeness > OFF_CENTRE.symmetric && isWhole ? shift : undefined;
}

/** Warns of a PSF that has a pedestal, is cut off or is off centre. */
export function checkPsf(psf: Pixels): Notice[] {
  const { data, shape } = psf;
  const [depth, rows, columns] = asVolume(shape, 1);
  const [{ max }, total] = [rangeOf(data), sumOf(data)];
  if (Math.min(rows, columns) < LEAST_LENGTH || !(total > 0 && total < Infinity)) return [];
  const top = Array.prototype.indexOf.call(data, max);
  const focus = { start: [Math.floor(top / (rows * columns)), 0, 0], shape: [1, rows, columns] };
  const plane = { data: cropPixels(psf, focus).data, shape: [rows, columns] };
  const rim = rimOf(plane, 1);
  const [level, further] = [medianOf(rim), medianOf(rimOf(plane, 0.75))];
  const share = (level * data.length) / total;
  const sorted = sortedSample(plane.data);
  const isLevel =
    share > PEDESTAL.share &&
    max > PEDESTAL.peak * level &&
    level > PEDESTAL.level * Math.max(further, quantile(sorted, 0.5)) &&
    quantile(sorted, 0.01) > PEDESTAL.floor * level;
  const floor = isLevel ? level : 0;
  const notices: Notice[] = [];
  if (isLevel)
    notices.push(
      ...ofPsf(
        notice.psfPedestal`The PSF lies on a level of ${figure(level)}, which holds ${Math.min(99, Math.round(100 * share))}% of its sum. If that is the camera's offset or the sky, take it off with ${preparation('background', 'edge')}.`,
      ),
    );
  if (isStreak(plane, (max + floor) / 2)) return notices;

  const isFlatTopped =
    sumOf(Float64Array.from(plane.data).filter((value) => value > 0.95 * max)) > sumOf(plane.data) / 2;
  const ends =
    depth < LEAST_LENGTH
      ? 0
      : Math.min(...[0, depth - 1].map((z) => data[z * rows * columns + (top % (rows * columns))]));
  const [height, endHeight] = [sumOf(rim) / rim.length, ends].map((value) => (value - floor) / (max - floor));
  if (!isFlatTopped && ((height > CUT_OFF.rim && !isBandLimited(plane)) || endHeight > CUT_OFF.planes))
    notices.push(
      ...ofPsf(
        notice.psfCutOff`The PSF is cut off: at its edge it still has ${Math.round(100 * Math.max(height, endHeight))}% of its peak, so bright sources will keep a halo. Give {psf} in a larger array, or measure it with ${MEASURING}.`,
      ),
    );
  const shift = top > 0 && shiftOf(psf, top, floor);
  if (shift)
    notices.push(
      ...ofPsf(
        notice.psfOffCentre`The PSF's core is [${shift.map((by) => Number(by.toFixed(2))).join(', ')}] pixels from its origin, index [${shape.map(originOf).join(', ')}], so the result moves as far the other way. Mend that with ${preparation('recentre', 'core')}.`,
      ),
    );
  return notices;
}
