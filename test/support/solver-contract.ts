// What every solver that takes an image and a PSF owes its caller, whatever its update rule.
import { expect } from 'chai';
import type { NdArray } from 'ndarray';
import type { Restoration } from '../../lib';
import { expectClose, expectFresh, expectRefusal } from './assertions';
import { directConvolve } from './direct';
import { VECTOR_BACKENDS, byPrecision, describeEngines, type Engine } from './engines';
import {
  disguisesOf,
  hugeImage,
  imageOf,
  mapImage,
  peakOf,
  pointImage,
  randomImage,
  sum,
  valuesOf,
  withPixels,
} from './images';
import { SOLVER_BOUNDARIES, lopsidedPsf, rmsDifference, starField } from './scenes';

/** A solver with its own settings bound: enough work to sharpen a small picture, and no more. */
export type Solve = (image, psf, options?) => Restoration;

interface Promises {
  /** Data without negative pixels give a result without any. */
  nonNegative: boolean;
  /** The options under which a method that does not always keep the flux does so. */
  forFlux?: object;
  /** Options for more work, where a PSF larger than the image slows a method down. */
  forWidePsf?: object;
}

const { observed, psf, truth } = starField([18, 21], [5, 4]);
const warningsOf = (result: Restoration) => result.warnings.join('\n');

function checkResult(solve: Solve, engine: Engine, tolerance: number) {
  it('brings a blurred picture nearer the truth, and has nothing to warn of', () => {
    const result = solve(observed, psf, { boundary: 'periodic' });
    expect(rmsDifference(result.image, truth)).to.be.below(0.75 * rmsDifference(observed, truth));
    expect(result.backend).to.equal(engine.backend);
    expect(result.warnings).to.deep.equal([]);
  });

  it('leaves its input alone and returns an image that later calls do not touch', () => {
    const create = () => [withPixels(observed, [1, 1, NaN], [2, 2, -5]), withPixels(psf, [0, 0, -1e-4])];
    const inputs = create();
    const { image } = solve(inputs[0], inputs[1]);
    const values = valuesOf(image);
    solve(truth, psf);
    expectFresh(image, observed.shape, engine.precision);
    expect(valuesOf(image)).to.deep.equal(values);
    expect(inputs.map(valuesOf)).to.deep.equal(create().map(valuesOf));
  });

  it('gives the same result whatever ran before', () => {
    const first = solve(observed, psf).image;
    solve(withPixels(randomImage([23, 29], 1, 0, 1e20), [3, 3, NaN]), lopsidedPsf([7, 7]));
    expectClose(solve(observed, psf).image, first, 0);
  });

  it('treats views, integer dtypes and plain arrays as a contiguous copy', () => {
    const [image, kernel] = [
      [7, 6],
      [3, 4],
    ].map((shape) => mapImage(randomImage(shape, 1, 1, 127), Math.round));
    const [expected, kernels] = [solve(image, kernel).image, disguisesOf(kernel)];
    for (const [name, form] of Object.entries(disguisesOf(image))) {
      expectClose(solve(form, kernels[name]).image, expected, tolerance, name);
    }
  });

  it('normalises the PSF', () => {
    for (const scale of [7, 1e-30, 1e30]) {
      const scaled = mapImage(psf, (value) => value * scale);
      expectClose(solve(observed, scaled).image, solve(observed, psf).image, tolerance, `× ${scale}`);
    }
  });

  it('repairs negative wings of the PSF, with a warning', () => {
    const result = solve(observed, withPixels(psf, [0, 0, -1e-4], [4, 0, -1e-4]));
    expect(warningsOf(result)).to.match(/negative/i);
    expectClose(result.image, solve(observed, withPixels(psf, [0, 0, 0], [4, 0, 0])).image, 0.01);
  });

  it('refuses at once what cannot fit in memory', () => {
    expectRefusal(() => solve(hugeImage([1e5, 1e5]), psf), /\d GiB/);
  });
}

