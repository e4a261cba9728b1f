export type { Boundary } from './image/boundary';
export type {
  ComplexImage,
  FloatArray,
  FloatImage,
  Image,
  ImageLike,
  PerAxis,
  Precision,
} from './image/types';
export type { Notice } from './image/notices';
export type { EngineOptions } from './compute/backend';
export { releaseMemory } from './compute/backend';
export type { BackendName } from './compute/workspace';

export { fft, ifft, irfft, rfft } from './fourier/transforms';
export type { ComplexImageLike } from './fourier/transforms';

export * from './spatial';
export * from './psf';
export * from './simulate';
export * from './metrics';
export * from './measure';
export * from './solvers';
export type { Fit, NoiseReport, PointSource } from './automatic/options';
export { deconvolve } from './automatic/deconvolve';
export type { AutomaticOptions, Choices, Deconvolution, DeconvolveOptions } from './automatic/options';
