export type { ProblemOptions, SolverBoundary } from './problem/options';
export type { HistoryEntry, MetricName, Metrics } from './run/history';
export type { Progress, SearchProgress, SolverOptions } from './run/options';
export type { PlaneReport, Restoration, StopReason } from './run/restoration';
export type { CancelSignal } from './run/steps';
export type { StopRules } from './run/stopping';
export type { MethodName } from './methods/registry';
export type { MultiplicativeOptions } from './methods/multiplicative/update';
export { type IrlmHistoryEntry, type IrlmOptions, type IrlmRestoration, irlm } from './methods/irlm';
export { type MullerOptions, muller } from './methods/muller';
export { positiveIterative } from './methods/positive-iterative';
export type { PositiveIterativeOptions, PositiveIterativeRestoration } from './methods/positive-iterative';
export { type RichardsonLucyOptions, richardsonLucy } from './methods/richardson-lucy';
export * from './methods/varying-psf';
export { type WienerOptions, type WienerRestoration, wiener } from './methods/wiener';
export type { WienerPenalty } from './methods/wiener/balance';
export { type BlurOperator, type BlurOperatorOptions, blurOperator } from './operator/blur-operator';
export {
  type DefinedSolver,
  type SolverDefinition,
  type SolverProblem,
  defineSolver,
} from './methods/define';
export type { NonNegativeOptions, PenalisedRestoration } from './methods/baselines/common';
export { type SteppedOptions, landweber } from './methods/baselines/landweber';
export { vanCittert } from './methods/baselines/van-cittert';
export { type TikhonovMillerOptions, tikhonovMiller } from './methods/baselines/tikhonov-miller';
export { type FistaOptions, fista } from './methods/baselines/fista';
export { type AdmmTotalVariationOptions, admmTotalVariation } from './methods/baselines/admm-total-variation';
export {
  type MaximumEntropyOptions,
  type MaximumEntropyRestoration,
  maximumEntropy,
} from './methods/baselines/maximum-entropy';
export {
  type HogbomCleanOptions,
  type HogbomCleanRestoration,
  hogbomClean,
} from './methods/baselines/hogbom-clean';
export {
  type BlindRestoration,
  type BlindRichardsonLucyOptions,
  blindRichardsonLucy,
} from './methods/baselines/blind-richardson-lucy';
