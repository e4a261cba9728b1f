import type { Field } from '../compute/expression';
import { type Statement, assign, stencil } from '../compute/statements';
import { type TapPlane, tapPlanes } from '../compute/taps';
import { EPSILON } from '../image/create';
import { peakOf } from '../image/statistics';
import type { Pixels, Precision } from '../image/types';
import { separateKernel } from './kernels';

/** Gathering a plane of pixels takes about as long as summing this many taps. */
const TAPS_PER_PLANE = 12;

/** Weights far below any rounding would add nothing but denormal numbers, which are slow. */
function significantTaps({ data, shape }: Pixels, precision: Precision): TapPlane[] {
  const least = EPSILON[precision] ** 2 * peakOf(data);
  return tapPlanes({
    shape,
    data: Float64Array.from(data).map((weight) => (Math.abs(weight) < least ? 0 : weight)),
  });
}

function workOf(passes: TapPlane[][]): number {
  let work = 0;
  for (const { rows, groups } of passes.flat()) {
    work += TAPS_PER_PLANE + rows.length;
    for (const { taps } of groups) work += taps.length;
  }
  return work;
}

/** Whether summing over the whole kernel might take this many taps or fewer. Folding at best halves its weights. */
function mightCostAtMost(work: number, { data }: Pixels, least: number): boolean {
  for (let i = 0, count = 0; i < data.length; i++)
    if (Math.abs(data[i]) >= least && ++count > 2 * work) return false;
  return true;
}

/** Convolution by summing over a kernel: folded over its symmetries, and an axis at a time if it separates. */
export class DirectConvolution {
  /** The cost for each pixel, in taps. It may be infinite, with no plan made, if it would exceed `mostWork`. */
  readonly work: number = Infinity;
  private readonly passes: TapPlane[][] = [];

  constructor(kernel: Pixels, precision: Precision, mostWork = Infinity, peak = peakOf(kernel.data)) {
    const separated = separateKernel(kernel, precision, peak)?.map((line) =>
      significantTaps(line, precision),
    );
    if (separated) [this.passes, this.work] = [separated, workOf(separated)];
    if (!mightCostAtMost(Math.min(mostWork, this.work), kernel, EPSILON[precision] ** 2 * peak)) return;
    const whole = [significantTaps(kernel, precision)];
    if (workOf(whole) <= this.work) [this.passes, this.work] = [whole, workOf(whole)];
  }

  /** Convolves `field` on its periodic frame, overwriting it and `spare`. The result is in one of the two. */
  apply(field: Field, spare: Field): { statements: Statement[]; result: Field } {
    const fields = [field, spare];
    const statements = this.passes.map((planes, i) =>
      planes.length > 0 ? stencil(fields[1 - (i % 2)], fields[i % 2], planes) : assign(spare, 0),
    );
    return { statements, result: fields[this.passes.length % 2] };
  }
}
