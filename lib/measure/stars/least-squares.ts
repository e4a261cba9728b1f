const MAX_STEPS = 40;
const DIFFERENCE = 1e-6;
/** A step that gains less than this part of the misfit ends the search. */
const TOLERANCE = 1e-6;

function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** Solves positive definite equations, each row ending in its right-hand side. The rows are overwritten. */
function solve(rows: number[][]): number[] {
  rows.forEach((pivot, k) => {
    for (const row of rows) {
      const factor = row[k] / pivot[k];
      if (row !== pivot) for (let j = k; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  });
  return rows.map((row, k) => row[rows.length] / row[k]);
}

/** Levenberg–Marquardt: the parameters near `start` with the least squared residuals. They should be of order 1. */
export function leastSquares(residualsOf: (parameters: number[]) => Float64Array, start: number[]): number[] {
  let [best, residuals, damping] = [start, residualsOf(start), 1e-2];
  for (let step = 0; step < MAX_STEPS; step++) {
    const misfit = dot(residuals, residuals);
    const slopes = best.map((_, k) => {
      const moved = residualsOf(best.map((value, j) => (j === k ? value + DIFFERENCE : value)));
      for (let i = 0; i < moved.length; i++) moved[i] = (moved[i] - residuals[i]) / DIFFERENCE;
      return moved;
    });
    const normal = slopes.map((slope) => [...slopes, residuals].map((other) => dot(slope, other)));
    for (; ; damping *= 10) {
      if (damping > 1e8) return best;
      const change = solve(
        normal.map((row, k) => row.map((value, j) => (j === k ? value + damping : value))),
      );
      const trial = best.map((value, k) => value - change[k]);
      const next = residualsOf(trial);
      if (!(dot(next, next) < misfit)) continue;
      [best, residuals] = [trial, next];
      break;
    }
    if (dot(residuals, residuals) > (1 - TOLERANCE) * misfit) break;
    damping /= 10;
  }
  return best;
}
