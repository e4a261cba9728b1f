// A widefield bead has most of its light in two faint cones, which overlap those of its neighbours.
import { originOf } from '../../image/boundary';
import { createImage } from '../../image/create';
import { asVolume, coordinatesOf, positionOf } from '../../image/shape';
import { medianOf, sumOf } from '../../image/statistics';
import type { FloatImage, Pixels } from '../../image/types';
import { resample, tapsAt } from '../../psf/resample';
import { positionsAround, type Source } from '../stars/source-fit';
import { type Bead, fitRoundProfile, RoundProfile } from './round-profile';
import { significantPart } from './wings';

/** A bead has a cone if the planes this many axial FWHM away have this share of the light in focus, within this many FWHM across. */
const CONE = { axial: 2, share: 0.3, lateral: 5 };
/** The side of the blocks in which the darkest level is sought, and the share of them that show it. */
const DARK = { side: 8, share: 0.02 };
/** The most pixels that the PSF reaches sideways. */
const MOST_REACH = 90;
const INTERPOLATION = 5;

/** The camera's offset. Half the voxels choose the darkest blocks, and the others measure them, so noise does not lower it. */
function darkLevelOf({ data, shape }: Pixels): number {
  const [depth, rows, columns] = asVolume(shape, 1);
  const blocks: number[][] = [];
  for (let z = 0; z < depth; z++) {
    for (let top = 0; top + DARK.side <= rows; top += DARK.side) {
      for (let left = 0; left + DARK.side <= columns; left += DARK.side) {
        const halves = [0, 0];
        for (let y = top; y < top + DARK.side; y++)
          for (let x = left; x < left + DARK.side; x++)
            halves[(x + y) & 1] += data[(z * rows + y) * columns + x];
        if (Number.isFinite(halves[0] + halves[1])) blocks.push(halves);
      }
    }
  }
  const darkest = blocks.sort((a, b) => a[0] - b[0]).slice(0, Math.ceil(DARK.share * blocks.length));
  return (2 * sumOf(darkest.map(([, other]) => other))) / darkest.length / DARK.side ** 2;
}

/** Whether most of these beads have a cone. */
export function showCones({ data, shape }: Pixels, sources: readonly Source[]): boolean {
  if (shape.length < 3) return false;
  const shares = sources.map(({ centre: [z0, y0, x0], fwhm }) => {
    const inPlane = (z: number, radii: number[]): number[] =>
      positionsAround(shape.slice(1), [y0, x0], fwhm.slice(1), radii).map(
        (at) => data[Math.round(z) * shape[1] * shape[2] + at],
      );
    const sky = medianOf(inPlane(z0, [CONE.lateral, CONE.lateral + 2]).filter(Number.isFinite));
    const light = (z: number): number =>
      sumOf(inPlane(z, [0, CONE.lateral]).map((value) => value - sky || 0));
    return Math.max(...[-1, 1].map((way) => light(z0 + way * CONE.axial * fwhm[0]))) / light(z0);
  });
  return medianOf(shares) > CONE.share;
}

/** The mean of the beads, each without its neighbours' light and moved onto a grid of this shape. */
function stackCores(
  rest: FloatImage,
  profile: RoundProfile,
  beads: readonly Bead[],
  shape: number[],
): FloatImage {
  const [stack, box] = [createImage(shape, 'float64'), shape.map((length) => length + 2 * INTERPOLATION)];
  const squares = sumOf(beads.map(({ peak }) => peak ** 2));
  for (const { centre, peak } of beads) {
    const corner = centre.map((at, axis) => Math.round(at) - originOf(box[axis]));
    const [stamp, own] = [createImage(box, 'float64'), centre.map((at, axis) => at - corner[axis])];
    profile.draw(stamp, { centre: own, peak });
    for (let i = 0; i < stamp.size; i++) {
      const place = coordinatesOf(i, box).map((at, axis) => at + corner[axis]);
      if (place.every((at, axis) => at >= 0 && at < rest.shape[axis]))
        stamp.data[i] += rest.data[positionOf(place, rest.shape)];
    }
    const taps = shape.map((length, axis) =>
      Array.from({ length }, (_, i) => tapsAt(own[axis] + i - originOf(length), INTERPOLATION)),
    );
    resample(stamp, taps).data.forEach((value, i) => (stack.data[i] += (value * peak) / squares));
  }
  return stack;
}

/** How far from most beads the stack goes on: both ways along the axis, and sideways in a good part of all directions. */
function reachOf(beads: readonly Bead[], shape: readonly number[]): number[] {
  const room = (axis: number): number[][] =>
    beads.map(({ centre }) => [centre[axis], shape[axis] - 1 - centre[axis]]);
  const planes = Math.min(...[0, 1].map((side) => medianOf(room(0).map((both) => both[side]))));
  const across = Math.min(
    MOST_REACH,
    ...[1, 2].map((axis) => medianOf(room(axis).map((both) => Math.max(...both)))),
  );
  return [planes, across, across].map(Math.floor);
}

/**
 * The PSF with its cones, of height about 1. They are taken to be round. Within `radius` FWHM it keeps whatever else
 * stands out from the noise.
 */
export function measureCone(
  pixels: Pixels,
  sources: readonly Source[],
  radius: number,
): { psf: FloatImage; stars: (Bead & { sky: number })[] } {
  const { shape } = pixels;
  const background = darkLevelOf(pixels);
  const beads = sources.map(({ centre, peak, background: own }) => ({
    centre,
    peak: peak + own - background,
  }));
  const reach = reachOf(beads, shape);
  const isSeen = {
    shape,
    data: new Uint8Array(pixels.data.length).map((_, i) => Number(Number.isFinite(pixels.data[i]))),
  };
  const rest = createImage(shape, 'float64');
  for (let i = 0; i < rest.size; i++) if (isSeen.data[i]) rest.data[i] = pixels.data[i] - background;
  const widths = shape.map((_, axis) => medianOf(sources.map(({ fwhm }) => fwhm[axis])));
  // The light of every plane must be in the fit, or the last planes that are would take it up.
  const profile = fitRoundProfile(rest, isSeen, beads, reach.with(0, shape[0]), widths);

  const psf = createImage(
    reach.map((length) => 2 * length + 1),
    'float64',
  );
  profile.draw(psf, { centre: reach, peak: 1 });
  const near = reach.map((most, axis) => Math.min(most, Math.ceil(radius * widths[axis])));
  const core = stackCores(
    rest,
    profile,
    beads,
    near.map((length) => 2 * length + 1),
  );
  const error = medianOf(sources.map(({ noise }) => noise)) / Math.hypot(...beads.map(({ peak }) => peak));
  core.data.forEach((value, i) => {
    const at = positionOf(
      coordinatesOf(i, core.shape).map((index, axis) => index - near[axis] + reach[axis]),
      psf.shape,
    );
    psf.data[at] += significantPart(value - psf.data[at], error);
  });
  return { psf, stars: beads.map((bead) => ({ ...bead, sky: background })) };
}

/** Says what share of the light in focus the outermost planes have lost beyond the array's sides. */
export function describeCut({ data, shape: [depth, rows, columns] }: FloatImage): string {
  const lightIn = (z: number): number => sumOf(data.subarray(z * rows * columns, (z + 1) * rows * columns));
  const kept = Math.min(1, (lightIn(0) + lightIn(depth - 1)) / 2 / lightIn(originOf(depth)));
  return `The cone is cut off ${originOf(depth)} planes from the focus, where the array still holds ${Math.round(100 * kept)}% of a plane's light. Haze from farther away will stay in a restoration; a deeper stack of beads would hold more.`;
}
