import { expect } from 'chai';
import fc from 'fast-check';
import {
  medianAndScatter,
  medianOf,
  normalisingScale,
  peakOf,
  quantile,
  rangeOf,
  scanOf,
  sortedSample,
} from '../../lib/image/statistics';
import { expectProperty } from '../support/assertions';

describe('pixel statistics', () => {
  const values = [10, NaN, -30, Infinity, 2, -Infinity];

  it('leave out what is not finite', () => {
    expect(rangeOf(values)).to.deep.equal({ min: -30, max: 10, nonFinite: 3 });
    expect([peakOf(values), peakOf([NaN])]).to.deep.equal([30, 0]);
    expect([...sortedSample(values)]).to.deep.equal([-30, 2, 10]);
  });

  it('scale any peak to about 1 by a power of two', () => {
    for (const peak of [1e-300, 1e-20, 0.7, 3, 1e20, 1e300]) {
      expect(peak * normalisingScale(peak)).to.be.within(0.5, 2);
      expect(normalisingScale(peak)).to.equal(2 ** Math.round(Math.log2(normalisingScale(peak))));
    }
    expect(normalisingScale(0)).to.equal(1);
    expect(normalisingScale(Number.MIN_VALUE)).to.be.below(Infinity);
  });

  it('sample every column even when the step equals the width', () => {
    const columns = Array.from({ length: 16 * 200 }, (_, i) => i % 16);
    const sample = sortedSample(columns, 200);
    expect([sample.length, new Set(sample).size]).to.deep.equal([200, 16]);
  });

  it('scan a long array across its chunks', () => {
    const ramp = Int16Array.from({ length: 5000 }, (_, i) => i - 100);
    expect(scanOf(ramp)).to.eql({ min: -100, max: 4899, nonFinite: 0, total: (5000 * (4899 - 100)) / 2 });
  });

  it('give the median that sorting does, with ties and NaN, and leave the list alone', () => {
    const number = fc.oneof(fc.nat(3), fc.nat(1e6), {
      arbitrary: fc.integer({ min: -50, max: -1 }),
      weight: 2,
    });
    const list = fc.array(number, { minLength: 1, maxLength: 300, size: 'max' });
    const property = fc.property(list, fc.nat(2), fc.nat(2), (numbers, unknown, ignored) => {
      const counted = [...new Array(unknown).fill(NaN), ...numbers];
      const given = [...counted, ...new Array(ignored).fill(1e9)];
      const sorted = Float64Array.from(counted).sort();
      const middle = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
      expect(medianOf(given, counted.length)).to.eql(middle);
      expect(given.slice(0, counted.length)).to.eql(counted);
    });
    expectProperty(property, 400);
    expect(medianOf([])).to.eql(NaN);
  });

  it('give a scatter that an outlier does not move', () => {
    expect(medianAndScatter(Float64Array.of(1, 1e9, 3, 5, 7))).to.eql([5, 2 / 0.6745]);
  });

  it('interpolate quantiles', () => {
    expect([0, 0.25, 0.5, 1].map((fraction) => quantile([0, 10, 30], fraction))).to.deep.equal([
      0, 5, 10, 30,
    ]);
  });
});
