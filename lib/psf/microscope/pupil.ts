// The scalar diffraction integral over an objective's pupil, whose radius ρ runs from 0 to 1. Lengths are in micrometres.
import { tooLarge } from '../../image/notices';
import { peakOf, sumOf } from '../../image/statistics';
import { gaussRule } from '../quadrature';
import { besselJ0 } from './bessel';
import { applyTaps, REACH, STEP_PHASE, tapsFor } from './radial';

/** A layer between the objective and the source: how much thicker it is than by design, and its index. */
export type Layer = [thickness: number, index: number];

export interface Objective {
  na: number;
  immersionIndex: number;
  /** Whether defocus is Born and Wolf's parabola. */
  isParaxial: boolean;
  layers: Layer[];
}

interface Node {
  radius: number;
  weight: number;
}

const RULE = gaussRule(16);
/** The radians that one panel of that rule integrates to 1e-9. */
const PANEL_PHASE = 12;
/** Panels shrink to this towards a radius at which a ray grazes a layer, since the phase has no derivative there. */
const LEAST_PANEL = 1e-6;
/** Of the products of radial nodes and pupil nodes. It is far beyond any real stack. */
const MOST_WORK = 2 ** 26;

/** The path of the ray through `radius` with the focus `z` deeper, and the imaginary part of that where it decays. */
function pathOf(
  { na, immersionIndex, isParaxial, layers }: Objective,
  radius: number,
  z: number,
): [number, number] {
  const sine = na * radius;
  if (isParaxial) return [(z * sine ** 2) / (2 * immersionIndex), 0];
  let [path, decay] = [-z * Math.sqrt(immersionIndex ** 2 - sine ** 2), 0];
  for (const [thickness, index] of layers) {
    const root = Math.sqrt(Math.abs(index ** 2 - sine ** 2));
    if (sine <= index) path += thickness * root;
    else decay += Math.abs(thickness) * root;
  }
  return [path, decay];
}

/** Nodes for `2 ∫ f(ρ) ρ dρ`, fine enough for these planes and for distances from the axis of up to `reach`. */
function nodesFor(
  objective: Objective,
  wavenumber: number,
  planes: readonly number[],
  reach: number,
): Node[] {
  const { na, immersionIndex, layers } = objective;
  const grazing = [immersionIndex, ...layers.map(([, index]) => index)].map((index) => index / na);
  const nodes: Node[] = [];
  const cover = (from: number, to: number): void => {
    const [width, middle] = [to - from, (from + to) / 2];
    const turns = [planes[0], planes.at(-1)!].map((z) => {
      const [a, b, c] = [from, middle, to].map((radius) => pathOf(objective, radius, z));
      return 2 * Math.max(Math.hypot(b[0] - a[0], b[1] - a[1]), Math.hypot(c[0] - b[0], c[1] - b[1]));
    });
    const isRough =
      wavenumber * (na * reach * width + Math.max(...turns)) > PANEL_PHASE ||
      grazing.some((at) => Math.abs(at - middle) < 0.7 * width);
    if (nodes.length > 2 ** 16)
      throw tooLarge`The PSF reaches too many wavelengths to be computed; check {voxelSize}, {shape} and {depth}.`;
    if (isRough && width > LEAST_PANEL) {
      cover(from, middle);
      cover(middle, to);
    } else
      for (const { at, weight } of RULE)
        nodes.push({ radius: from + at * width, weight: 2 * weight * width * (from + at * width) });
  };
  cover(0, 1);
  return nodes;
}

/** A real matrix times a complex vector. */
function multiply(matrix: Float64Array, real: Float64Array, imaginary: Float64Array): Float64Array[] {
  const { length } = real;
  const product = [0, 1].map(() => new Float64Array(matrix.length / length));
  for (let row = 0, at = 0; at < matrix.length; row++) {
    let re = 0;
    let im = 0;
    for (let i = 0; i < length; i++, at++) {
      re += matrix[at] * real[i];
      im += matrix[at] * imaginary[i];
    }
    product[0][row] = re;
    product[1][row] = im;
  }
  return product;
}

