import type { BackendName } from '../compute/workspace';
import type { Region } from '../image/region';
import type { Precision } from '../image/types';
import type { MethodSpec, MetricSpec, NoiseSpec, Study, StudyBoundary } from './file/study';
import type { StudyFailure } from './outcome';

/** The version of jobs and results, in a queue and in a journal. */
export const TRIAL_VERSION = 1;

/** All that decides the last bits of a result, besides the study. */
export interface Engine {
  /** The library's version. */
  library: string;
  backend: BackendName;
  /** A hash of the above and of what a small standard computation gives. */
  fingerprint: string;
  /** It took a study over from other engines, and was seen to give their bits. */
  continues?: true;
}

/** An engine, and how many of a study's results are its own. */
export type EngineShare = Engine & { trials: number };

export const isMixture = (engines: readonly Engine[]): boolean =>
  engines.filter(({ continues }) => !continues).length > 1;

/** Pixels by the SHA-256 of their bytes, which are row-major little-endian float64. */
export type Blobs = ReadonlyMap<string, Uint8Array>;

export interface BlobSource {
  blob: string;
  shape: number[];
}

/** A model of the library with its options, of which some may be `images`; or pixels that travel as a blob. */
export type Source =
  { model: string; options: Record<string, unknown>; images?: Record<string, BlobSource> } | BlobSource;

/** The names that a study gives to the parts of one trial. */
export type TrialIdentity = Omit<StudyFailure, 'error'>;

/** What a trial observes. The trials of all methods have the same. */
export interface FrameSpec {
  scene: Source;
  /** The study's own regions of the scene. */
  regions: Record<string, Region>;
  psf: Source;
  boundary: StudyBoundary;
  precision: Precision;
  noise: Omit<NoiseSpec, 'name'> & { seed: number };
  /** What the solver is told is the PSF. */
  solverPsf: {
    source: Source;
    noise?: { photons: number; readNoise: number; seed: number; photonNoise?: boolean };
  };
}

/** One trial, as plain JSON: no code and no paths. */
export interface TrialJob {
  version: typeof TRIAL_VERSION;
  /** Hexadecimal, and unique within a study. */
  id: string;
  identity: TrialIdentity;
  engine: Engine;
  frame: FrameSpec;
  method: MethodSpec;
  metrics: MetricSpec[];
  curveRegion?: string;
  /** What the result is to have besides its figures. */
  wants?: Partial<Record<keyof Extras, boolean>>;
}

/** What a result has on request. */
export interface Extras {
  /** The seconds at each point of the curve. */
  times?: number[];
  /** The settings that the method chose itself. */
  chosen?: Record<string, string | number | boolean>;
  /** A small picture of the restoration. */
  sample?: Thumbnail;
  /** The whole restoration as an NPY file, in base64. It is saved, and not put in the journal. */
  image?: string;
}

/** Row-major float32, in base64. */
export interface Thumbnail {
  shape: number[];
  data: string;
}

/** The relative error as a run went on, in lists of one length. The last point is that of the result. */
export interface ErrorCurve {
  iterations: number[];
  transforms: number[];
  errors: (number | null)[];
}

interface Attempt {
  /** The job's. */
  id: string;
  /** The solver's time. Only times differ from run to run. */
  seconds: number;
}

export interface FinishedTrial extends Attempt, Extras {
  status: 'ok';
  /** In the order of the study's metrics; `null` for a value that is not finite. */
  metrics: (number | null)[];
  iterations: number;
  transforms: number;
  stopReason: string;
  curve: ErrorCurve;
  warnings: string[];
}

export interface FailedTrial extends Attempt {
  status: 'failed';
  error: string;
  /** Its process died, which may not be the trial's fault, so the next run tries it again. */
  crashed?: true;
}

/** Plain JSON. */
export type TrialResult = FinishedTrial | FailedTrial;

/** A checked study, laid out as trials. */
export interface Plan {
  /** A hash of the study and of the pixels of its files. */
  id: string;
  /** With its defaults filled in. */
  study: Study;
  engine: Engine;
  /** The SHA-256 of each file, by its path as the study gives it. */
  files: Record<string, string>;
  blobs: Blobs;
  codes: Codes;
  /** In the order of results.csv: by scene, PSF, noise, solver's PSF, realisation and method. */
  jobs: TrialJob[];
}

/** What an executor is asked to do. */
export interface Batch {
  /** The plan's `id`. */
  studyId: string;
  /** The trials that have no result yet; never none. */
  jobs: readonly TrialJob[];
  blobs: Blobs;
  codes?: Codes;
  /** The result is in the journal when this returns. A repeat is ignored. If it throws, the executor must reject. */
  onResult(result: TrialResult): void;
  signal?: AbortSignal;
}

/** Runs trials somewhere. */
export interface Executor {
  /** Resolves when every job has had a result. Rejects with the signal's reason if aborted. Leaves nothing open. */
  run(batch: Batch): Promise<void>;
}

/** A method of the user's on this machine. It never travels with a job. */
export interface Code {
  module?: string;
  command?: string[];
  /** Where the study file is. */
  folder: string;
  /** In seconds. */
  timeout: number;
  /** The SHA-256 of the module, or of each file that the command's arguments name. */
  files: Record<string, string>;
}

/** By their hashes. */
export type Codes = ReadonlyMap<string, Code>;
