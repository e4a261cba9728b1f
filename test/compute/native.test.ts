import { expect } from 'chai';
import fc from 'fast-check';
import * as library from '../../lib';
import { withWorkspace } from '../../lib/compute/backend';
import { Field, Operation, Scalar, Signal } from '../../lib/compute/expression';
import { type Addon, loadAddon } from '../../lib/compute/native/addon';
import { type NativeRuntime, nativeRuntime } from '../../lib/compute/native/runtime';
import { assign, assignSpectrum, sum } from '../../lib/compute/statements';
import type { KernelCall } from '../../lib/compute/vector/kernels/kernel';
import { wasmRuntime } from '../../lib/compute/wasm/runtime';
import { anySeed } from '../support/arbitraries';
import { expectProperty } from '../support/assertions';
import { BEST_BACKEND } from '../support/engines';
import { randomImage } from '../support/images';
import { callsOn, digest } from '../support/threads/work.cjs';

const anyPrecision = fc.constantFrom('float32' as const, 'float64' as const);
const anyShape = fc.oneof(
  fc.tuple(fc.integer({ min: 1, max: 700 })),
  fc.tuple(fc.integer({ min: 1, max: 90 }), fc.integer({ min: 1, max: 90 })),
  fc.tuple(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 20 })),
);
const OPERATORS = [
  'add',
  'sub',
  'mul',
  'div',
  'min',
  'max',
  'above',
  'keepAbove',
  'abs',
  'sqrt',
  'log',
] as const;
const anySteps = fc.array(fc.tuple(fc.constantFrom(...OPERATORS), fc.nat(), fc.nat()), {
  minLength: 1,
  maxLength: 14,
});

/** The leaves and then values made from them, which share parts freely and stay finite. */
function grow(leaves, steps) {
  const values = [...leaves];
  for (const [operator, ...picks] of steps) {
    const [a, b] = picks.map((pick) => values[pick % values.length]);
    if (operator === 'abs') values.push(a.abs());
    else if (operator === 'sqrt' || operator === 'log')
      values.push(new Operation(operator, a.abs().plus(0.1)));
    else
      values.push(
        new Operation(operator, a, operator === 'div' ? b.abs().plus(1) : b).atMost(99).atLeast(-99),
      );
  }
  return values;
}

