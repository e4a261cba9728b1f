import type { Descriptor } from './descriptor';
import { IRLM } from './irlm';
import { MULLER } from './muller';
import { POSITIVE_ITERATIVE } from './positive-iterative';
import { RICHARDSON_LUCY } from './richardson-lucy';
import { VARYING_PSF } from './varying-psf/solver';
import { WIENER } from './wiener';

/** The solvers, as `deconvolve`, the command and studies name them. */
export type MethodName =
  'richardson-lucy' | 'muller' | 'positive-iterative' | 'wiener' | 'irlm' | 'varying-psf';

export const METHODS: Record<MethodName, Descriptor> = {
  'richardson-lucy': RICHARDSON_LUCY,
  muller: MULLER,
  'positive-iterative': POSITIVE_ITERATIVE,
  wiener: WIENER,
  irlm: IRLM,
  'varying-psf': VARYING_PSF,
};
