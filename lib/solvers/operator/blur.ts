import { paddedLength } from '../../compute/backend';
import { type Expression, Field, Signal } from '../../compute/expression';
import { placeImage, unwrappedLength, wrapKernel } from '../../compute/placement';
import { assign, assignSpectrum, fillMargin, foldMargin } from '../../compute/statements';
import type { BackendName, Workspace } from '../../compute/workspace';
import { storeTransfer } from '../../fourier/transfer';
import type { Pixels } from '../../image/types';
import { DirectConvolution } from '../../spatial/direct-convolution';
import { mirrorKernel } from '../../spatial/kernels';
import type { SolverBoundary } from '../problem/options';
import type { Operator } from './operator';

export type ConvolutionMethod = 'fft' | 'direct';

interface BlurSetting {
  psf: Pixels;
  shape: readonly number[];
  boundary: SolverBoundary;
  convolution: ConvolutionMethod;
}

/** The frame on which an image of this shape is restored; given a back end, with lengths that it transforms fast. */
export function solverFrame(
  shape: readonly number[],
  psf: readonly number[],
  boundary: SolverBoundary,
  backend?: BackendName,
): number[] {
  if (boundary === 'periodic') return [...shape];
  const lengths = shape.map((length, axis) => unwrappedLength(length, psf[axis], boundary === 'zero'));
  return backend ? lengths.map((length) => paddedLength(length, backend)) : lengths;
}

/**
 * Convolution with the PSF on a frame from {@link solverFrame}, whose first corner holds the image. Only that part
 * of a blurred scene means anything, and the adjoint's argument must be zero outside it. The scene includes the
 * margin, except for `'reflect'`, where the operator fills the margin itself. Overwrites `spare`.
 */
export function createBlur(workspace: Workspace, setting: BlurSetting, spare: Field): Operator {
  const { psf, shape, boundary, convolution } = setting;
  const periodic = convolution === 'fft' ? byTransforms(workspace, psf, spare) : bySums(workspace, psf);
  if (boundary !== 'reflect') return periodic;
  const [field, placement] = [new Field(), placeImage(shape, psf.shape, workspace.shape, 'reflect')];
  return {
    forward(scene) {
      const blurred = periodic.forward(field);
      return { ...blurred, load: [assign(field, scene), fillMargin(field, placement), ...blurred.load] };
    },
    adjoint(data) {
      const { load, apply, result } = periodic.adjoint(data);
      return { load, apply: [...apply, assign(field, result), foldMargin(field, placement)], result: field };
    },
    spectral: periodic.spectral && {
      ...periodic.spectral,
      fillMargin: (scene) => [fillMargin(scene, placement)],
      foldMargin: (scene) => [foldMargin(scene, placement)],
    },
  };
}

function byTransforms(workspace: Workspace, psf: Pixels, spare: Field): Operator {
  const signal = new Signal();
  const { pixels, spectrum } = signal;
  const transfer = storeTransfer(workspace, psf, spare, signal);
  const [forward, adjoint] = [spectrum.times(transfer), spectrum.timesConjugateOf(transfer)].map(
    (product) => (value: Expression) => ({
      load: [assign(pixels, value)],
      apply: [assignSpectrum(spectrum, product)],
      result: pixels,
    }),
  );
  return { forward, adjoint, spectral: { signal, transfer, fillMargin: () => [], foldMargin: () => [] } };
}

function bySums(workspace: Workspace, psf: Pixels): Operator {
  const fields = [new Field(), new Field()] as const;
  const [forward, adjoint] = [psf, mirrorKernel(psf)].map((kernel) => {
    const direct = new DirectConvolution(wrapKernel(kernel, workspace.shape), workspace.precision);
    const { statements, result } = direct.apply(...fields);
    return (value: Expression) => ({ load: [assign(fields[0], value)], apply: statements, result });
  });
  return { forward, adjoint };
}
