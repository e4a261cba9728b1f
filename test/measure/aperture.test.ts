import { expect } from 'chai';
import fc from 'fast-check';
import { apertureFlux } from '../../lib';
import { expectProperty, expectRefusal } from '../support/assertions';
import { imageOf, pointImage, withPixels } from '../support/images';

describe('apertureFlux', () => {
  const flat = imageOf([21, 23], () => 3);
  const between = (min, max) => fc.double({ min, max, noNaN: true });

  it('is the area of the circle on a flat image', () => {
    expectProperty(
      fc.property(between(9, 11), between(9, 11), between(0.01, 9.5), (y, x, radius) => {
        expect(apertureFlux(flat, { centre: [y, x], radius })).to.be.closeTo(
          3 * Math.PI * radius ** 2,
          1e-10,
        );
      }),
      100,
    );
  });

  it('weights a pixel by its overlap', () => {
    const pixel = pointImage([9, 9], [3, 5]);
    expect(apertureFlux(pixel, { centre: [3.5, 4.5], radius: 1 })).to.be.closeTo(Math.PI / 4, 1e-14);
    const segment = Math.acos(0.5 / 0.6) * 0.36 - 0.5 * Math.sqrt(0.11);
    expect(apertureFlux(pixel, { centre: [3, 4], radius: 0.6 })).to.be.closeTo(segment, 1e-14);
  });

  it('subtracts the sky, in spite of a star and a NaN in the annulus', () => {
    const field = withPixels(flat, [10, 10, 103], [10, 17, 900], [3, 10, NaN]);
    expect(apertureFlux(field, { centre: [10, 10], radius: 2.5, annulus: [5, 15] })).to.be.closeTo(
      100,
      1e-10,
    );
  });

  it('is NaN only if the circle touches a NaN', () => {
    const holed = withPixels(flat, [12, 12, NaN]);
    expect(apertureFlux(holed, { centre: [10, 10], radius: 2 })).to.be.closeTo(12 * Math.PI, 1e-10);
    expect(apertureFlux(holed, { centre: [10, 10], radius: 2.2 })).to.satisfy(Number.isNaN);
  });

  it('refuses a circle that leaves the image, and an annulus that overlaps it or is empty', () => {
    expectRefusal(() => apertureFlux(flat, { centre: [1, 10], radius: 2 }), 'inside', '[1, 10]');
    expectRefusal(() => apertureFlux(flat, { centre: [9, 9], radius: 3, annulus: [2, 5] }), 'annulus[0]');
    expectRefusal(() => apertureFlux(flat, { centre: [9, 9], radius: 3, annulus: [40, 50] }), 'annulus');
    expectRefusal(() => apertureFlux(flat, { radius: 3 } as never), 'centre');
  });
});
