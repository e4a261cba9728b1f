import { expect } from 'chai';
import fc from 'fast-check';
import { withWorkspace } from '../../lib/compute/backend';
import { Field } from '../../lib/compute/expression';
import { assign } from '../../lib/compute/statements';
import { createBlur, solverFrame } from '../../lib/solvers/operator/blur';
import { whole } from '../../lib/solvers/operator/operator';
import { anySeed, anyShapePair } from '../support/arbitraries';
import { expectClose, expectProperty } from '../support/assertions';
import { directConvolve } from '../support/direct';
import { byPrecision, describeEngines } from '../support/engines';
import { randomImage, sum, valuesOf } from '../support/images';
import { SOLVER_BOUNDARIES, lopsidedPsf } from '../support/scenes';

function dot(a, b) {
  const right = valuesOf(b);
  return sum(valuesOf(a).map((value, i) => value * right[i]));
}

/** Blurs a random scene, and spreads random data back. With 'extend' the scene fills the whole frame. */
function applyBoth(engine, { boundary, convolution }, shape, psfShape, seed) {
  const frame = solverFrame(shape, psfShape, boundary, convolution === 'fft' ? engine.backend : undefined);
  const psf = lopsidedPsf(psfShape, seed);
  const scene = randomImage(boundary === 'extend' ? frame : shape, seed + 1);
  const data = randomImage(shape, seed + 2);
  return withWorkspace({ shape: frame, precision: engine.precision }, engine, (workspace) => {
    const field = new Field();
    const blur = createBlur(workspace, { psf, shape, boundary, convolution }, field);
    const apply = (application, input, outputShape) => {
      workspace.write(field, input);
      workspace.run([...whole(application), assign(field, application.result)]);
      return workspace.read(field, outputShape);
    };
    const blurred = apply(blur.forward(field), scene, shape);
    return { psf, scene, data, blurred, spread: apply(blur.adjoint(field), data, scene.shape) };
  });
}

describeEngines('the blur operator', (engine) => {
  const tolerance = byPrecision(engine, 2e-6, 1e-14);

  for (const form of SOLVER_BOUNDARIES.flatMap((boundary) =>
    ['fft', 'direct'].map((convolution) => ({ boundary, convolution })),
  )) {
    const { boundary, convolution } = form;
    it(`has the right adjoint with the ${boundary} boundary, ${convolution}: ⟨Ax, y⟩ = ⟨x, Aᵀy⟩`, () => {
      const property = fc.property(anyShapePair, anySeed, ([shape, psfShape], seed) => {
        const { scene, data, blurred, spread } = applyBoth(engine, form, shape, psfShape, seed);
        expect(dot(blurred, data)).to.be.closeTo(dot(scene, spread), tolerance * Math.sqrt(data.size));
      });
      expectProperty(property, 12);
    });

    it(`equals the direct sum with the ${boundary} boundary, ${convolution}`, () => {
      const shape = [11, 14];
      const { psf, scene, blurred } = applyBoth(engine, form, shape, [4, 7], 5);
      const expected = directConvolve(scene, psf, boundary === 'extend' ? 'periodic' : boundary);
      expectClose(blurred, expected.hi(...shape), tolerance, '', 1);
    });
  }
});