function checkBoundary(
  solve: Solve,
  boundary: string,
  tolerance: number,
  { nonNegative, forWidePsf }: Promises,
) {
  const expectSound = (image: NdArray, ceiling: number) => {
    const values = valuesOf(image);
    // One NaN makes both extremes NaN.
    for (const extreme of [Math.min(...values), Math.max(...values)])
      expect(extreme).to.be.within(nonNegative ? 0 : -ceiling, ceiling);
  };

  it('keeps an all-zero image at zero', () => {
    const blank = imageOf([9, 8], () => 0);
    expectClose(solve(blank, psf).image, blank, 0);
  });

  it('lets no pixel explode in wide empty regions', () => {
    const patch = imageOf([40, 37], ([y, x]) => (Math.hypot(y - 12, x - 14) < 4 ? 100 : 0));
    const { image } = solve(directConvolve(patch, psf, 'zero'), psf);
    expectSound(image, 300);
    expectSound(image.lo(26, 0), nonNegative ? 1e-3 : 1);
  });

  it('gives the same picture, scaled, for values near 1e-20 and 1e20', () => {
    for (const scale of [1e-20, 1e20]) {
      const { image } = solve(
        mapImage(observed, (value) => value * scale),
        psf,
      );
      expectClose(
        mapImage(image, (value) => value / scale),
        solve(observed, psf).image,
        tolerance,
        `× ${scale}`,
      );
    }
  });

  it('returns a point source to its own pixel, for odd and even images and PSFs', () => {
    for (const shape of [[15], [16], [13, 14], [14, 13], [9, 10, 11]]) {
      for (const lengths of [
        [1, 1, 1],
        [2, 4, 2],
        [3, 4, 5],
        [4, 3, 2],
      ]) {
        const at = shape.map((length, axis) => Math.floor(length / 2) - (axis % 2));
        const kernel = lopsidedPsf(lengths.slice(0, shape.length));
        const { image } = solve(directConvolve(pointImage(shape, at, 100), kernel, 'zero'), kernel);
        expect(peakOf(image), `[${shape}] with [${kernel.shape}]`).to.deep.equal(at);
      }
    }
  });

  it('undoes the shift of a PSF that is off its origin', () => {
    const kernel = withPixels(pointImage([5, 5], [1, 3], 0.6), [2, 2, 0.15], [1, 2, 0.25]);
    const { image } = solve(directConvolve(pointImage([14, 15], [6, 8], 100), kernel, 'zero'), kernel);
    expect(peakOf(image)).to.deep.equal([6, 8]);
    expectSound(image, 110);
  });

  it('takes a PSF larger than the image', () => {
    const kernel = lopsidedPsf([16, 21]);
    const blurred = directConvolve(
      pointImage([7, 8], [3, 4], 100),
      kernel,
      boundary === 'extend' ? 'zero' : (boundary as never),
    );
    const { image } = solve(blurred, kernel, forWidePsf);
    expect(peakOf(image)).to.deep.equal([3, 4]);
    expect(image.get(3, 4)).to.be.within(2 * blurred.get(3, 4), 110);
  });

  // Zeros beyond the edge are a step, which a flat picture is not.
  if (boundary !== 'zero') {
    it('keeps a flat picture flat at 1×1, 1×N and prime sizes', () => {
      for (const shape of [[1], [1, 1], [1, 17], [17, 1], [13, 11], [1, 1, 1], [3, 7, 5]]) {
        const flat = imageOf(shape, () => 42);
        expectClose(solve(flat, lopsidedPsf(shape.map(() => 3))).image, flat, 10 * tolerance, `[${shape}]`);
      }
    });
  }

  it('masks NaN and infinite pixels and fills them, with a warning', () => {
    const smooth = imageOf([18, 21], ([y, x]) => 100 + 10 * Math.sin(y / 3) * Math.cos(x / 4));
    const spoiled = withPixels(smooth, [8, 5, NaN], [9, 14, Infinity], [12, 10, -Infinity]);
    const result = solve(spoiled, psf);
    const mask = mapImage(spoiled, (value) => Number(Number.isFinite(value)));
    expect(warningsOf(result)).to.match(/\b3\b.*NaN/);
    expectClose(result.image, solve(smooth, psf, { mask }).image, tolerance);
    expectClose(result.image, solve(smooth, psf).image, 0.05);
  });

  it('ignores what masked pixels hold', () => {
    const mask = withPixels(
      imageOf(observed.shape, () => 3),
      [0, 0, 0],
      [4, 5, 0],
      [9, 9, 0],
    );
    const spoiled = withPixels(observed, [0, 0, 1e30], [4, 5, -1e30], [9, 9, NaN]);
    expectClose(solve(spoiled, psf, { mask }).image, solve(observed, psf, { mask }).image, tolerance);
  });

  it('stays finite inside a masked region wider than the PSF', () => {
    const holed = imageOf([30, 30], ([y, x]) => (Math.hypot(y - 15, x - 15) < 8 ? NaN : 50));
    expectSound(solve(holed, psf).image.lo(5, 5).hi(20, 20), 100);
  });

  it('leaves a background, given as a number or an image, out of the result', () => {
    const source = directConvolve(pointImage([16, 17], [8, 8], 5000), psf, 'zero');
    const sky = imageOf(source.shape, ([y, x]) => 10 + y + x);
    for (const background of [20, sky]) {
      const lit = mapImage(source, (value, i) => value + (background === sky ? sky.data[i] : 20));
      expect(sum(valuesOf(solve(lit, psf, { background }).image))).to.be.closeTo(5000, 750);
    }
  });
}

