import type { Expression, Field, Signal, Spectrum } from '../../compute/expression';
import type { Statement } from '../../compute/statements';

/**
 * One use of an operator. `load` takes in the argument and `apply` does the rest; an iteration can end between the
 * two, so that `load` shares a sweep with what came before it. `result` holds in the sweep that follows `apply`.
 */
export interface Application {
  load: Statement[];
  apply: Statement[];
  result: Expression;
}

/** A linear map from a scene to the data, written as statements for the engine. */
export interface Operator {
  forward(scene: Expression): Application;
  /** The data must be zero outside the image. */
  adjoint(data: Expression): Application;
  /** Only an operator that is a product of spectra has this. */
  readonly spectral?: SpectralForm;
}

/** An operator as `fillMargin` followed by a product with `transfer`, on the periodic frame. */
export interface SpectralForm {
  transfer: Spectrum;
  /** The signal that `forward` and `adjoint` use. It is free between their applications. */
  signal: Signal;
  /** Mirrors a scene into the margin, if the boundary does that. */
  fillMargin(scene: Field): Statement[];
  /** The adjoint of `fillMargin`. */
  foldMargin(scene: Field): Statement[];
}

/** The statements of an application that is not split between iterations. */
export function whole({ load, apply }: Application): Statement[] {
  return [...load, ...apply];
}
