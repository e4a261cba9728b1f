import { asVolume, sizeOf } from '../../image/shape';
import type { FloatArray } from '../../image/types';
import { type LineTransform, planLineTransform } from './line-transform';

/** Transforms between a row-major real frame and its half spectrum, as NumPy's `rfftn` and `irfftn` do. */
export class RealTransform {
  private readonly lengths: number[];
  private readonly transforms: LineTransform[];
  private readonly lines: Float64Array[];
  private readonly halfWidth: number;

  constructor(shape: readonly number[]) {
    this.lengths = asVolume(shape, 1);
    this.transforms = this.lengths.map(planLineTransform);
    this.lines = this.lengths.map((length) => new Float64Array(2 * length));
    this.halfWidth = (this.lengths[2] >> 1) + 1;
  }

  forward(pixels: FloatArray, re: FloatArray, im: FloatArray): void {
    const [width, line, half] = [this.lengths[2], this.lines[2], this.halfWidth];
    for (let row = 0; row * width < pixels.length; row++) {
      line.fill(0);
      for (let x = 0; x < width; x++) line[2 * x] = pixels[row * width + x];
      this.transforms[2](line);
      for (let k = 0; k < half; k++) {
        re[row * half + k] = line[2 * k];
        im[row * half + k] = line[2 * k + 1];
      }
    }
    this.transformColumns(re, im);
  }

  /** Overwrites `re` and `im`. */
  inverse(re: FloatArray, im: FloatArray, pixels: FloatArray): void {
    // Swapping the real and imaginary parts on both sides of a forward transform reverses its direction.
    this.transformColumns(im, re);
    const [width, line, half] = [this.lengths[2], this.lines[2], this.halfWidth];
    const size = sizeOf(this.lengths);
    for (let row = 0; row * width < pixels.length; row++) {
      for (let k = 0; k < width; k++) {
        const index = row * half + (k < half ? k : width - k);
        line[2 * k] = k < half ? im[index] : -im[index];
        line[2 * k + 1] = re[index];
      }
      this.transforms[2](line);
      for (let x = 0; x < width; x++) pixels[row * width + x] = line[2 * x + 1] / size;
    }
  }

  private transformColumns(re: FloatArray, im: FloatArray): void {
    for (let axis = 1, stride = this.halfWidth; axis >= 0; stride *= this.lengths[axis--]) {
      const [length, line] = [this.lengths[axis], this.lines[axis]];
      if (length === 1) continue;
      for (let block = 0; block < re.length; block += length * stride) {
        for (let start = block; start < block + stride; start++) {
          for (let i = 0; i < length; i++) {
            line[2 * i] = re[start + i * stride];
            line[2 * i + 1] = im[start + i * stride];
          }
          this.transforms[axis](line);
          for (let i = 0; i < length; i++) {
            re[start + i * stride] = line[2 * i];
            im[start + i * stride] = line[2 * i + 1];
          }
        }
      }
    }
  }
}
