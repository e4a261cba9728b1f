import type { FloatArray, FloatImage } from '../image/types';
import { kolmogorovScreen, screenAt } from './phase-screen';
import { type PupilGrid, samplePupil } from './pupil-grid';

/** Subtracts from `values` its least-squares fit by `mode` over the open pupil. */
function removeMode(values: FloatArray, mode: FloatArray, weights: FloatArray): void {
  let overlap = 0;
  let norm = 0;
  for (let i = 0; i < values.length; i++) {
    overlap += weights[i] * mode[i] * values[i];
    norm += weights[i] * mode[i] * mode[i];
  }
  if (norm > 0) for (let i = 0; i < values.length; i++) values[i] -= (overlap / norm) * mode[i];
}

/** The atmosphere's phase for D/r0 = 1 where the pupil is open, less its piston and, unless kept, its tilt. */
export function turbulentPhase(
  grid: PupilGrid,
  amplitude: FloatImage,
  { samples, seed, keepTilt }: { samples: number; seed: number; keepTilt: boolean },
): FloatImage {
  const screen = kolmogorovScreen(samples, seed);
  const phase = samplePupil(grid, (y, x) => screenAt(screen, y, x));
  const modes = [samplePupil(grid, () => 1)];
  if (!keepTilt)
    modes.push(
      samplePupil(grid, (y) => y),
      samplePupil(grid, (_, x) => x),
    );
  modes.forEach((mode, index) => {
    // Vanes can make the pupil lopsided, so the modes are not orthogonal to begin with.
    for (const later of [...modes.slice(index + 1), phase]) removeMode(later.data, mode.data, amplitude.data);
  });
  for (let i = 0; i < phase.data.length; i++) if (amplitude.data[i] === 0) phase.data[i] = 0;
  return phase;
}
