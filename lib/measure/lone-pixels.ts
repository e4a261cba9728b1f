// Hot and dead pixels under a PSF so narrow that one plane cannot tell them from stars.
import { createImage } from '../image/create';
import { MEDIAN_DEVIATION, quantile, samplePositions, sortedSample } from '../image/statistics';
import type { Pixels } from '../image/types';
import { LEAST_SPREAD, spreadOf, surroundings } from './defects';

/** In standard deviations: how far a lone pixel stands out, and how far its neighbours fall short of a star's. */
const SIGNIFICANCE = { own: 8, neighbours: 2 };
/** A fixed defect has this part of its mean excess in this share of the planes, of which there must be some. */
const FIXED = { part: 0.25, share: 0.75, planes: 3 };
/** Neighbours with less of a pixel's excess than this are dark, whatever the PSF. */
const DARK_SHARE = 0.03;

/** What a star gives the neighbours of its brightest pixel, if that is too little for `findDefects`. */
export function narrowSpreadOf(psf: Pixels): number | undefined {
  const spread = Math.max(spreadOf(psf, 1), spreadOf(psf, 2));
  return psf.shape.length > 1 && spread < LEAST_SPREAD ? spread : undefined;
}

function neighboursOf({ data, shape: [, width] }: Pixels, i: number): number {
  return (data[i - 1] + data[i + 1] + data[i - width] + data[i + width]) / 4;
}

/** The pixels of a plane that stand out alone. Each is `isSure` if no star of this spread could. */
export function findLonePixels(plane: Pixels, spread: number): { position: number; isSure: boolean }[] {
  const { data, shape } = plane;
  const sharpness = (i: number): number => data[i] - neighboursOf(plane, i);
  const sizes = sortedSample(samplePositions(data.length, 4096).map((i) => Math.abs(sharpness(i))));
  const noise = Math.max(quantile(sizes, 0.5) / MEDIAN_DEVIATION, quantile(sizes, 0.9) / 1.645);
  const found = [];
  for (let position = 0; noise > 0 && position < data.length; position++) {
    if (!(Math.abs(sharpness(position)) > SIGNIFICANCE.own * noise) || !Number.isFinite(data[position]))
      continue;
    const [level, scatter] = surroundings(shape, position, (at) => data[at]);
    const [excess, deviation] = [Math.abs(data[position] - level), Math.max(noise, scatter)];
    const share = (neighboursOf(plane, position) - level) / (data[position] - level);
    if (excess > SIGNIFICANCE.own * deviation && Math.abs(share) < Math.max(spread / 2, DARK_SHARE))
      found.push({
        position,
        isSure: share < spread / 2 && spread * excess > SIGNIFICANCE.neighbours * deviation,
      });
  }
  return found;
}

/** The places in a plane at which nearly all the planes have a lone pixel. */
export function findFixedDefects(
  count: number,
  planeAt: (index: number) => Pixels,
  spread: number,
): number[] {
  if (count < FIXED.planes) return [];
  const mean = createImage(planeAt(0).shape, 'float64');
  for (let index = 0; index < count; index++) {
    const { data } = planeAt(index);
    for (let i = 0; i < data.length; i++) mean.data[i] += data[i] / count;
  }
  const places = findLonePixels(mean, spread).flatMap(({ position, isSure }) => (isSure ? position : []));
  const votes = places.map(() => 0);
  const sharpness = (plane: Pixels, i: number): number => plane.data[i] - neighboursOf(plane, i);
  for (let index = 0; index < count && places.length > 0; index++) {
    const plane = planeAt(index);
    places.forEach((i, at) => (votes[at] += Number(sharpness(plane, i) / sharpness(mean, i) > FIXED.part)));
  }
  return places.filter((_, at) => votes[at] >= FIXED.share * count);
}
