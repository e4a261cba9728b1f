import type { BlockGrid } from './blocks';
import {
  type Complex,
  type Expression,
  type Field,
  type Operand,
  type Scalar,
  type Signal,
  type Spectrum,
  type Variable,
  toExpression,
} from './expression';
import type { TapPlane } from './taps';

/**
 * Where each position of a frame takes its value from, axis by axis: an index into the source, or `NOWHERE`.
 */
export type Placement = readonly Int32Array[];

export interface Assignment {
  kind: 'assign';
  targets: readonly (Field | Variable)[];
  values: readonly Expression[];
}

export interface Summation {
  kind: 'sum';
  target: Scalar;
  value: Expression;
}

export interface MarginUpdate {
  kind: 'fillMargin' | 'foldMargin';
  field: Field;
  placement: Placement;
}

export interface Stencil {
  kind: 'stencil';
  target: Field;
  source: Field;
  planes: readonly TapPlane[];
}

/** Fills a grid's table with the variance that the noise in `source` gives to each coefficient. */
export interface BlockMeasure {
  kind: 'measureBlocks';
  grid: BlockGrid;
  source: Field;
  /** How many times each cell is averaged with its neighbours. */
  smoothing: number;
}

/**
 * Shrinks each block of `source` but for its mean, and adds it to `total` with a weight, which goes to `weights`.
 * A coefficient `c` of variance `v` is kept if `c² > factor · v`; or, given a `guide` whose coefficient is `p`, it is
 * scaled by `p² / (p² + factor · v)`. The weight is `emphasis` over the variance that the block lets through.
 */
export interface BlockShrink {
  kind: 'shrinkBlocks';
  grid: BlockGrid;
  /** How many blocks start in each side's length. */
  overlap: number;
  source: Field;
  guide?: Field;
  total: Field;
  weights: Field;
  factor: number;
  emphasis: number;
}

export interface Confinement {
  kind: 'confine';
  extent: readonly number[];
}

/** One step of a program. Statements take effect in order, however a back end fuses them. */
export type Statement =
  Assignment | Summation | MarginUpdate | Stencil | BlockMeasure | BlockShrink | Confinement;

export function assign(target: Field | Variable, value: Operand): Statement {
  return { kind: 'assign', targets: [target], values: [toExpression(value)] };
}

export function assignSpectrum(target: Spectrum, value: Complex): Statement {
  return { kind: 'assign', targets: [target.re, target.im], values: [value.re, value.im] };
}

/** Adds `value` over the frame, or over all frequencies, the mirrored ones that are not stored included. */
export function sum(target: Scalar, value: Expression): Statement {
  return { kind: 'sum', target, value };
}

/** Stores the Fourier transform of `value`, by way of `signal`. */
export function storeTransform(target: Spectrum, value: Expression, signal: Signal): Statement[] {
  return [assign(signal.pixels, value), assignSpectrum(target, signal.spectrum)];
}

/**
 * Begins a sweep over pixels, with the promise that all it assigns and sums is zero outside a box at the frame's first
 * corner. A back end may then skip the padding.
 */
export function confine(extent: readonly number[]): Statement {
  return { kind: 'confine', extent };
}

/** Direct convolution of one stored field into another, with the taps of at least one plane. */
export function stencil(target: Field, source: Field, planes: readonly TapPlane[]): Statement {
  return { kind: 'stencil', target, source, planes };
}

/** Copies into each position the one that `placement` names, which must name itself. */
export function fillMargin(field: Field, placement: Placement): Statement {
  return { kind: 'fillMargin', field, placement };
}

/** The adjoint of {@link fillMargin}: adds each position of the margin onto its source, and clears it. */
export function foldMargin(field: Field, placement: Placement): Statement {
  return { kind: 'foldMargin', field, placement };
}
