import { caller, misplaced } from '../image/notices';
import { checkPerAxis } from '../image/options';
import type { PerAxis } from '../image/types';

export const FWHM_PER_SIGMA = 2 * Math.sqrt(2 * Math.LN2);

/** The width of a Gaussian in pixels, given in exactly one of two ways. */
export interface GaussianWidth {
  /** The standard deviation. */
  sigma?: PerAxis;
  /** The full width at half maximum, 2.355 times `sigma`. */
  fwhm?: PerAxis;
}

/** The standard deviation along each axis. Without `axes`, a list sets their number, and one number means two. */
export function readSigmas({ sigma, fwhm }: GaussianWidth, owner: string, axes?: number): number[] {
  if ((sigma === undefined) === (fwhm === undefined))
    throw misplaced`${caller(owner)} needs exactly one of {sigma} and {fwhm}; received ${sigma === undefined ? 'neither' : 'both'}.`;
  const [name, width, unit] = sigma === undefined ? ['fwhm', fwhm!, FWHM_PER_SIGMA] : ['sigma', sigma, 1];
  const count = axes ?? (Array.isArray(width) ? Math.max(1, Math.min(3, width.length)) : 2);
  return checkPerAxis(width, name, count, { above: 0 }).map((value) => value / unit);
}
