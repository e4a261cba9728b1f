import { invalid } from '../image/notices';
import { coordinatesOf, sizeOf } from '../image/shape';
import { rangeOf } from '../image/statistics';
import type { Pixels } from '../image/types';

/** The point of a PSF that {@link preparePsf} moves to the origin. */
export type PsfCentre = 'core' | 'centroid' | 'middle';

export const PSF_CENTRES: readonly PsfCentre[] = ['core', 'centroid', 'middle'];

const MOST_STEPS = 200;
const TOLERANCE = 1e-9;
/** A narrower window would be drawn towards the centres of pixels. */
const LEAST_WINDOW = 1.2;

/** The centre of the light, each pixel weighted by the product of its weights along the axes. */
function centroidOf({ data, shape }: Pixels, windows?: number[][]): number[] {
  const moments = shape.map(() => 0);
  const index = shape.map(() => 0);
  let total = 0;
  for (let i = 0; i < data.length; i++) {
    let light = data[i];
    if (windows) for (let axis = 0; axis < shape.length; axis++) light *= windows[axis][index[axis]];
    for (let axis = 0; axis < shape.length; axis++) moments[axis] += light * index[axis];
    total += light;
    for (let axis = shape.length - 1; axis >= 0 && ++index[axis] === shape[axis]; axis--) index[axis] = 0;
  }
  return moments.map((moment) => moment / total);
}

/** The centroid under a Gaussian window that follows it, so that neither noise nor lopsided wings pull on it. */
function coreOf(psf: Pixels): number[] {
  const { data, shape } = psf;
  const { max } = rangeOf(data);
  const top = Array.prototype.indexOf.call(data, max);
  let centre = coordinatesOf(top, shape);
  const sigmas = shape.map((length, axis) => {
    const stride = sizeOf(shape.slice(axis + 1));
    const line = Array.from({ length }, (_, i) => data[top + (i - centre[axis]) * stride]);
    return Math.max(LEAST_WINDOW, line.filter((value) => value > max / 2).length / 2);
  });
  for (let step = 0, moved = Infinity; step < MOST_STEPS && moved > TOLERANCE; step++) {
    const windows = shape.map((length, axis) =>
      Array.from({ length }, (_, i) => Math.exp(-0.5 * ((i - centre[axis]) / sigmas[axis]) ** 2)),
    );
    const next = centroidOf(psf, windows);
    moved = Math.hypot(...next.map((at, axis) => at - centre[axis]));
    centre = next;
  }
  return centre;
}

/** The position, in fractional indices, of a PSF's centre. */
export function findCentre(psf: Pixels, kind: PsfCentre): number[] {
  if (kind === 'middle') return psf.shape.map((length) => (length - 1) / 2);
  const centre = kind === 'core' ? coreOf(psf) : centroidOf(psf);
  if (centre.every((at, axis) => at >= -0.5 && at <= psf.shape[axis] - 0.5)) return centre;
  throw invalid`{psf} must have its ${kind} inside its frame to be recentred; received one with it at [${centre.join(', ')}]. Is its background right?`;
}
