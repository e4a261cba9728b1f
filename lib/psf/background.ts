// The level under a measured PSF.
import { createImage } from '../image/create';
import { copyPixels } from '../image/input';
import { checkChoice, checkNumber } from '../image/options';
import { coordinatesOf } from '../image/shape';
import { levelAndNoise, quantile, rangeOf, sortedSample, sumOf } from '../image/statistics';
import type { FloatImage, Pixels } from '../image/types';
import { resample } from './resample';
import { readUnitPsf } from './unit-psf';

/** In deviations of the smoothed image: what counts as the PSF's own light. */
const SIGNIFICANCE = 4;
const SMOOTHING = [1 / 9, 2 / 9, 3 / 9, 2 / 9, 1 / 9];
/** An edge that leaves less than this share of that light is brighter than the rest of the frame. */
const LEAST_LEFT = 0.5;

function edgeLevel({ data, shape }: FloatImage): number {
  const isOuter = (index: number, axis: number): boolean =>
    shape[axis] > 1 && (index === 0 || index === shape[axis] - 1);
  const edge = data.filter((_, at) => coordinatesOf(at, shape).some(isOuter));
  return edge.length === 0 ? 0 : quantile(edge.sort(), 0.5);
}

/** What stands out from the median and the noise in one piece with the peak, and 0 elsewhere. */
function connectedLight(psf: FloatImage): FloatImage {
  const { shape } = psf;
  const level = quantile(sortedSample(psf.data), 0.5);
  const above = { shape, data: psf.data.map((value) => value - level) };
  const { data: smooth } = resample(
    above,
    shape.map((length) => Array.from({ length }, (_, i) => ({ first: i - 2, weights: SMOOTHING }))),
  );
  const least = SIGNIFICANCE * levelAndNoise(sortedSample(smooth)).noise;
  const light = createImage(shape, 'float64');
  for (const open = [smooth.indexOf(rangeOf(smooth).max)]; open.length > 0;) {
    const at = open.pop()!;
    if (!(smooth[at] > least)) continue;
    [light.data[at], smooth[at]] = [above.data[at], NaN];
    coordinatesOf(at, shape).forEach((index, axis) => {
      if (index > 0) open.push(at - light.stride[axis]);
      if (index < shape[axis] - 1) open.push(at + light.stride[axis]);
    });
  }
  return light;
}

/** A PSF of unit sum, less a level or that of its edge. In a large frame, a slightly bright edge would take all its light. */
export function withoutBackground(given: Pixels, background: number | 'edge'): FloatImage {
  const psf = copyPixels(given, 'float64');
  if (typeof background === 'string') checkChoice(background, 'background', ['edge']);
  const level = background === 'edge' ? edgeLevel(psf) : checkNumber(background, 'background');
  if (background === 'edge' && level > quantile(sortedSample(psf.data), 0.5)) {
    const light = connectedLight(psf);
    const total = sumOf(light.data);
    if (total > 0 && sumOf(psf.data) - level * psf.size < LEAST_LEFT * total)
      return readUnitPsf(light, 'psf');
  }
  for (let i = 0; i < psf.data.length; i++) psf.data[i] -= level;
  return readUnitPsf(psf, level === 0 ? 'psf' : `psf, less its background of ${level},`);
}
