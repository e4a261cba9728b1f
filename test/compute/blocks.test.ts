import fc from 'fast-check';
import { withWorkspace } from '../../lib/compute/backend';
import { BlockGrid } from '../../lib/compute/blocks';
import { Field } from '../../lib/compute/expression';
import { assign } from '../../lib/compute/statements';
import { anySeed } from '../support/arbitraries';
import { expectClose, expectProperty } from '../support/assertions';
import { byPrecision, describeEngines } from '../support/engines';
import { imageOf, mapImage, positionsOf, randomImage, sum } from '../support/images';

function shrink(engine, { source, noise, guide = undefined }, side: number, factor: number) {
  const { shape } = source;
  return withWorkspace(
    { shape: shape.map((n) => n + 3), precision: engine.precision },
    engine,
    (workspace) => {
      const [fields, grid] = [[1, 2, 3, 4, 5].map(() => new Field()), new BlockGrid(shape, side)];
      [source, noise, guide ?? source].forEach((image, i) => workspace.write(fields[i], image, { fill: 99 }));
      const [total, weights] = fields.slice(3);
      workspace.run([
        { kind: 'measureBlocks', grid, source: fields[1], smoothing: 1 },
        {
          kind: 'shrinkBlocks',
          grid,
          overlap: 2,
          source: fields[0],
          guide: guide && fields[2],
          total,
          weights,
          factor,
          emphasis: 1,
        },
        assign(total, total.over(weights.atLeast(1e-30))),
      ]);
      return workspace.read(total, shape);
    },
  );
}

/** The definition, a block and a coefficient at a time, for blocks of 4 at steps of 2. */
function slowShrink({ source, noise, guide }, factor: number) {
  const { shape } = source;
  const inBlock = positionsOf(shape.map(() => 4));
  const basis = (k: number[], at: number[]) =>
    k.reduce(
      (product, f, axis) =>
        product * Math.sqrt((f ? 2 : 1) / 4) * Math.cos((Math.PI * (at[axis] + 0.5) * f) / 4),
      1,
    );
  const mirror = (i: number, n: number) =>
    i < 0 ? mirror(-1 - i, n) : i >= n ? mirror(2 * n - 1 - i, n) : i;
  const transform = (image, start: number[]) =>
    inBlock.map((k) =>
      sum(
        inBlock.map(
          (at) => basis(k, at) * image.get(...at.map((i, axis) => mirror(start[axis] + i, shape[axis]))),
        ),
      ),
    );
  const cells = shape.map((n) => Math.ceil(n / 4) + 1);
  const starts = positionsOf(cells.map((n) => 2 * n)).map((at) => at.map((i) => 2 * i - 4));
  const cellOf = (start: number[]) => start.map((i) => Math.floor(i / 4) + 1);
  const [noises, total, weights] = [
    starts.map((start) => transform(noise, start)),
    imageOf(shape, () => 0),
    imageOf(shape, () => 0),
  ];
  for (const start of starts) {
    const near = positionsOf(shape.map(() => 3)).flatMap((step) => {
      const cell = cellOf(start).map((i, axis) => Math.max(0, Math.min(cells[axis] - 1, i + step[axis] - 1)));
      return noises.filter((_, i) => `${cellOf(starts[i])}` === `${cell}`);
    });
    const variances = inBlock.map((_, k) => sum(near.map((block) => block[k] ** 2)) / near.length);
    const [coefficients, guides] = [transform(source, start), transform(guide ?? source, start)];
    const gains = guides.map((p, k) =>
      k === 0
        ? 1
        : guide
          ? p ** 2 / (p ** 2 + factor * variances[k])
          : Number(p ** 2 > factor * variances[k]),
    );
    const trust = 1 / sum(gains.map((gain, k) => gain ** 2 * variances[k]));
    for (const at of inBlock) {
      const weight = at.reduce(
        (product, i) => product * (at.length < 3 ? 1 : Math.sin((Math.PI * (i + 0.5)) / 4)),
        trust,
      );
      const place = at.map((i, axis) => start[axis] + i);
      if (place.some((i, axis) => i < 0 || i >= shape[axis])) continue;
      total.set(
        ...place,
        total.get(...place) + weight * sum(inBlock.map((k, i) => basis(k, at) * gains[i] * coefficients[i])),
      );
      weights.set(...place, weights.get(...place) + weight);
    }
  }
  return mapImage(total, (value, i) => value / weights.data[i]);
}

const cases = new Map();

/** The definition is the slow part, so the engines share it. */
function casesOf(shape: number[]) {
  if (!cases.has(`${shape}`)) {
    const [source, noise, pilot] = [1, 2, 3].map((seed) => randomImage(shape, seed));
    const inputs = [pilot, undefined].map((guide) => ({ source, noise, guide }));
    cases.set(
      `${shape}`,
      inputs.map((images) => ({ images, expected: slowShrink(images, 0.7) })),
    );
  }
  return cases.get(`${shape}`);
}

describeEngines('shrinking in blocks', (engine) => {
  const tolerance = byPrecision(engine, 2e-5, 1e-12);

  it('gives the image back where there is no noise, for any shape and side', () => {
    const shapes = fc.array(fc.integer({ min: 1, max: 11 }), { minLength: 1, maxLength: 3 });
    const property = fc.property(shapes, fc.constantFrom(4, 8, 16), anySeed, (shape, side, seed) => {
      const images = { source: randomImage(shape, seed), noise: imageOf(shape, () => 0) };
      expectClose(
        shrink(engine, images, shape.length === 3 ? Math.min(side, 8) : side, 9),
        images.source,
        tolerance,
        '',
        1,
      );
    });
    expectProperty(property, 12);
  });

  for (const shape of [[19], [7, 10], [3, 3, 3]]) {
    it(`equals its definition on ${shape.join('×')}, with a guide and without`, () => {
      for (const { images, expected } of casesOf(shape))
        expectClose(shrink(engine, images, 4, 0.7), expected, tolerance, '', 1);
    });
  }
});
