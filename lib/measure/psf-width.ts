import { coordinatesOf } from '../image/shape';
import { rangeOf } from '../image/statistics';
import type { Pixels } from '../image/types';
import { FWHM_PER_SIGMA } from '../psf/width';

/** How far the part of a PSF above half its peak extends along each axis, in whole pixels. */
export function coreWidths({ data, shape }: Pixels): number[] {
  const half = rangeOf(data).max / 2;
  const bright = shape.map(() => new Set<number>());
  for (let i = 0; i < data.length; i++)
    if (data[i] >= half) coordinatesOf(i, shape).forEach((index, axis) => bright[axis].add(index));
  return bright.map((indices) => indices.size);
}

/** The `sigma` of the round Gaussian that concentrates light as much as a PSF of unit sum does. */
export function equivalentSigma({ data, shape }: Pixels): number {
  let squares = 0;
  for (let i = 0; i < data.length; i++) squares += data[i] ** 2;
  return squares ** (-1 / shape.length) / (2 * Math.sqrt(Math.PI));
}

/** Narrower than this, a point's light would have no room beside its own pixel. */
const LEAST_SIGMA = 1;

/** The sigma, along each axis, of a Gaussian about as wide as the PSF's core. */
export function coreSigmas(psf: Pixels): number[] {
  return coreWidths(psf).map((width) => Math.max(LEAST_SIGMA, width / FWHM_PER_SIGMA));
}