(BEST_BACKEND === 'native' ? describe : describe.skip)('the native back end', () => {
  const runtime = nativeRuntime() as NativeRuntime;
  const restore = (options = {}) =>
    digest(
      library.richardsonLucy(randomImage([70, 90], 1, 1, 9), randomImage([3, 5], 2, 1, 2), {
        backend: 'native',
        ...options,
      }),
    );

  describe("gives WebAssembly's bits", () => {
    before(function () {
      if (wasmRuntime().canFuse) this.skip();
    });
    const expectSame = (work) => void expect(digest(work('native'))).to.equal(digest(work('wasm')));

    it('for any arithmetic, with fields that are overwritten while they are still wanted', () => {
      const property = fc.property(
        anyShape,
        anyPrecision,
        anySteps,
        anySeed,
        (shape, precision, steps, seed) =>
          expectSame((backend) =>
            withWorkspace({ shape, precision }, { backend }, (workspace) => {
              const [[x, y], signal, sums] = [
                [new Field(), new Field()],
                new Signal(),
                [1, 2, 3].map(() => new Scalar()),
              ];
              [x, y].forEach((field, i) => workspace.write(field, randomImage(shape, seed + i)));
              const pick = (values, i) => values.at(-1 - (((seed >> (3 * i)) & 7) % values.length));
              const { pixels, spectrum } = signal;
              const [before, between, after] = [
                [x, y],
                [spectrum.re, spectrum.im],
                [pixels, x],
              ].map((leaves) => grow(leaves, steps));
              workspace.run([
                sum(sums[0], pick(before, 0)),
                { kind: 'assign', targets: [x, pixels, y], values: [1, 2, 3].map((i) => pick(before, i)) },
                sum(sums[1], pick(between, 4).plus(spectrum.re)),
                assignSpectrum(spectrum, { re: pick(between, 5), im: pick(between, 6) } as never),
                sum(sums[2], pick(after, 7).plus(pixels)),
                assign(x, pick(after, 8)),
              ]);
              return [x, y]
                .map((field) => [...workspace.read(field, shape).data])
                .concat(sums.map(({ value }) => [value]));
            }),
          ),
      );
      expectProperty(property, 60);
    });

    it('for Richardson–Lucy and its history, at any shape and boundary, by transforms and by sums', () => {
      const anyWay = fc.record({
        precision: anyPrecision,
        boundary: fc.constantFrom(
          'extend' as const,
          'periodic' as const,
          'reflect' as const,
          'zero' as const,
        ),
        convolution: fc.constantFrom('fft' as const, 'direct' as const),
        accelerate: fc.boolean(),
      });
      const property = fc.property(anyShape, anyWay, anySeed, (shape, way, seed) => {
        const [image, psf] = [
          randomImage(shape, seed, 1, 9),
          randomImage(
            shape.map((length) => Math.min(length, 1 + (seed % 4))),
            seed,
            1,
            2,
          ),
        ];
        expectSame((backend) => ({
          ...library.richardsonLucy(image, psf, { ...way, iterations: 3, backend }),
          backend: 0,
        }));
      });
      expectProperty(property, 25);
    });

    const CASES = [
      [[300], 3],
      [[70, 90], 3],
      [[70, 90], 12],
      [[12, 20, 30], 2],
    ] as const;
    for (const [shape, fwhm] of CASES) {
      it(`for the default on ${shape.join('×')} with a FWHM of ${fwhm}, in either precision`, async () => {
        const psf = library.gaussianPsf({ fwhm, shape: shape.map(() => 2 * fwhm + 1) });
        const image = library.addNoise(library.convolve(randomImage([...shape], 1, 0, 900), psf), {
          seed: 1,
        });
        for (const precision of ['float32', 'float64'] as const) {
          const restoreOn = async (backend) =>
            digest((await library.deconvolve(image, psf, { precision, iterations: 4, backend })).image);
          expect(await restoreOn('native')).to.equal(await restoreOn('wasm'));
        }
      });
    }
  });

  it('gives the same bits on any number of threads', async () => {
    const calls = callsOn(library, 'native');
    for (const name of ['direct convolution', 'richardsonLucy on a volume', 'deconvolve']) {
      const alone = await calls[name](1);
      for (const threads of [2, 5]) expect(await calls[name](threads), name).to.equal(alone);
    }
  });

  it('leaves a frame of few rows to WebAssembly, unless it is asked for', () => {
    const backends = [undefined, 'native' as const].map(
      (backend) => library.richardsonLucy([1, 2, 3], [1], { backend }).backend,
    );
    expect(backends).to.eql(['wasm', 'native']);
  });

  it('works at addresses beyond 4 GiB', function () {
    const { heap } = runtime;
    if (heap.memory.limit < 5 * 2 ** 30) this.skip();
    const expected = restore();
    library.releaseMemory();
    // Pages that are never touched cost nothing.
    const filler = heap.allocate(2 ** 32 - 20000);
    try {
      expect(restore()).to.equal(expected);
    } finally {
      heap.free(filler);
      library.releaseMemory();
    }
  });

  describe('checks what it is given', () => {
    const OUTSIDE = [2 ** 45, 2 ** 52];

    it('and takes only whole numbers', () => {
      for (const value of [-1, 0.5, NaN, Infinity, 2 ** 53, '8', undefined])
        expect(() => runtime.addon.view(value as number, 8), String(value)).to.throw(
          RangeError,
          'whole numbers',
        );
    });

    it('in each argument of each function', () => {
      const { addon } = runtime;
      const sound = {
        view: [64, 8],
        discardFrom: [0],
        growTo: [0],
        reserve: [0],
        call: [0, 64, 0],
        run: [1, 1, 64, 0, 64, 0],
      };
      for (const [name, values] of Object.entries(sound)) {
        for (const i of values.keys()) {
          for (const value of OUTSIDE)
            expect(() => addon[name](...values.with(i, value), 0), `${name} ${i}`).to.throw(RangeError);
        }
      }
      expect(() => addon.run(1, 0, 64, 0, 64, 0)).to.throw(RangeError);
    });

    it('in every argument of the kernels that real passes run', async () => {
      const [{ compile, heap }, spare] = [runtime, loadAddon() as Addon];
      const refusals = new Map<string, number>();
      spare.reserve(2 ** 28);
      // A second addon runs each kernel on a copy of the memory, with each argument spoilt in turn.
      runtime.compile = (pass, site) => {
        const { top } = heap;
        pass.kernels.forEach(({ key, words }: KernelCall, i) => {
          if (refusals.has(key)) return;
          spare.growTo(top);
          const copy = new BigUint64Array(spare.view(0, top));
          const isRefused = (at: number) => {
            copy.set(heap.memory.view(BigUint64Array, 0, copy.length));
            if (at >= 0) copy[pass.words[i] / 8 + at] = 2n ** 45n;
            try {
              spare.call(spare.kernels.indexOf(key), 1 % pass.tasks, pass.scratch, pass.words[i]);
              return false;
            } catch (error) {
              return /outside its memory/.test(error.message);
            }
          };
          expect(isRefused(-1), key).to.equal(false);
          refusals.set(key, [...words.keys()].filter(isRefused).length);
        });
        return compile.call(runtime, pass, site);
      };
      try {
        const [image, psf] = [randomImage([40, 40], 1, 1, 9), library.gaussianPsf({ fwhm: 2 })];
        await library.deconvolve(image, psf, { backend: 'native', iterations: 2, resolution: 2 });
        library.convolve(image, library.airyPsf({ shape: [7, 7], cutoff: 0.3 }), {
          backend: 'native',
          method: 'direct',
        });
      } finally {
        delete runtime.compile;
      }
      const kinds = [...refusals].filter(([, count]) => count > 0).map(([key]) => key.split(' ')[0]);
      expect(kinds).to.have.length(refusals.size);
      expect([...new Set(kinds)]).to.have.members(
        'lines rows pointwise interpreter gather fold taps store sections measure average shrink scatter'.split(
          ' ',
        ),
      );
    });

    it('on its other threads too', () => {
      const calls = runtime.heap.allocate(16);
      runtime.heap.memory.view(BigUint64Array, calls, 2).set([1n, 2n ** 45n]);
      expect(() => runtime.addon.run(64, 3, 64, 0, calls, 1)).to.throw(RangeError, 'outside its memory');
      runtime.heap.free(calls);
    });
  });
});
