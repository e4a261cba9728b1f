export { apertureFlux } from './stars/aperture';
export type { ApertureOptions } from './stars/aperture';
export { globalContrast } from './contrast';
export { measureStar } from './stars/star';
export type { MeasureStarOptions, StarMeasurement } from './stars/star';
export { measurePsf } from './psf-from-stars/measure';
export type { MeasuredPsf, MeasurePsfOptions, PsfStar } from './psf-from-stars/measure';
