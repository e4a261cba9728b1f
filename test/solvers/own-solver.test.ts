import { expect } from 'chai';
import fc from 'fast-check';
import ndarray from 'ndarray';
import { blurOperator, defineSolver, richardsonLucy } from '../../lib';
import { anySeed, anyShapePair } from '../support/arbitraries';
import { expectClose, expectProperty, expectRefusal } from '../support/assertions';
import { directConvolve } from '../support/direct';
import { byPrecision, describeEngines } from '../support/engines';
import { imageOf, mapImage, randomImage, sum, valuesOf, withPixels } from '../support/images';
import { describeIterationContract, transformsPerIteration } from '../support/iteration-contract';
import { defineRichardsonLucy } from '../support/own-solver';
import { SOLVER_BOUNDARIES, starField } from '../support/scenes';

const ownRichardsonLucy = defineRichardsonLucy(defineSolver);
const dot = (a, b) => sum(valuesOf(a).map((value, i) => value * b.data[i]));
const { observed, psf } = starField([18, 21], [5, 4]);

describeEngines('blurOperator', (engine) => {
  const tolerance = byPrecision(engine, 1e-5, 1e-12);

  it('is the direct convolution, and has an exact adjoint, for any shapes and boundary', () => {
    expectProperty(
      fc.property(
        anyShapePair,
        fc.constantFrom(...SOLVER_BOUNDARIES),
        anySeed,
        ([shape, lengths], boundary, seed) => {
          const taps = randomImage(lengths, seed, 0.1, 1);
          const total = sum(valuesOf(taps));
          const blur = blurOperator(taps, shape, { ...engine, boundary });
          const [scene, data] = [blur.sceneShape, shape].map((own, i) =>
            randomImage(own, seed + 1 + i, 0, 1),
          );
          const image = blur.forward(scene);
          const unit = mapImage(taps, (value) => value / total);
          const direct =
            boundary === 'extend'
              ? directConvolve(scene, unit, 'zero')
                  .lo(...lengths.map((n) => n - 1 - (n >> 1)))
                  .hi(...shape)
              : directConvolve(scene, unit, boundary);
          expectClose(image, direct, tolerance, '', 1);
          expectClose([dot(scene, blur.adjoint(data))], [dot(data, image)], tolerance, '', data.size);
          blur.dispose();
        },
      ),
    );
  });
});

describe('a blur operator', () => {
  it('refuses a wrong shape, and any use after it is disposed of', () => {
    const blur = blurOperator(psf, observed.shape);
    expectRefusal(() => blur.forward(observed), 'scene', /22.*24/);
    expectRefusal(() => blur.adjoint([[1]]), 'data', /18.*21/);
    blur.dispose();
    blur.dispose();
    expect(() => blur.adjoint(observed)).to.throw(/disposed/);
  });

  it('fills an earlier result, even its own input, and no other kind of array', () => {
    const blur = blurOperator(psf, observed.shape, { boundary: 'reflect' });
    const once = blur.forward(observed);
    const twice = blur.forward(once);
    expect(blur.forward(once, once)).to.equal(once);
    expectClose(once, twice, 0);
    for (const out of [psf, once.step(-1, 1), ndarray(new Float32Array(once.size), once.shape)])
      expectRefusal(() => blur.adjoint(observed, out as never), 'out');
    blur.dispose();
  });

  it('outlives other calls and operators', () => {
    const [first, second] = [0, 1].map(() => blurOperator(psf, observed.shape));
    const expected = first.adjoint(observed);
    first.dispose();
    richardsonLucy(randomImage([90, 90], 1, 1, 2), psf, { iterations: 1 });
    expectClose(second.adjoint(observed), expected, 0);
    second.dispose();
  });
});

describeEngines('Richardson–Lucy by defineSolver', (engine) => {
  const frames = {
    plain: [observed, {}],
    'with holes and a background': [withPixels(observed, [3, 3, NaN], [0, 7, NaN]), { background: 2 }],
    'as a stack': [imageOf([2, 18, 21], ([k, y, x]) => observed.get(y, x) * (1 + 50 * k)), {}],
  } as const;
  for (const boundary of SOLVER_BOUNDARIES) {
    it(`equals the built-in one with the ${boundary} boundary`, () => {
      for (const [name, [image, options]] of Object.entries(frames)) {
        const [own, builtIn] = [ownRichardsonLucy, richardsonLucy].map((solve) =>
          solve(image, psf, { ...engine, ...options, boundary, iterations: 15 }),
        );
        const tolerance = byPrecision(engine, 1e-4, 1e-11);
        expectClose(own.image, builtIn.image, tolerance, name);
        const [norms, expected] = [own, builtIn].map((result) =>
          (result['planes']?.[1] ?? result).history.map((entry) => entry.residualNorm),
        );
        expectClose(norms, expected, tolerance, name);
      }
    });
  }
});

describeIterationContract('a defined solver', ownRichardsonLucy);

describe('defineSolver', () => {
  it('counts the transforms, and shares the model with the history', () => {
    expect(transformsPerIteration(ownRichardsonLucy, {})).to.equal(4);
  });

  it('gives the rule its own options, and checks them', () => {
    const add = defineSolver({
      name: 'add',
      options: { amount: 1, iterations: 3 },
      start:
        ({ estimate }, { amount }) =>
        () =>
          estimate.data.forEach((value, i) => (estimate.data[i] = value + amount)),
    });
    expectClose(add([5, 5], [1]).image, [8, 8], 1e-12);
    expectClose(add([5, 5], [1], { amount: -4, iterations: 2 }).image, [-3, -3], 1e-12);
    expectRefusal(() => add([5], [1], { amount: '2' } as never), 'amount');
    expectRefusal(() => add([5], [1], { amout: 2 } as never), 'amout', 'amount');
  });

  it('names what is wrong with a definition', () => {
    const run = (definition) => () =>
      defineSolver({ name: 'mine', start: () => () => {}, ...definition })(observed, psf);
    expectRefusal(run({ name: '' }), 'name');
    expectRefusal(run({ start: undefined }), 'start');
    expectRefusal(run({ options: { mask: 1 } }), 'mask');
    expectRefusal(run({ start: () => {} }), 'mine', 'step');
    expectRefusal(run({ start: () => async () => {} }), 'mine', 'asynchronous');
    expect(
      run({
        start:
          ({ estimate }) =>
          () =>
            estimate.data.fill(NaN),
      })().warnings.join(),
    ).to.match(/NaN.*diverged/);
  });
});
