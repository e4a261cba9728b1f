import { type Boundary, NOWHERE, modulo, originOf, sourceIndex } from '../image/boundary';
import { allocate } from '../image/create';
import { asVolume } from '../image/shape';
import type { Pixels } from '../image/types';
import { tabulate } from './offsets';
import type { Placement } from './statements';

/**
 * Puts an image at a frame's first corner, and continues it as far as a kernel reaches. The frame is periodic, so
 * the margin before the image lies at the frame's far end.
 */
export function placeImage(
  shape: readonly number[],
  kernel: readonly number[],
  frame: readonly number[],
  boundary: Boundary,
): Placement {
  return frame.map((frameLength, axis) => {
    const after = originOf(kernel[axis]);
    const before = kernel[axis] - 1 - after;
    return tabulate(frameLength, (position) => {
      if (position < shape[axis] + after) return sourceIndex(position, shape[axis], boundary);
      return position >= frameLength - before
        ? sourceIndex(position - frameLength, shape[axis], boundary)
        : NOWHERE;
    });
  });
}

/** Puts the origin of a kernel, no longer than the frame, at the frame's first corner. */
export function placeKernel(kernel: readonly number[], frame: readonly number[]): Placement {
  return frame.map((frameLength, axis) =>
    tabulate(frameLength, (position) => {
      const index = (position + originOf(kernel[axis])) % frameLength;
      return index < kernel[axis] ? index : NOWHERE;
    }),
  );
}

/**
 * Moves each weight of a kernel to a new offset from the origin, or drops it, wrapping round the new shape and adding
 * what overlaps.
 */
export function remapKernel(
  kernel: Pixels,
  shape: readonly number[],
  move: (offset: number, axis: number) => number | undefined,
): Pixels {
  const tables = kernel.shape.map((length, axis) =>
    tabulate(length, (i) => {
      const offset = move(i - originOf(length), axis);
      return offset === undefined ? NOWHERE : modulo(offset + originOf(shape[axis]), shape[axis]);
    }),
  );
  const [planes, rows, columns] = asVolume<Int32Array>(tables, Int32Array.of(0));
  const [, height, width] = asVolume(shape, 1);
  const data = allocate(shape, 'float64');
  let next = 0;
  for (const z of planes) {
    for (const y of rows) {
      for (const x of columns) {
        if (z !== NOWHERE && y !== NOWHERE && x !== NOWHERE)
          data[(z * height + y) * width + x] += kernel.data[next];
        next++;
      }
    }
  }
  return { data, shape };
}

/** Wraps a kernel round any axis of a periodic frame that it is longer than. */
export function wrapKernel(kernel: Pixels, frame: readonly number[]): Pixels {
  if (kernel.shape.every((length, axis) => length <= frame[axis])) return kernel;
  return remapKernel(
    kernel,
    kernel.shape.map((length, axis) => Math.min(length, frame[axis])),
    (offset) => offset,
  );
}

/** The shortest frame on which periodic convolution does not wrap an image's far side onto its near one. */
export function unwrappedLength(imageLength: number, kernelLength: number, marginIsZero: boolean): number {
  return imageLength + (marginIsZero ? originOf(kernelLength) : kernelLength - 1);
}
