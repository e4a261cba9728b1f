export type { ContrastPoint } from './contrast-search';
export { estimateBlur } from './estimate-blur';
export type { BlurEstimate, BlurStar, EstimateBlurOptions } from './estimate-blur';
export { varyingPsfRichardsonLucy } from './solver';
export type { VaryingPsfHistoryEntry, VaryingPsfOptions, VaryingPsfRestoration } from './solver';