/** The intensity in each plane, at `count` distances from the axis that are `step` apart. It is 1 at a perfect focus. */
export function intensities(
  objective: Objective,
  wavelength: number,
  planes: readonly number[],
  step: number,
  count: number,
): Float64Array[] {
  const wavenumber = (2 * Math.PI) / wavelength;
  const nodes = nodesFor(objective, wavenumber, planes, step * (count - 1));
  // The amplitude varies more slowly than the intensity, so it is summed at only some of the distances.
  const stride =
    count > 1 ? Math.max(1, Math.floor(STEP_PHASE / (wavenumber * objective.na * step) + 1e-9)) : 1;
  const [{ length }, summed] = [nodes, count > 1 ? Math.ceil(count / stride) + REACH + 1 : 1];
  if (length * summed > MOST_WORK)
    throw tooLarge`The PSF is too many wavelengths wide to be computed; check {voxelSize} and {shape}.`;
  const bessel = new Float64Array(summed * length);
  for (let r = 0; r < summed; r++)
    for (let i = 0; i < length; i++)
      bessel[r * length + i] = besselJ0(wavenumber * objective.na * step * stride * r * nodes[i].radius);
  const taps = Array.from({ length: count }, (_, r) =>
    r % stride ? tapsFor([{ distance: r / stride, weight: 1 }]) : { first: r / stride, weights: [1] },
  );
  const [real, imaginary] = [new Float64Array(length), new Float64Array(length)];
  const known = new Map<number, Float64Array>();
  return planes.map((z) => {
    // With no mismatch, the two sides of the focus are alike.
    const key = objective.layers.length === 0 ? Math.abs(z) : z;
    if (known.has(key)) return known.get(key)!;
    nodes.forEach(({ radius, weight }, i) => {
      const [path, decay] = pathOf(objective, radius, z);
      const size = weight * Math.exp(-wavenumber * decay);
      real[i] = size * Math.cos(wavenumber * path);
      imaginary[i] = size * Math.sin(wavenumber * path);
    });
    const [re, im] = multiply(bessel, real, imaginary);
    return known
      .set(
        key,
        Float64Array.from(taps, (each) => applyTaps(each, re) ** 2 + applyTaps(each, im) ** 2),
      )
      .get(key)!;
  });
}

/** The full width at half maximum of a perfect focus, along the axis and across it. */
export function focusWidths({ na, immersionIndex: index }: Objective, wavelength: number): [number, number] {
  return [(0.88 * wavelength) / (index - Math.sqrt(index ** 2 - na ** 2)), (0.514 * wavelength) / na];
}

/** Where on the axis the product of the intensities at these wavelengths is greatest. */
export function bestFocus(objective: Objective, wavelengths: readonly number[]): number {
  const { na, immersionIndex, layers } = objective;
  if (layers.length === 0) return 0;
  // The brightest point lies between the foci of the innermost and the outermost rays.
  const foci = [0, 0.95 * Math.min(na, ...layers.map(([, index]) => index))].map((sine) =>
    sumOf(
      layers.map(
        ([thickness, index]) =>
          thickness * Math.sqrt((immersionIndex ** 2 - sine ** 2) / (index ** 2 - sine ** 2)),
      ),
    ),
  );
  const [width] = focusWidths(objective, Math.min(...wavelengths));
  let [best, reach] = [(foci[0] + foci[1]) / 2, Math.abs(foci[1] - foci[0]) / 2 + 2 * width];
  for (let step = width / 8; step > 1e-5 * width; [reach, step] = [step, step / 8]) {
    const half = Math.ceil(reach / step);
    const planes = Array.from({ length: 2 * half + 1 }, (_, i) => best + (i - half) * step);
    const each = wavelengths.map((wavelength) => intensities(objective, wavelength, planes, 0, 1));
    const heights = planes.map((_, i) => each.reduce((product, profiles) => product * profiles[i][0], 1));
    best = planes[heights.indexOf(peakOf(heights))];
  }
  return best;
}
