import { createImage } from '../../image/create';
import { paste } from '../../image/region';
import { checkSameShape, sameShape } from '../../image/shape';
import type { FloatImage, Image } from '../../image/types';
import { mapCompanions } from './companions';
import type { ProblemOptions } from './options';

/** A last axis no longer than this holds colour channels, unless the first is as short. */
export const MOST_CHANNELS = 4;

/** A three-dimensional image seen as separate two-dimensional ones. */
export class Planes {
  readonly axis: number;
  readonly count: number;

  constructor(
    private readonly image: Image,
    planeAxis?: number,
  ) {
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

  /** The options for one plane. An array among them may have the shape of the stack, or of a plane. */
  optionsAt<Options extends ProblemOptions>(index: number, options: Options): Options {
    return mapCompanions(options, (companion, name) => {
      if (sameShape(companion.shape, this.at(0).shape)) return companion;
      checkSameShape(companion.shape, name, this.image.shape);
      return this.at(index, companion);
    });
  }

  /** Puts a plane into a stack, which is made full of NaN if there is none yet. */
  put(index: number, plane: FloatImage, stack?: FloatImage): FloatImage {
    if (!stack) (stack = createImage(this.image.shape, plane.dtype)).data.fill(NaN);
    paste(plane.data, this.at(index, stack));
    return stack;
  }
}
