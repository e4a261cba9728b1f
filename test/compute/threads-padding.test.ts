import { expect } from 'chai';
import fc from 'fast-check';
import { withWorkspace } from '../../lib/compute/backend';
import { Field, Scalar, Signal } from '../../lib/compute/expression';
import { assign, assignSpectrum, confine, sum } from '../../lib/compute/statements';
import { anySeed } from '../support/arbitraries';
import { expectClose, expectProperty } from '../support/assertions';
import { byPrecision, describeEngines } from '../support/engines';
import { randomImage } from '../support/images';

describeEngines('a sweep that skips the padding', (engine) => {
  /** Leaves values all over a signal, and then overwrites it with an image that fills only a corner. */
  const run = (shape: number[], extent: number[], seed: number, isConfined: boolean) =>
    withWorkspace({ shape, precision: engine.precision }, engine, (workspace) => {
      const [stale, corner, product, result] = [new Field(), new Field(), new Field(), new Field()];
      const [signal, total] = [new Signal(), new Scalar()];
      workspace.write(stale, randomImage(shape, seed, 1, 2));
      workspace.write(corner, randomImage(extent, seed + 1, 1, 2));
      const roundTrip = assignSpectrum(signal.spectrum, signal.spectrum);
      workspace.run([
        assign(signal.pixels, stale),
        roundTrip,
        ...(isConfined ? [confine(extent)] : []),
        assign(product, signal.pixels.times(corner)),
        sum(total, product),
        assign(signal.pixels, product),
        roundTrip,
        assign(result, signal.pixels),
      ]);
      return { total: total.value, images: [product, result].map((field) => workspace.read(field, shape)) };
    });

  it('gives the values and the sums of one that does not', () => {
    const axis = fc.tuple(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 0, max: 14 }));
    const property = fc.property(fc.array(axis, { minLength: 1, maxLength: 3 }), anySeed, (axes, seed) => {
      const [shape, extent] = [axes.map(([size, padding]) => size + padding), axes.map(([size]) => size)];
      const [whole, confined] = [false, true].map((isConfined) => run(shape, extent, seed, isConfined));
      expect(confined.total).to.equal(whole.total).and.be.above(0);
      expectClose(confined.images[0], whole.images[0], 0);
      expectClose(confined.images[1], whole.images[0], byPrecision(engine, 1e-5, 1e-13));
    });
    expectProperty(property, engine.backend === 'portable' ? 3 : 12);
  });
});
