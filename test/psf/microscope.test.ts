import { expect } from 'chai';
import { microscopePsf } from '../../lib';
import { expectClose, expectRefusal } from '../support/assertions';
import { imageOf, mapImage, peakOf, positionsOf, sum, valuesOf } from '../support/images';

const optics = { na: 1.3, wavelength: 0.5, immersionIndex: 1.5, voxelSize: [0.17, 0.06, 0.07] };
const { na, immersionIndex: n } = optics;
const k = (2 * Math.PI) / optics.wavelength;
const relative = (psf) =>
  mapImage(psf, (value) => value / psf.get(...psf.shape.map((length) => length >> 1)));
const midpoints = (count: number) => Array.from({ length: count }, (_, i) => (i + 0.5) / count);
/** Bessel's integral, for which the midpoint rule converges at once. */
const bessel = (order: number, x: number) =>
  sum(midpoints(80).map((t) => Math.cos(order * Math.PI * t - x * Math.sin(Math.PI * t)))) / 80;
const airy = (radius: number, wavenumber = k) =>
  radius === 0 ? 1 : ((2 * bessel(1, wavenumber * na * radius)) / (wavenumber * na * radius)) ** 2;
const onAxis = (valueAt: (z: number) => number) =>
  imageOf([41, 1, 1], ([plane]) => (plane === 20 ? 1 : valueAt((plane - 20) * 0.17)));

describe('microscopePsf', () => {
  it('is an Airy pattern in focus, by either model and in an even shape', () => {
    const expected = imageOf([40, 31], ([y, x]) => airy(Math.hypot((y - 20) * 0.06, (x - 15) * 0.07)));
    for (const model of ['gibson-lanni', 'born-wolf'] as const)
      expectClose(relative(microscopePsf({ ...optics, model, shape: [40, 31] })), expected, 1e-6);
  });

  it("has Born and Wolf's closed form on the axis", () => {
    const expected = onAxis((z) => (Math.sin((k * na ** 2 * z) / n / 4) / ((k * na ** 2 * z) / n / 4)) ** 2);
    expectClose(
      relative(microscopePsf({ ...optics, model: 'born-wolf', shape: [41, 1, 1] })),
      expected,
      1e-6,
    );
  });

  it("has Gibson and Lanni's, if the indices match", () => {
    const expected = onAxis((z) => {
      const a = k * z;
      const [high, low] = [n, Math.sqrt(n ** 2 - na ** 2)].map((s) => [
        Math.cos(a * s) / a ** 2 + (s * Math.sin(a * s)) / a,
        Math.sin(a * s) / a ** 2 - (s * Math.cos(a * s)) / a,
      ]);
      return ((2 * Math.hypot(high[0] - low[0], high[1] - low[1])) / na ** 2) ** 2;
    });
    expectClose(relative(microscopePsf({ ...optics, depth: 7, shape: [41, 1, 1] })), expected, 1e-6);
  });

  it('follows a plain sum over the pupil in a sample of lower index, with its peak at the origin', () => {
    const [sampleIndex, depth] = [1.25, 4];
    const intensity = (focus: number) => {
      let [re, im] = [0, 0];
      for (const rho of midpoints(4000)) {
        const inSample = sampleIndex ** 2 - (na * rho) ** 2;
        const phase =
          k * (depth * Math.sqrt(Math.max(0, inSample)) - focus * Math.sqrt(n ** 2 - (na * rho) ** 2));
        const size = rho * Math.exp(-k * depth * Math.sqrt(Math.max(0, -inSample)));
        [re, im] = [re + size * Math.cos(phase), im + size * Math.sin(phase)];
      }
      return re ** 2 + im ** 2;
    };
    let best = 6;
    for (let step = 0.1; step > 1e-5; step /= 10)
      best = Array.from({ length: 41 }, (_, i) => best + (i - 20) * step)
        .map((z) => [z, intensity(z)])
        .sort((a, b) => b[1] - a[1])[0][0];
    const psf = microscopePsf({ ...optics, sampleIndex, depth, shape: [41, 9, 9] });
    expectClose(
      relative(psf).lo(0, 4, 4).hi(41, 1, 1),
      onAxis((z) => intensity(best + z) / intensity(best)),
      1e-3,
    );
    expect(peakOf(psf)).to.eql([20, 4, 4]);
  });

  it('has the same light in every plane that the array does not crop', () => {
    const psf = microscopePsf({ ...optics, voxelSize: [0.3, 0.09, 0.09], shape: [9, 201, 201] });
    const light = Array.from({ length: 9 }, (_, z) => 9 * sum(valuesOf(psf.pick(z))));
    expectClose(
      light,
      light.map(() => 1),
      1e-3,
    );
  });

  it('is integrated over the pixel on request', () => {
    const points = positionsOf([30, 30]).map((at) => at.map((index) => (index - 14.5) / 30));
    const expected = imageOf([5, 5], ([y, x]) =>
      sum(points.map(([a, b]) => airy(0.15 * Math.hypot(y - 2 + a, x - 2 + b)))),
    );
    expectClose(
      relative(microscopePsf({ ...optics, voxelSize: [0.15, 0.15], shape: [5, 5], integrate: true })),
      relative(expected),
      5e-4,
    );
  });

  it('is the excitation times the emission through a pinhole, for a confocal microscope', () => {
    const radius = (0.6098 * 0.5) / na;
    const disc = positionsOf([40, 24]).map(([ring, turn]) => [
      (radius * (ring + 0.5)) / 40,
      (Math.PI * (turn + 0.5)) / 24,
    ]);
    const expected = imageOf([1, 9], ([, x]) => {
      const at = Math.abs(x - 4) * 0.07;
      return (
        airy(at, (2 * Math.PI) / 0.45) *
        sum(disc.map(([r, angle]) => r * airy(Math.hypot(at + r * Math.cos(angle), r * Math.sin(angle)))))
      );
    });
    expectClose(
      relative(microscopePsf({ ...optics, excitationWavelength: 0.45, shape: [1, 9] })),
      relative(expected),
      2e-4,
    );
  });

  it('reaches from any plane of a stack to any other', () => {
    expect(microscopePsf({ ...optics, imageShape: [6, 20, 500] }).shape.slice(0, 2)).to.eql([11, 39]);
  });

  it('names the usual mistakes', () => {
    expectRefusal(() => microscopePsf({ ...optics, wavelength: 461 }), 'wavelength', 'nanometres', '0.461');
    expectRefusal(() => microscopePsf({ ...optics, voxelSize: [300, 65, 65] }), 'voxelSize', 'nanometres');
    expectRefusal(() => microscopePsf({ ...optics, immersionIndex: 1 }), 'na cannot exceed immersionIndex');
    expectRefusal(() => microscopePsf({ ...optics, voxelSize: [20, 20, 20] }), 'too coarse');
    expectRefusal(
      () => microscopePsf({ ...optics, model: 'born-wolf', sampleIndex: 1.33, depth: 5 }),
      'gibson-lanni',
    );
    expectRefusal(() => microscopePsf({ na: 1 } as never), 'needs wavelength');
  });
});
