import { ADMM_TOTAL_VARIATION } from './baselines/admm-total-variation';
import { BLIND_RICHARDSON_LUCY } from './baselines/blind-richardson-lucy';
import { FISTA } from './baselines/fista';
import { HOGBOM_CLEAN } from './baselines/hogbom-clean';
import { LANDWEBER } from './baselines/landweber';
import { MAXIMUM_ENTROPY } from './baselines/maximum-entropy';
import { TIKHONOV_MILLER } from './baselines/tikhonov-miller';
import { VAN_CITTERT } from './baselines/van-cittert';
import type { Descriptor } from './descriptor';
import { IRLM } from './irlm';
import { MULLER } from './muller';
import { POSITIVE_ITERATIVE } from './positive-iterative';
import { RICHARDSON_LUCY } from './richardson-lucy';
import { VARYING_PSF } from './varying-psf/solver';
import { WIENER } from './wiener';

/** The solvers, as `deconvolve`, the command and studies name them. */
export type MethodName =
  | 'richardson-lucy'
  | 'muller'
  | 'positive-iterative'
  | 'wiener'
  | 'irlm'
  | 'varying-psf'
  | 'landweber'
  | 'van-cittert'
  | 'tikhonov-miller'
  | 'fista'
  | 'admm-total-variation'
  | 'maximum-entropy'
  | 'hogbom-clean'
  | 'blind-richardson-lucy';

export const METHODS: Record<MethodName, Descriptor> = {
  'richardson-lucy': RICHARDSON_LUCY,
  muller: MULLER,
  'positive-iterative': POSITIVE_ITERATIVE,
  wiener: WIENER,
  irlm: IRLM,
  'varying-psf': VARYING_PSF,
  landweber: LANDWEBER,
  'van-cittert': VAN_CITTERT,
  'tikhonov-miller': TIKHONOV_MILLER,
  fista: FISTA,
  'admm-total-variation': ADMM_TOTAL_VARIATION,
  'maximum-entropy': MAXIMUM_ENTROPY,
  'hogbom-clean': HOGBOM_CLEAN,
  'blind-richardson-lucy': BLIND_RICHARDSON_LUCY,
};
