import { expect } from 'chai';
import { globalContrast } from '../../../lib';
import { gaussianPsf } from '../../../lib/psf';
import { richardsonLucy } from '../../../lib/solvers/methods/richardson-lucy';
import { estimateBlur } from '../../../lib/solvers/methods/varying-psf';
import { expectRefusal } from '../../support/assertions';
import { discScene, photographed, spots } from '../../support/blurred-scenes';
import { imageOf, mapImage } from '../../support/images';

describe('estimateBlur', () => {
  const shape = [160, 160];
  const disc = photographed(discScene(shape), 2);
  const scenes = {
    disc: discScene(shape),
    'step wedge': imageOf(shape, ([, x]) => 1000 * (1 + Math.floor(x / 40))),
    'tilted squares': imageOf(shape, ([y, x]) =>
      Math.sin((y + 0.4 * x) / 18) * Math.sin((x - 0.4 * y) / 18) > 0 ? 3000 : 500,
    ),
    'shaded plate with wires': imageOf(
      shape,
      ([y, x]) => 1000 + 5 * y + (x > 110 || x % 30 === 20 ? 2000 : 0),
    ),
  };

  for (const [name, scene] of Object.entries(scenes)) {
    it(`is within 15% by the edges of a noisy ${name}`, () => {
      for (const sigma of [1, 2, 3.5, 5])
        expect(estimateBlur(photographed(scene, sigma)).sigma / sigma, `sigma ${sigma}`).to.be.closeTo(
          1,
          0.15,
        );
    });
  }

  it('takes edges in lines, single planes and volumes', () => {
    for (const each of [[200], [1, 80, 80], [40, 40, 40]])
      expect(estimateBlur(photographed(discScene(each), 2)).sigma, `${each}`).to.be.closeTo(2, 0.3);
  });

  it('is not moved by units, a zero point or holes', () => {
    const { sigma } = estimateBlur(disc);
    expect(estimateBlur(mapImage(disc, (value) => 1e-20 * (value - 9000))).sigma).to.be.closeTo(sigma, 1e-6);
    expect(
      estimateBlur(mapImage(disc, (value, i) => (i % 97 && i > 3000 ? value : NaN))).sigma,
    ).to.be.closeTo(sigma, 0.1);
  });

  it('gives NaN and a warning when there is nothing to measure', () => {
    const cases = [
      ...(['edges', 'stars'] as const).map((method) =>
        estimateBlur(photographed(spots([64, 64], []), 1), { method }),
      ),
      ...(['edges', 'stars', 'contrast'] as const).flatMap((method) =>
        [
          [[7]],
          [
            [1, 1],
            [1, 1],
          ],
        ].map((image) => estimateBlur(image, { method })),
      ),
    ];
    for (const { sigma, warnings } of cases) expect([sigma, warnings.length]).to.deep.equal([NaN, 1]);
  });

  it('warns when edges are asked of narrow stars', () => {
    expect(estimateBlur(spots([64, 64], [[5000, 2, 30, 30]])).warnings.join()).to.contain("'stars'");
  });

  it('gives the width of stars along each axis', () => {
    const field = spots(
      [64, 96],
      [16, 48, 80].map((x) => [100 * x, 3, 30.4, x]),
      [2, 1],
    );
    const { fwhm, fwhmPerAxis, stars, warnings } = estimateBlur(field, { method: 'stars' });
    expect(fwhm).to.be.closeTo(3 * Math.SQRT2, 0.01);
    expect(fwhmPerAxis[0]).to.be.closeTo(6, 0.01);
    expect([stars.length, warnings]).to.deep.equal([3, []]);
  });

  it('returns the contrast curve and the width at its top', () => {
    const bars = photographed(
      imageOf([32, 96], ([, x]) => (x % 12 < 6 ? 3000 : 1000)),
      1.5,
    );
    const { sigma, curve, warnings } = estimateBlur(bars, { method: 'contrast', trials: 9 });
    const expected = curve.map(({ sigma }) =>
      globalContrast(
        richardsonLucy(bars, gaussianPsf({ sigma }), { iterations: 5, initial: 'observed' }).image,
      ),
    );
    expect(curve.map(({ contrast }) => contrast)).to.deep.equal(expected);
    expect(sigma).to.equal(curve[expected.indexOf(Math.max(...expected))].sigma);
    expect([curve.length, curve[0].sigma, curve[8].sigma, warnings]).to.deep.equal([9, 0.5, 10, []]);
    for (const sigmaRange of [
      [0.5, 1],
      [7, 10],
    ])
      expect(estimateBlur(bars, { method: 'contrast', trials: 3, sigmaRange }).warnings.join()).to.contain(
        'no maximum inside',
      );
  });

  it('refuses bad input', () => {
    expectRefusal(() => estimateBlur(disc, { method: 'magic' as never }), 'method', 'magic');
    expectRefusal(() => estimateBlur(disc, { trials: 5 }), 'edges', 'trials');
    expectRefusal(() => estimateBlur(disc, { method: 'contrast', sigmaRange: [3, 2] }), 'sigmaRange[1]');
    expectRefusal(() => estimateBlur(disc, { method: 'stars', saturation: NaN }), 'saturation');
    expectRefusal(() => estimateBlur([NaN]), 'finite pixel');
  });
});
