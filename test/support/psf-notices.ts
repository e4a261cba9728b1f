import { richardsonLucy } from '../../lib';
import { imageOf } from './images';

/** What a solver says of a PSF. */
export const noticesFor = (psf) =>
  richardsonLucy(
    imageOf([12, 12], () => 1),
    psf,
    { iterations: 0, boundary: 'periodic' },
  ).notices!;
