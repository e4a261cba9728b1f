// How well a result explains the data, and what to say where it does not.
import { type Notice, notice, say, type Wording } from '../../image/notices';
import { type Tile, contains } from '../../image/region';
import { asVolume, coordinatesOf } from '../../image/shape';
import type { FloatArray } from '../../image/types';
import { MEASURING } from '../../measure/psf-checks/own';
import type { Fit } from '../options';
import type { Separated } from '../sources/separation';

/** A result is in doubt from this many sigmas at one pixel, or from this mean chi-square. */
const LIMIT = { sigma: 7, chiSquare: 2 };

/** The fit of some pixels. That of a whole image is the sum of its tiles'. */
export interface Misfit extends Fit {
  count: number;
  cause: Wording;
}

export function addMisfits(a: Misfit | undefined, b: Misfit): Misfit {
  if (!a) return b;
  const count = a.count + b.count;
  const chiSquare = (a.chiSquare * a.count + b.chiSquare * b.count) / (count || 1);
  return { ...(Math.abs(b.worst.sigma) > Math.abs(a.worst.sigma) ? b : a), chiSquare, count };
}

function causeAt(
  position: number,
  residual: FloatArray,
  { model, observation }: Separated,
  widths: number[],
): Wording {
  const { shape } = observation.pixels;
  const place = coordinatesOf(position, shape);
  if (model?.near(asVolume(place, 0)).length)
    return say`A source there has another shape than the PSF, or is clipped. Measure the PSF with ${MEASURING}, or give {saturation}.`;
  if (place.some((at, axis) => shape[axis] > 1 && Math.min(at, shape[axis] - 1 - at) < widths[axis] / 2))
    return say`That is at the edge, where the pixels may be faulty or the {boundary} wrong.`;
  const beside = [1, shape.at(-1)!].flatMap((step) => [residual[position - step], residual[position + step]]);
  return beside.some((value) => value / residual[position] > 0.5)
    ? say`The image is sharper or darker there than the PSF allows, so {psf} may be too wide.`
    : say`That pixel may be a defect or a cosmic ray; leave it out with {mask}.`;
}

/**
 * Turns a tile's model into its residual in sigmas, which is NaN where there are no data, and sums up its core.
 *
 * @param residual - Holds the blurred diffuse light, with any background.
 * @param widths - Those of the PSF.
 */
export function measureMisfit(
  residual: FloatArray,
  separated: Separated,
  varianceAt: (level: number, position: number) => number,
  { region, core }: Tile,
  widths: number[],
): Misfit {
  const {
    model,
    observation: { pixels, usable },
  } = separated;
  const [rest, errors, width] = [model?.residual ?? pixels.data, model?.psfErrors, region.shape.at(-1)!];
  const [left, right] = [core.start.at(-1)!, core.start.at(-1)! + core.shape.at(-1)!];
  let [squares, count, worst, most] = [0, 0, 0, -1];
  for (let first = 0; first < residual.length; first += width) {
    const isInCore = contains(core, coordinatesOf(first + left, region.shape));
    for (let x = 0, i = first; x < width; x++, i++) {
      const miss = rest[i] - residual[i];
      const sigmas = miss / Math.sqrt(varianceAt(pixels.data[i] - miss, i) + (errors ? errors[i] ** 2 : 0));
      const isUsed = !usable || usable.data[i] !== 0;
      residual[i] = isUsed ? sigmas : NaN;
      if (!isUsed || !isInCore || x < left || x >= right) continue;
      squares += sigmas * sigmas;
      count++;
      if (Math.abs(sigmas) > most) [worst, most] = [i, Math.abs(sigmas)];
    }
  }
  const position = coordinatesOf(worst, region.shape).map((at, axis) => at + region.start[axis]);
  return {
    chiSquare: squares / (count || 1),
    worst: { sigma: Math.max(0, most), position },
    count,
    cause: causeAt(worst, residual, separated, widths),
  };
}

/** The warning, if the result does not explain the data. */
export function checkFit({ chiSquare, worst: { sigma, position }, cause }: Misfit): Notice[] {
  const where = `by ${sigma.toFixed(0)}σ at (${position.join(', ')})`;
  if (chiSquare > LIMIT.chiSquare)
    return [
      notice.poorFit`The result does not explain the data: its chi-square is ${chiSquare.toPrecision(3)} for each pixel, and it misses most, ${where}. Either {psf} is too wide, or the noise is more than was thought and needs {variance}.`,
    ];
  return sigma > LIMIT.sigma ? [notice.poorFit`The result misses the data ${where}. ${cause}`] : [];
}
