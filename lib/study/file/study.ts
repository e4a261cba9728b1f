import type { SolverName } from '../../automatic/solvers';
import type { BackendName } from '../../compute/workspace';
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
  /** With `false`, the read-out noise is all. */
  photonNoise?: boolean;
}

/** Without a model or a file it is the true PSF, some of whose options `options` replaces. */
export interface SolverPsfSpec extends SourceSpec {
  /** `'image'` stands for the photons and the read-out noise of the image. */
  noise?: 'image' | { photons: number; readNoise: number };
}

/** A method as a job has it: one of the library's, or one of the user's own by the hash of its code. */
export interface MethodSpec {
  name: string;
  method?: SolverName;
  code?: string;
  options: Record<string, unknown>;
}

/** A method as a study has it. One with a sweep has been replaced by one for each setting. */
export interface StudyMethod extends MethodSpec {
  module?: string;
  command?: string[];
  /** In seconds. */
  timeout?: number;
  sweep?: Record<string, unknown[]>;
  /** The name of the method whose sweep it is a setting of. */
  family?: string;
}

export interface MetricSpec {
  name: string;
  metric: string;
  region?: string;
  options: Record<string, unknown>;
}

export interface Study {
  version: 1;
  title?: string;
  seed: number;
  realisations: number;
  backend: 'auto' | BackendName;
  precision: Precision;
  boundary: StudyBoundary;
  scenes: SceneSpec[];
  psfs: SourceSpec[];
  noise: NoiseSpec[];
  solverPsfs: SolverPsfSpec[];
  methods: StudyMethod[];
  metrics: MetricSpec[];
  curveRegion?: string;
  /** The first so many realisations choose each sweep's best setting by this metric, and the others are reported. */
  tuning?: { realisations: number; metric?: string };
}
