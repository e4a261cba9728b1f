import { NOWHERE } from '../../image/boundary';
import { asVolume } from '../../image/shape';
import type { FloatArray, FloatImage, Pixels } from '../../image/types';
import { type Offsets, tabulate } from '../offsets';
import type { Rescaling } from '../workspace';
import { WORD_BYTES } from './code/integers';
import { BAND_ROWS_WORDS, bandRows } from './kernels/band-rows';
import type { Site } from './machine';

/** Shorter rows are copied as quickly a pixel at a time. */
const LEAST_WIDTH = 64;
/** Keeps the rows of a band out of each other's cache sets. */
const PADDING = 16;
const MOST_EXPONENT = 100;

/** Neighbouring columns of the frame that stand for neighbouring columns of an array. */
interface Run {
  frame: number;
  array: number;
  length: number;
}

/** The longest comes first. */
function runsOf(columns: Int32Array): Run[] {
  const runs: Run[] = [];
  columns.forEach((array, frame) => {
    if (array === NOWHERE) return;
    if (array > 0 && columns[frame - 1] === array - 1) runs.at(-1)!.length++;
    else runs.push({ frame, array, length: 1 });
  });
  return runs.sort((a, b) => b.length - a.length);
}

/** Moves pixels between arrays and the engine's bands: a kernel transposes each band, and whole rows are copied at once. */
export class BandCopier {
  constructor(private readonly site: Site) {}

  /** Whether that pays, and gives the bits that a copy through double precision would. */
  suits(values: Pixels['data'], { scale = 1, shift = 0 }: Rescaling): boolean {
    const { width, height, bandRows, vectors } = this.site.layout;
    const exponent = Math.round(Math.log2(scale));
    const isRounded = values instanceof Float64Array && vectors.precision === 'float32' && scale !== 1;
    return (
      width >= LEAST_WIDTH &&
      height >= bandRows &&
      ArrayBuffer.isView(values) &&
      shift === 0 &&
      scale === 2 ** exponent &&
      Math.abs(exponent) <= MOST_EXPONENT &&
      !isRounded
    );
  }

  /** `sources` gives, for each position along each axis of the frame, the array's index there. */
  write(address: number, { data, shape }: Pixels, sources: Offsets, scale: number, fill: number): void {
    const { run } = this.site.machine.load(bandRows(this.site.layout.vectors, 'toBand'));
    const runs = runsOf(sources[2]);
    const [values, isGapped] = [data as FloatArray, sources[2].includes(NOWHERE)];
    this.eachBand(address, shape, sources, runs, scale, (kernelArguments, starts, rowOf) => {
      starts.forEach((start, y) => {
        const row = rowOf(y);
        if (start === NOWHERE) return void row.fill(fill / scale);
        if (isGapped)
          row.fill(fill / scale, 0, runs[0].frame).fill(fill / scale, runs[0].frame + runs[0].length);
        for (const { frame, array, length } of runs) {
          if (length === 1) row[frame] = values[start + array];
          else row.set(values.subarray(start + array, start + array + length), frame);
        }
      });
      run(...kernelArguments);
    });
  }

  /** The same in reverse. No two positions may have one index. */
  read(address: number, { data, shape }: FloatImage, targets: Offsets, scale: number): void {
    const { run } = this.site.machine.load(bandRows(this.site.layout.vectors, 'toRows'));
    const runs = runsOf(targets[2]);
    this.eachBand(address, shape, targets, runs, scale, (kernelArguments, starts, rowOf) => {
      if (starts.every((start) => start === NOWHERE)) return;
      run(...kernelArguments);
      starts.forEach((start, y) => {
        if (start === NOWHERE) return;
        for (const { frame, array, length } of runs)
          data.set(rowOf(y).subarray(frame, frame + length), start + array);
      });
    });
  }

  /** Gives `visit` where each row of the band starts in the array, and a buffer for each. */
  private eachBand(
    address: number,
    shape: readonly number[],
    [planes, rows]: Offsets,
    [longest]: Run[],
    scale: number,
    visit: (
      kernelArguments: [number, number, number],
      starts: Int32Array,
      rowOf: (y: number) => FloatArray,
    ) => void,
  ): void {
    const { arena, layout } = this.site;
    const { width, bandsPerPlane } = layout;
    const { laneBytes, precision } = layout.vectors;
    const [, arrayHeight, arrayWidth] = asVolume(shape, 1);
    // JavaScript copies shared memory five times as fast where both sides are aligned alike to 8 bytes.
    const pitch = width + PADDING + ((width + arrayWidth) & 1);
    const length = layout.bandRows * (width + PADDING + 2);
    const [words, buffer] = arena.once(this, () =>
      [Object.keys(BAND_ROWS_WORDS).length * WORD_BYTES, length * laneBytes].map((bytes) =>
        arena.allocate(bytes),
      ),
    );
    arena.storeWords([pitch * laneBytes, width], words);
    arena.floats(words + BAND_ROWS_WORDS.scale * WORD_BYTES, 1, precision)[0] = scale;
    const floats = arena.floats(buffer, length, precision);
    for (let band = 0; band < layout.bands; band++) {
      const [plane, top] = [
        planes[Math.floor(band / bandsPerPlane)],
        (band % bandsPerPlane) * layout.bandRows,
      ];
      const starts = tabulate(layout.bandRows, (y) => {
        const row = rows[top + y] ?? NOWHERE;
        return !longest || plane === NOWHERE || row === NOWHERE
          ? NOWHERE
          : (plane * arrayHeight + row) * arrayWidth;
      });
      const first = longest ? (starts[0] + longest.array + longest.frame) & 1 : 0;
      visit([address + band * layout.bandBytes, buffer + first * laneBytes, words], starts, (y) =>
        floats.subarray(first + y * pitch, first + y * pitch + width),
      );
    }
  }
}
