// The definitions, summed term by term.
import ndarray, { type NdArray } from 'ndarray';
import { countOf, mapImage, positionsOf, valuesOf, type TestImage } from './images';

export interface Complex {
  re: TestImage;
  im: TestImage;
}

function dftAlong({ re, im }: Complex, axis: number): Complex {
  const { shape } = re;
  const [n, stride] = [shape[axis], countOf(shape.slice(axis + 1))];
  const cos = new Float64Array(n).map((_, k) => Math.cos((2 * Math.PI * k) / n));
  const sin = new Float64Array(n).map((_, k) => Math.sin((2 * Math.PI * k) / n));
  const [inRe, inIm] = [re.data, im.data];
  const [outRe, outIm] = [new Float64Array(re.size), new Float64Array(re.size)];
  for (let i = 0; i < outRe.length; i++) {
    const k = Math.floor(i / stride) % n;
    let sumRe = 0;
    let sumIm = 0;
    for (let j = 0, from = i - k * stride, turn = 0; j < n; j++, from += stride) {
      sumRe += inRe[from] * cos[turn] + inIm[from] * sin[turn];
      sumIm += inIm[from] * cos[turn] - inRe[from] * sin[turn];
      turn += turn + k < n ? k : k - n;
    }
    outRe[i] = sumRe;
    outIm[i] = sumIm;
  }
  return { re: ndarray(outRe, shape), im: ndarray(outIm, shape) };
}

/** X[k] = Σ x[j] · exp(−2πi·jk/n) along every axis. */
export function directDft(re: NdArray, im?: NdArray): Complex {
  const input = { re: mapImage(re, (value) => value), im: mapImage(im ?? re, (value) => (im ? value : 0)) };
  return [...re.shape.keys()].reduce(dftAlong, input);
}

/** The bins that a real transform keeps. */
export function halfOf({ re, im }: Complex): Complex {
  const half = re.shape.map((n, axis) => (axis === re.dimension - 1 ? Math.floor(n / 2) + 1 : n));
  return { re: re.hi(...half), im: im.hi(...half) };
}

const wrap = (at: number, n: number) => ((at % n) + n) % n;

/** The pixel that stands at a position on or beyond an axis; −1 for none. */
const SOURCE = {
  zero: (at: number, n: number) => (at >= 0 && at < n ? at : -1),
  periodic: wrap,
  reflect: (at: number, n: number) => Math.min(wrap(at, 2 * n), wrap(-1 - at, 2 * n)),
  nearest: (at: number, n: number) => Math.max(0, Math.min(at, n - 1)),
};

export type EdgeRule = keyof typeof SOURCE;
export const EDGE_RULES = Object.keys(SOURCE) as EdgeRule[];

/** Adds `weight` times a pixel to each total. `sources` says, along each axis, which pixel that is. */
function addTap(
  totals: Float64Array,
  pixels: number[],
  weight: number,
  sources: number[][],
  axis = 0,
  to = 0,
  from = 0,
) {
  const line = sources[axis];
  for (let i = 0; i < line.length; i++) {
    if (line[i] < 0) continue;
    const [target, source] = [to * line.length + i, from * line.length + line[i]];
    if (axis === sources.length - 1) totals[target] += weight * pixels[source];
    else addTap(totals, pixels, weight, sources, axis + 1, target, source);
  }
}

function directSum(image: NdArray, kernel: NdArray, boundary: EdgeRule, direction: number) {
  const { shape } = image;
  const [pixels, weights] = [valuesOf(image), valuesOf(kernel)];
  const totals = new Float64Array(pixels.length);
  positionsOf(kernel.shape).forEach((j, tap) => {
    const sources = shape.map((length, axis) => {
      const offset = direction * (j[axis] - Math.floor(kernel.shape[axis] / 2));
      return new Array(length).fill(0).map((_, i) => SOURCE[boundary](i + offset, length));
    });
    addTap(totals, pixels, weights[tap], sources);
  });
  return ndarray(totals, [...shape]);
}

/** out[i] = Σ kernel[j] · image[i − j + floor(n / 2)] */
export const directConvolve = (image: NdArray, kernel: NdArray, boundary: EdgeRule) =>
  directSum(image, kernel, boundary, -1);

/** out[i] = Σ kernel[j] · image[i + j − floor(n / 2)] */
export const directCorrelate = (image: NdArray, kernel: NdArray, boundary: EdgeRule) =>
  directSum(image, kernel, boundary, 1);
