import { isNoDataValue } from './blanks';

/** Clipping piles up at least this many pixels at the greatest value, but no more than this share of the image. */
const CLIPPED = { least: 8, mostShare: 0.02 };

/** Finds the level at which an image was clipped: its greatest value, if that is far commoner than the next. */
export class SaturationFinder {
  private greatest = { value: -Infinity, count: 0 };
  private next = { value: -Infinity, count: 0 };
  private pixels = 0;

  /** Takes in part of the image. */
  add(values: ArrayLike<number>): void {
    this.pixels += values.length;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (!(value >= this.next.value) || !Number.isFinite(value) || isNoDataValue(value)) continue;
      if (value > this.greatest.value) [this.greatest, this.next] = [{ value, count: 1 }, this.greatest];
      else if (value === this.greatest.value) this.greatest.count++;
      else if (value > this.next.value) this.next = { value, count: 1 };
      else this.next.count++;
    }
  }

  level(): number | undefined {
    const { value, count } = this.greatest;
    return count >= CLIPPED.least && count > 4 * this.next.count && count <= CLIPPED.mostShare * this.pixels
      ? value
      : undefined;
  }
}
