import { medianOf } from '../../image/statistics';
import type { Residuals } from './stack';

/** In FWHM. */
const [CORE_RADIUS, SHELL_WIDTH, RIM_WIDTH] = [1.25, 0.25, 0.25];
/** In standard errors. */
const SIGNIFICANT = 3;

/** Nothing of a value within the noise, and nearly all of one well above it. */
export function significantPart(value: number, error: number): number {
  return Math.abs(value) > SIGNIFICANT * error ? value - (SIGNIFICANT * error) ** 2 / value : 0;
}

/**
 * The residuals without their noise. Outside the core, each pixel becomes the median of its elliptical shell, and
 * keeps only what stands out from that, such as a diffraction spike. `radii` are the pixels' distances, and `reach`
 * is the PSF's, in FWHM.
 */
export function quietWings({ values, errors }: Residuals, radii: Float64Array, reach: number): Float64Array {
  const shells = new Map<number, number[]>();
  radii.forEach((radius, at) => {
    if (radius < CORE_RADIUS || errors[at] === Infinity) return;
    const index = Math.floor(radius / SHELL_WIDTH);
    if (!shells.has(index)) shells.set(index, []);
    shells.get(index)!.push(at);
  });
  // Faint neighbours lift a mean above the median that gave each star's sky, and would leave a pedestal.
  const rim = values.filter((_, at) => radii[at] > reach - RIM_WIDTH && errors[at] < Infinity);
  const pedestal = rim.length > 0 ? medianOf([...rim]) : 0;
  const quiet = values.map((value, at) => (errors[at] < Infinity ? value - pedestal : 0));
  for (const shell of shells.values()) {
    const level = medianOf(shell.map((at) => values[at]));
    for (const at of shell) quiet[at] = level - pedestal + significantPart(values[at] - level, errors[at]);
  }
  return quiet;
}
