import type { FloatImage, Pixels, Precision } from '../image/types';
import type { Field } from './expression';
import type { Placement, Statement } from './statements';

/** An implementation of the engine: the native addon, WebAssembly SIMD, or plain JavaScript. */
export type BackendName = 'native' | 'wasm' | 'portable';

/** The periodic grid that a workspace computes on. */
export interface Frame {
  readonly shape: readonly number[];
  readonly precision: Precision;
}

/** Compiled statements. Running them allocates nothing. */
export type Program = () => void;

/** How values change on their way in or out: `value · scale + shift`, in double precision. */
export interface Rescaling {
  scale?: number;
  shift?: number;
}

export interface ReadOptions extends Rescaling {
  /** Where on the periodic frame to begin, if not at its first corner. */
  start?: readonly number[];
  /** An image of that shape and precision to fill, instead of a new one. */
  out?: FloatImage;
}

export interface WriteOptions extends Rescaling {
  /** By default the values go at the frame's first corner. */
  placement?: Placement;
  /** The value of positions that take none from the source. */
  fill?: number;
}

/** All that a back end provides: storage for fields on one frame, and programs over them. */
export interface Workspace extends Frame {
  readonly backend: BackendName;
  /** The whole-frame Fourier transforms run so far. */
  readonly transforms: number;
  /** Fills a stored field. Frequencies are in the order of NumPy's `rfftn`. */
  write(field: Field, source: Pixels, options?: WriteOptions): void;
  /** Copies out the first corner of a stored field. */
  read(field: Field, shape: readonly number[], options?: ReadOptions): FloatImage;
  compile(statements: readonly Statement[]): Program;
  /** Compiles statements and runs them once. */
  run(statements: readonly Statement[]): void;
  /** Gives a function that frees the fields first used, and the programs compiled, from now until it is called. */
  mark(): () => void;
  /** Gives the memory back for later calls. */
  dispose(): void;
}
