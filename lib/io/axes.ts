import { invalid } from '../image/notices';
import { MAX_DIMENSIONS, formatShape } from '../image/shape';

/** Drops axes of length 1, slowest first, until `least` axes are left. */
export function dropUnitAxes(shape: readonly number[], least: number): number[] {
  const kept = [...shape];
  while (kept.length > least && kept.includes(1)) kept.splice(kept.indexOf(1), 1);
  return kept;
}

export function checkAxisCount(shape: readonly number[]): void {
  if (shape.length > MAX_DIMENSIONS)
    throw invalid`its image is ${formatShape(shape)}; at most ${MAX_DIMENSIONS} axes may be longer than 1.`;
}
