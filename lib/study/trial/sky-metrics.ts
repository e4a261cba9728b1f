// What an observer would ask of a restoration: whether its sources are real, and have their flux.
import { checkNumber, checkOptions } from '../../image/options';
import { checkRegion, cropPixels, type Region } from '../../image/region';
import { coordinatesOf } from '../../image/shape';
import { medianOf, rangeOf, sumOf } from '../../image/statistics';
import type { FloatImage, Pixels } from '../../image/types';
import { varianceOf, type Frame } from './frame';

const DEFAULTS = { sigmas: 5, radius: 3 };
const MOST_SOURCES = 100;

/** The values in the box that reaches this far from a position. */
function around({ data, shape }: Pixels, position: number, radius: number): ArrayLike<number> {
  const place = coordinatesOf(position, shape);
  const start = place.map((at) => Math.max(0, at - radius));
  return cropPixels(
    { data, shape },
    { start, shape: place.map((at, axis) => Math.min(shape[axis], at + radius + 1) - start[axis]) },
  ).data;
}

/** Those positions of a region that pass a test, and that no neighbour exceeds. Of equal neighbours the first counts. */
function peaksOf(image: Pixels, region: Region | undefined, passes: (position: number) => boolean): number[] {
  const { data, shape } = image;
  const { start, shape: lengths } = checkRegion(region, 'region', shape);
  const peaks: number[] = [];
  for (let i = 0; i < data.length; i++) {
    if (data[i - 1] >= data[i] && i % shape.at(-1)! > 0) continue;
    if (!passes(i) || rangeOf(around(image, i, 1)).max > data[i]) continue;
    if (coordinatesOf(i, shape).every((at, axis) => at >= start[axis] && at < start[axis] + lengths[axis]))
      peaks.push(i);
  }
  return peaks;
}

const readRadius = (radius = DEFAULTS.radius): number =>
  checkNumber(radius, 'radius', { integer: true, min: 0, max: 100 });

/** The peaks that stand `sigmas` times the frame's noise above all that is true within `radius` pixels. */
export function falsePeaks(
  image: FloatImage,
  frame: Frame,
  options: { region?: Region; sigmas?: number; radius?: number },
): number {
  checkOptions(options, ['region', 'sigmas', 'radius'], 'falsePeaks');
  const [sigmas, radius] = [
    checkNumber(options.sigmas ?? DEFAULTS.sigmas, 'sigmas', { above: 0 }),
    readRadius(options.radius),
  ];
  const variance = varianceOf(frame);
  // Where less than a photon is expected, one photon is still the least step.
  const least = (i: number): number =>
    sigmas * Math.sqrt(frame.spec.noise.photonNoise === false ? variance[i] : Math.max(1, variance[i]));
  const isFalse = (i: number): boolean =>
    image.data[i] - frame.truth.data[i] > least(i) &&
    image.data[i] - rangeOf(around(frame.truth, i, radius)).max > least(i);
  return peaksOf(image, options.region, isFalse).length;
}

/** The median, over the truth's brightest peaks, of the relative error in the flux within `radius` pixels. */
export function fluxError(
  image: FloatImage,
  { truth }: Frame,
  options: { region?: Region; radius?: number },
): number {
  checkOptions(options, ['region', 'radius'], 'fluxError');
  const radius = readRadius(options.radius);
  const { min } = rangeOf(truth.data);
  const sources = peaksOf(truth, options.region, (i) => truth.data[i] > min).sort(
    (a, b) => truth.data[b] - truth.data[a],
  );
  return medianOf(
    sources
      .slice(0, MOST_SOURCES)
      .map((at) => Math.abs(sumOf(around(image, at, radius)) / sumOf(around(truth, at, radius)) - 1)),
  );
}
