import { createImage } from '../../image/create';
import { paste } from '../../image/region';
import { checkSameShape, sameShape } from '../../image/shape';
import type { FloatImage, Image } from '../../image/types';
import { mapCompanions } from './companions';
import type { ProblemOptions } from './options';

/** A last axis no longer than this holds colour channels, unless the first is as short. */
export const MOST_CHANNELS = 4;

/** An image seen as several that are restored apart. */
export abstract class Parts {
  abstract readonly count: number;

  constructor(protected readonly image: Image) {}

  /** A part of the image, or of another of its shape, on the same storage. */
  abstract at(index: number, whole?: Image): Image;

  /** How many of the image's pixels one of a part spans. */
  abstract readonly step: number;

  /** Where a position in a part lies in the image. */
  abstract outOf(index: number, position: readonly number[]): number[];

  /** Where a position in the image lies in a part, if it does. */
  abstract into(index: number, position: readonly number[]): readonly number[] | undefined;

  /** The options for one part. An array among them may have the shape of the whole, or of a part. */
  optionsAt<Options extends ProblemOptions>(index: number, options: Options): Options {
    return mapCompanions(options, (companion, name) => {
      if (sameShape(companion.shape, this.at(0).shape)) return companion;
      checkSameShape(companion.shape, name, this.image.shape);
      return this.at(index, companion);
    });
  }

  /** Puts a part into a whole, which is made full of NaN if there is none yet. */
  put(index: number, part: FloatImage, whole?: FloatImage): FloatImage {
    if (!whole) (whole = createImage(this.image.shape, part.dtype)).data.fill(NaN);
    paste(part.data, this.at(index, whole));
    return whole;
  }
}

/** A three-dimensional image seen as separate two-dimensional ones. */
export class Planes extends Parts {
  readonly axis: number;
  readonly count: number;
  readonly step = 1;

  constructor(image: Image, planeAxis?: number) {
    super(image);
    const { shape } = image;
    const usualAxis = shape[2] <= MOST_CHANNELS && shape[0] > MOST_CHANNELS ? 2 : 0;
    this.axis = planeAxis ?? usualAxis;
    this.count = shape[this.axis];
  }

  at(index: number, stack: Image = this.image): Image {
    const { data, dtype } = stack;
    const [shape, stride] = [stack.shape, stack.stride].map((perAxis) => perAxis.toSpliced(this.axis, 1));
    return { data, shape, stride, offset: stack.offset + index * stack.stride[this.axis], dtype };
  }

  outOf(index: number, position: readonly number[]): number[] {
    return position.toSpliced(this.axis, 0, index);
  }

  /** A position with only a plane's axes lies in each. */
  into(index: number, position: readonly number[]): readonly number[] | undefined {
    if (position.length === 2) return position;
    return position[this.axis] === index ? position.toSpliced(this.axis, 1) : undefined;
  }
}

/** A colour camera's raw frame, or a stack of them, as the four grids of its 2×2 cells, in reading order. */
export class Mosaic extends Parts {
  readonly count = 4;
  readonly step = 2;

  outOf(index: number, position: readonly number[]): number[] {
    return [
      ...position.slice(0, -2),
      2 * position.at(-2)! + (index >> 1),
      2 * position.at(-1)! + (index & 1),
    ];
  }

  into(index: number, position: readonly number[]): number[] {
    return [
      ...position.slice(0, -2),
      (position.at(-2)! - (index >> 1)) / 2,
      (position.at(-1)! - (index & 1)) / 2,
    ];
  }

  at(index: number, { data, dtype, shape, stride, offset }: Image = this.image): Image {
    const first = [...shape.slice(2).map(() => 0), index >> 1, index & 1];
    const steps = first.map((_, axis) => (axis < shape.length - 2 ? 1 : 2));
    return {
      ...{ data, dtype },
      shape: shape.map((length, axis) => Math.ceil((length - first[axis]) / steps[axis])),
      stride: stride.map((length, axis) => length * steps[axis]),
      offset: first.reduce((total, at, axis) => total + at * stride[axis], offset),
    };
  }
}