function checkNegativePixels(solve: Solve, forFlux: object) {
  it('adds no flux by clipping a sky that scatters about zero', () => {
    const sky = randomImage([24, 24], 5, -10, 10);
    const source = directConvolve(pointImage(sky.shape, [12, 12], 2000), psf, 'zero');
    const frame = mapImage(source, (value, i) => value + sky.data[i]);
    // Clipping would add about 1400.
    const { image } = solve(frame, psf, { boundary: 'periodic', ...forFlux });
    expect(sum(valuesOf(image))).to.be.closeTo(sum(valuesOf(frame)), 140);
  });

  it('lets no wild negative pixel spoil the rest', () => {
    const field = starField([40, 40], [5, 4]);
    const [clean, spoiled] = [field.observed, withPixels(field.observed, [5, 5, -1e9])].map((frame) =>
      solve(frame, field.psf).image.lo(15, 15),
    );
    expectClose(spoiled, clean, 0.01);
  });
}

function checkArguments(solve: Solve) {
  it('take the precision of the image, not of the PSF', () => {
    const { Float32Array: single, Uint16Array: counts } = disguisesOf(imageOf([3, 3], () => 1)) as never;
    const precisions = [solve(counts, psf), solve(single, psf), solve(observed, single), solve([1, 2], [1])];
    expect(precisions.map(({ image }) => image.dtype)).to.deep.equal([
      'float32',
      'float32',
      'float64',
      'float64',
    ]);
  });

  it('default to the extended boundary and a back end on vectors', () => {
    const result = solve(observed, psf);
    expect(result.backend).to.be.oneOf(VECTOR_BACKENDS);
    expectClose(result.image, solve(observed, psf, { boundary: 'extend' }).image, 0);
  });

  it('draw a warning about the origin when the PSF peaks in a corner', () => {
    const cornered = imageOf([9, 9], ([y, x]) =>
      Math.exp(-(Math.min(y, 9 - y) ** 2 + Math.min(x, 9 - x) ** 2)),
    );
    expect(warningsOf(solve(observed, cornered, { boundary: 'periodic' }))).to.match(/origin/);
  });

  it('must hold a usable PSF', () => {
    expectRefusal(() => solve(observed, withPixels(psf, [1, 1, NaN])), /psf/i, 'NaN');
    expectRefusal(() => solve(observed, withPixels(psf, [1, 1, Infinity])), /psf/i, /finite|Infinity/);
    for (const kernel of [[[0, 0]], [[1, -2]]]) expectRefusal(() => solve(observed, kernel), /psf/i, 'sum');
    for (const kernel of [[1], [[[1]]]]) expectRefusal(() => solve(observed, kernel), /psf/i, 'dimension');
    expectRefusal(() => solve(observed, []), /psf/i, 'empty');
  });

  it('must hold an image with a usable pixel', () => {
    expectRefusal(() => solve([], [1]), 'image', 'empty');
    expectRefusal(() => solve([NaN, Infinity], [1]), 'image');
    expectRefusal(() => solve([1, 2], [1], { mask: [0, 0] }), 'mask');
  });

  it('must have known options with valid values', () => {
    const invalid = {
      itterations: [5],
      boundary: ['nearest', 0],
      precision: ['half'],
      backend: ['gpu'],
      threads: [0, 1.5],
      mask: [[[1]], 'mask.fits'],
      background: [NaN, '5', [[1]], withPixels(observed, [0, 0, NaN])],
      gain: [0, -1, NaN],
      readNoise: [-1, NaN],
    };
    for (const [name, values] of Object.entries(invalid)) {
      for (const value of values) expectRefusal(() => solve(observed, psf, { [name]: value }), name);
    }
  });
}

export function describeSolverContract(
  name: string,
  solve: Solve,
  { nonNegative, forFlux = {}, forWidePsf = {} }: Promises,
) {
  const given =
    (fixed: object): Solve =>
    (image, kernel, options) =>
      solve(image, kernel, { ...fixed, ...options });

  describe(`the arguments of ${name}`, () => checkArguments(solve));
  describeEngines(name, (engine) => {
    const tolerance = byPrecision(engine, 1e-4, 1e-10);
    checkResult(given(engine), engine, tolerance);
    checkNegativePixels(given(engine), forFlux);
    for (const boundary of SOLVER_BOUNDARIES) {
      describe(`with the ${boundary} boundary`, () =>
        checkBoundary(given({ ...engine, boundary }), boundary, tolerance, { nonNegative, forWidePsf }));
    }
  });
}
