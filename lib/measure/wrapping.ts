import { modulo } from '../image/boundary';
import { sumOf } from '../image/statistics';
import type { FloatArray, Image } from '../image/types';

/** The correlation, between the step across a seam and those beside it, that shows the blur to have crossed it. */
const LEAST_CORRELATION = 0.5;
const LEAST_LENGTH = 32;

/**
 * Whether the blur has clearly mixed each edge of a picture with the opposite one, as a periodic simulation does. The
 * pixels at each edge then slope towards those across the seam. In a real frame nothing ties the two together.
 */
export function wrapsRound({ data, shape, stride, offset }: Image): boolean {
  if (shape.length !== 2 || Math.min(...shape) < LEAST_LENGTH) return false;
  return [0, 1].every((axis) => {
    const at = (line: number, i: number): number =>
      Number((data as FloatArray)[offset + modulo(line, shape[axis]) * stride[axis] + i * stride[1 - axis]]);
    const [before, across, after] = [-1, 0, 1].map((line) =>
      Float64Array.from({ length: shape[1 - axis] }, (_, i) => at(line, i) - at(line - 1, i)),
    );
    const dot = (a: Float64Array, b: Float64Array): number => sumOf(a.map((value, i) => value * b[i]));
    return [before, after].every(
      (beside) =>
        dot(beside, across) > LEAST_CORRELATION * Math.sqrt(dot(beside, beside) * dot(across, across)),
    );
  });
}
