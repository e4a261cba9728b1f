import { expect } from 'chai';
import fc from 'fast-check';
import { withWorkspace } from '../../lib/compute/backend';
import { Field } from '../../lib/compute/expression';
import { anySeed } from '../support/arbitraries';
import { expectProperty } from '../support/assertions';
import { ENGINES } from '../support/engines';
import { randomImage } from '../support/images';

const anyFrame = fc.tuple(
  fc.integer({ min: 1, max: 3 }),
  fc.integer({ min: 7, max: 19 }),
  fc.integer({ min: 62, max: 75 }),
);
const anyType = fc.constantFrom(Float32Array, Float64Array, Int16Array);
const anyScale = fc.constantFrom(1, 2 ** -30, 2 ** 7, 0.3);

describe('copies into and out of the engine', () => {
  for (const { backend: own, precision } of ENGINES.filter(({ backend }) => backend !== 'portable')) {
    it(`give the portable back end's bits (${own}, ${precision}), for any placement, start, type and scale`, () => {
      expectProperty(
        fc.property(anyFrame, anyType, anyScale, anySeed, (frame, Type, scale, seed) => {
          const shape = frame.map((length, axis) => Math.max(1, length - ((seed >> (2 * axis)) & 3)));
          const data = Type.from(randomImage(shape, seed, -900, 900).data as never);
          const shift = seed & 128 ? 0 : 0.7;
          // The array rolled, then a gap, a mirror of it, or its last value.
          const placement = frame.map((length, axis) =>
            Int32Array.from({ length }, (_, i) => {
              const index = (i + seed) % length;
              return index < shape[axis]
                ? index
                : [-1, Math.max(0, 2 * shape[axis] - 1 - index), shape[axis] - 1][seed % 3];
            }),
          );
          const [fast, plain] = ([own, 'portable'] as const).map((backend) =>
            withWorkspace({ shape: frame, precision }, { backend }, (workspace) => {
              const field = new Field();
              return [undefined, placement].flatMap((placement) => {
                workspace.write(field, { data, shape }, { placement, scale, shift, fill: 5 });
                return [
                  workspace.read(field, frame),
                  workspace.read(field, shape, { scale, shift, start: [-1, 3, -(seed % 9)] }),
                ].map((image) => Buffer.from(image.data.buffer).toString('base64'));
              });
            }),
          );
          expect(fast).to.deep.equal(plain);
        }),
        60,
      );
    });
  }
});
