// What a picture shows where the data could not. There the solver's estimate means nothing, and may be wild.
import { copyPixels } from '../../image/input';
import type { FloatImage, Pixels } from '../../image/types';
import type { EngineOptions } from '../../compute/backend';
import { inpaint } from '../../measure/inpainting';
import type { Observation } from '../../solvers/problem/observation';
import { correlate } from '../../spatial/convolve';

/** Between these shares of its light on usable pixels, a blank pixel passes from its surroundings' value to its own. */
const COVERAGE = { least: 0.35, enough: 0.6 };

/** Raises every hollow among the clipped pixels to the lowest point of its rim. */
function fillHollows({ data, shape, stride }: FloatImage, clipped: readonly number[]): void {
  const ascending = clipped.toSorted((a, b) => a - b);
  const own = new Map(ascending.map((position) => [position, data[position]]));
  const steps = stride.flatMap((step, axis) => (shape[axis] > 1 ? [step, -step] : []));
  for (const position of clipped) data[position] = Infinity;
  for (let isSinking = true; isSinking; ascending.reverse()) {
    isSinking = false;
    for (const position of ascending) {
      const level = Math.max(
        own.get(position)!,
        Math.min(...steps.map((step) => data[position + step] ?? -Infinity)),
      );
      if (level < data[position]) [data[position], isSinking] = [level, true];
    }
  }
}

/** Keeps clipped regions solid, and blank ones within the range of their surroundings. */
export function fillUnseen(
  picture: FloatImage,
  { usable, saturated }: Observation,
  psf: Pixels,
  engine: EngineOptions,
): void {
  fillHollows(picture, saturated);
  if (!usable) return;
  const seen = copyPixels(usable, 'float32');
  for (const position of saturated) seen.data[position] = 1;
  if (!seen.data.includes(0)) return;
  const trust = correlate(seen, copyPixels(psf, 'float32'), { ...engine, boundary: 'nearest' }).data.map(
    (coverage, i) =>
      seen.data[i] || Math.min(1, (coverage - COVERAGE.least) / (COVERAGE.enough - COVERAGE.least)),
  );
  if (trust.some((share) => share < 1)) picture.data.set(inpaint(picture, trust).data);
}
