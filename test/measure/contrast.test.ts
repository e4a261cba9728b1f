import { expect } from 'chai';
import fc from 'fast-check';
import { globalContrast } from '../../lib';
import { expectProperty, expectRefusal } from '../support/assertions';
import { sum } from '../support/images';

describe('globalContrast', () => {
  it('counts a pixel at the mean with the dark ones', () => {
    expect(globalContrast([1, 2, 3])).to.equal(1);
  });

  it('follows its definition at any scale', () => {
    const counts = fc.array(fc.integer({ min: 1, max: 1000 }), { minLength: 1 });
    expectProperty(
      fc.property(counts, fc.integer({ min: -900, max: 1013 }), (values, exponent) => {
        const bright = sum(values.filter((value) => value * values.length > sum(values)));
        const scaled = values.map((value) => value * 2 ** exponent);
        expect(globalContrast(scaled)).to.be.closeTo(bright / (sum(values) - bright), 1e-9);
      }),
    );
  });

  it('takes constants, black skies and holes', () => {
    expect(globalContrast(new Array(10).fill(0.1))).to.equal(0);
    expect(globalContrast([0, 0, 5])).to.equal(Infinity);
    expect(globalContrast([1, NaN, 4, Infinity])).to.equal(4);
  });

  it('refuses an image that has no such ratio', () => {
    expectRefusal(() => globalContrast([-3, 1, 9]), 'image', '-3');
    expectRefusal(() => globalContrast([NaN]), 'finite pixel');
  });
});
