import type { SolverName } from '../../automatic/solvers';
import type { Region } from '../../image/region';
import type { Precision } from '../../image/types';

// These types describe a study that schema/study.schema.json has checked and filled with its defaults.

export type StudyBoundary = 'periodic' | 'reflect' | 'zero';

/** The options are those of the model, or of `readImage`. */
export interface SourceSpec {
  name: string;
  model?: string;
  file?: string;
  options: Record<string, unknown>;
}

export interface SceneSpec extends SourceSpec {
  regions: Record<string, Region>;
}

export interface NoiseSpec {
  name: string;
  photons: number;
  readNoise: number;
  background: number;
}

/** Without a model or a file it is the true PSF, some of whose options `options` replaces. */
export interface SolverPsfSpec extends SourceSpec {
  /** `'image'` stands for the photons and the read-out noise of the image. */
  noise?: 'image' | { photons: number; readNoise: number };
}

export interface MethodSpec {
  name: string;
  method: SolverName;
  options: Record<string, unknown>;
}

export interface MetricSpec {
  name: string;
  metric: 'relativeError' | 'rmse' | 'psnr' | 'ssim' | 'snrImprovement' | 'phaseError' | 'fluxRatio';
  region?: string;
  options: Record<string, unknown>;
}

export interface Study {
  version: 1;
  title?: string;
  seed: number;
  realisations: number;
  backend: 'auto' | 'wasm' | 'portable';
  precision: Precision;
  boundary: StudyBoundary;
  scenes: SceneSpec[];
  psfs: SourceSpec[];
  noise: NoiseSpec[];
  solverPsfs: SolverPsfSpec[];
  methods: MethodSpec[];
  metrics: MetricSpec[];
  curveRegion?: string;
}
