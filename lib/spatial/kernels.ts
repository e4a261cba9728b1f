import { remapKernel } from '../compute/placement';
import type { Boundary } from '../image/boundary';
import { EPSILON } from '../image/create';
import { asVolume, coordinatesOf, sizeOf } from '../image/shape';
import { sumOf } from '../image/statistics';
import type { Pixels, Precision } from '../image/types';

/** Turns a kernel about its origin. An even axis grows by a zero, to keep the origin at `floor(n / 2)`. */
export function mirrorKernel(kernel: Pixels): Pixels {
  return remapKernel(
    kernel,
    kernel.shape.map((length) => length | 1),
    (offset) => -offset,
  );
}

/** A kernel no more than twice the image's size that has the same effect on it. */
export function confineKernel(kernel: Pixels, image: readonly number[], boundary: Boundary): Pixels {
  const limits = image.map(
    (length) =>
      ({ periodic: length, reflect: 2 * length, zero: 2 * length - 1, nearest: 2 * length - 1 })[boundary],
  );
  if (kernel.shape.every((length, axis) => length <= limits[axis])) return kernel;
  const shape = kernel.shape.map((length, axis) => Math.min(length, limits[axis]));
  return remapKernel(kernel, shape, (offset, axis) => {
    const reach = image[axis] - 1;
    if (boundary === 'zero') return Math.abs(offset) > reach ? undefined : offset;
    return boundary === 'nearest' ? Math.max(-reach, Math.min(offset, reach)) : offset;
  });
}

/** One kernel for each axis, whose convolution is the kernel to within rounding, if there are any. `height` is its greatest magnitude. */
export function separateKernel(
  { data, shape }: Pixels,
  precision: Precision,
  height: number,
): Pixels[] | undefined {
  const peak = Math.max(0, ...[height, -height].map((value) => (data as Float64Array).indexOf(value)));
  const lines = coordinatesOf(peak, shape).map((index, axis) => {
    const stride = sizeOf(shape.slice(axis + 1));
    return Array.from({ length: shape[axis] }, (_, j) => data[peak + (j - index) * stride]);
  });
  const axes = [...shape.keys()].filter((axis) => shape[axis] > 1);
  const factors = lines.map((line, axis) =>
    axis === axes[0] ? line : line.map((value) => value / data[peak]),
  );
  const [planes, rows, columns] = asVolume(factors, [1]);
  // If the kernel separates, this is the sum of its magnitudes.
  const magnitude = factors.reduce((product, line) => product * sumOf(line.map(Math.abs)), 1);
  let [next, error] = [0, 0];
  for (const z of planes) {
    for (const y of rows) {
      for (let x = 0; x < columns.length; x++) error += Math.abs(z * y * columns[x] - data[next++]);
      if (axes.length < 2 || !(error <= 4 * EPSILON[precision] * magnitude)) return undefined;
    }
  }
  return axes.map((axis) => ({
    data: factors[axis],
    shape: shape.map((length, other) => (other === axis ? length : 1)),
  }));
}
