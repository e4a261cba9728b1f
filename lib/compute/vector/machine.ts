import type { Sweep } from '../sweep';
import type { Program } from '../workspace';
import type { Arena } from './arena';
import type { Heap } from './heap';
import type { KernelCall, KernelSource } from './kernels/kernel';
import type { Reach } from './kernels/reach';
import type { Layout } from './layout';

/** Runs a kernel. For one task of a pass, the arguments are `(task, scratch, words)`. */
export type TaskRoutine = (a: number, b: number, c: number) => void;

/** The arguments that say where a task's vectors are. */
export const EXTENT = ['taskBytes', 'runs', 'runStep', 'runBytes'] as const;
export type Extent = Record<(typeof EXTENT)[number], number>;

/** A sweep's arithmetic on one band or strip, which is `runs` runs of `runBytes` in a stored field. */
export interface Pointwise extends Reach, Extent {
  sweep: Sweep;
  /** For each of the sweep's fields; for a signal's pixels, the offset of its band in scratch memory. */
  fields: number[];
  scalars: number;
  /** A vector of float64 for each task and sum, to be cleared before the pass and added up after it. */
  partialSums: number;
  /** A pair for each task: how many times each lane counts, 0 for a spare one. It is 0 if all count once. */
  weights: number;
  /** The offset in scratch memory from which the kernel may use it. */
  work: number;
}

/** A pass whose arguments and scratch memory are in place. */
export interface PlacedPass {
  tasks: number;
  threads: number;
  kernels: readonly KernelSource[];
  /** The address of each kernel's arguments. */
  words: readonly number[];
  /** The first thread's scratch memory, and the bytes from there to the next one's. */
  scratch: number;
  scratchStep: number;
  /** The work, as the pixels of a sweep with transforms that would take as long. */
  pixels: number;
}

/** What one workspace compiles with. */
export interface Site {
  machine: Machine;
  arena: Arena;
  layout: Layout;
  requestedThreads: number | undefined;
}

/** All that differs between the back ends on vectors: where kernels come from, their memory, and their threads. */
export interface Machine {
  readonly name: 'wasm' | 'native';
  readonly vectorBytes: number;
  /** Whether kernels are made at run time, and so can have their sizes as constants. */
  readonly generatesCode: boolean;
  readonly heap: Heap;
  /** The calling thread included. */
  readonly mostThreads: number;
  load(kernel: KernelSource): { run: TaskRoutine };
  pointwise(job: Pointwise, site: Site): KernelCall & { workBytes: number };
  compile(pass: PlacedPass, site: Site): Program;
}
