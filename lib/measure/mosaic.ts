// The pattern that a colour camera's filters leave on a raw frame.
import { MEDIAN_DEVIATION, quantile, samplePositions, sortedSample } from '../image/statistics';
import type { Pixels } from '../image/types';

const SAMPLES = 2048;
/** A pattern counts if it is this many times what the scene and the noise add to it from cell to cell. */
const LEAST_CONTRAST = 1.5;
const LEAST_SIDE = 16;

/** Whether the pixels of a plane's 2×2 cells differ in level, and not merely its rows or its columns. */
export function looksLikeMosaic({ data, shape }: Pixels): boolean {
  if (shape.length !== 2 || Math.min(...shape) < LEAST_SIDE) return false;
  const [rows, columns] = shape.map((length) => (length - 1) >> 1);
  // Across a 3×3 block, the first weights take the mean and the second the alternation, in which a slope has no part.
  const [mean, alternation] = [
    [1, 2, 1],
    [1, -2, 1],
  ];
  const stands = (down: number[], across: number[]): boolean => {
    const values = sortedSample(
      samplePositions(rows * columns, SAMPLES).map((cell) => {
        const corner = 2 * (Math.floor(cell / columns) * shape[1] + (cell % columns));
        let total = 0;
        for (let y = 0; y < 3; y++)
          for (let x = 0; x < 3; x++) total += down[y] * across[x] * data[corner + y * shape[1] + x];
        return total;
      }),
    );
    const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => quantile(values, share));
    return Math.abs(middle) > (LEAST_CONTRAST * (high - low)) / 2 / MEDIAN_DEVIATION && high > low;
  };
  return stands(alternation, alternation) || (stands(mean, alternation) && stands(alternation, mean));
}
