import { NOWHERE } from '../../image/boundary';
import { asVolume } from '../../image/shape';
import type { FloatArray, FloatImage, Pixels } from '../../image/types';
import { type Offsets, tabulate } from '../offsets';
import type { Rescaling, WriteOptions } from '../workspace';
import { WORD_BYTES } from './code/integers';
import { BAND_ROWS_WORDS, bandRows } from './kernels/band-rows';
import type { Site } from './machine';

/** Shorter rows are copied as quickly a pixel at a time. */
const LEAST_WIDTH = 64;
/** Keeps the rows of a band out of each other's cache sets. */
const PADDING = 16;
const MOST_EXPONENT = 100;

/** Neighbouring columns of the frame that stand for neighbouring columns of an array, or with a `step` of 0 for one. */
interface Run {
  frame: number;
  array: number;
  length: number;
  step: number;
}

/** The longest comes first. */
function runsOf(columns: Int32Array): Run[] {
  const runs: Run[] = [];
  columns.forEach((array, frame) => {
    const [last, step] = [runs.at(-1), array - columns[frame - 1]];
    if (
      last &&
      (last.length === 1 ? step === 0 || (step === 1 && last.array !== NOWHERE) : step === last.step)
    ) {
      [last.step, last.length] = [step, last.length + 1];
    } else runs.push({ frame, array, length: 1, step: 0 });
  });
  return runs.sort((a, b) => b.length - a.length);
}

/** Whether the kernel's product alone gives the bits that rescaling in double precision would. */
function isExact({ scale = 1, shift = 0 }: Rescaling, isRoundedFirst: boolean): boolean {
  const exponent = Math.round(Math.log2(scale));
  return (
    shift === 0 &&
    (scale === 1 || (scale === 2 ** exponent && Math.abs(exponent) <= MOST_EXPONENT && !isRoundedFirst))
  );
}

/** Copies a run of values, and rescales them in `spare` unless there is nothing to do. */
function copyRun(
  from: FloatArray,
  to: FloatArray,
  at: number,
  { scale = 1, shift = 0 }: Rescaling,
  spare: Float64Array,
): void {
  if (scale === 1 && shift === 0) return to.set(from, at);
  const { length } = from;
  spare.set(from);
  for (let i = 0; i < length; i++) spare[i] = spare[i] * scale + shift;
  to.set(spare.subarray(0, length), at);
}

/** Moves pixels between arrays and the engine's bands: a kernel transposes each band, and whole rows are copied at once. */
export class BandCopier {
  constructor(private readonly site: Site) {}

  /** Whether that pays. */
  suits(values: Pixels['data']): boolean {
    const { width, height, vectors } = this.site.layout;
    return width >= LEAST_WIDTH && height >= 2 * vectors.groupLanes && ArrayBuffer.isView(values);
  }

  /** `sources` gives, for each position along each axis of the frame, the array's index there. */
  write(address: number, { data, shape }: Pixels, sources: Offsets, options: WriteOptions): void {
    const { vectors, width } = this.site.layout;
    const { run } = this.site.machine.load(bandRows(vectors, 'toBand'));
    const [values, runs, spare] = [data as FloatArray, runsOf(sources[2]), new Float64Array(width)];
    const byKernel = isExact(options, values.BYTES_PER_ELEMENT > vectors.laneBytes)
      ? (options.scale ?? 1)
      : undefined;
    const { scale = 1, shift = 0 } = byKernel ? {} : options;
    const fill = (options.fill ?? 0) / (byKernel ?? 1);
    let buffered: Int32Array | undefined;
    this.eachBand(address, shape, sources, runs, byKernel ?? 1, (kernelArguments, starts, rowOf) => {
      // Most bands of a box, or of a kernel's frame, are like the one before.
      if (buffered?.every((start, y) => start === starts[y])) return run(...kernelArguments);
      (buffered = starts).forEach((start, y) => {
        const row = rowOf(y);
        if (start === NOWHERE) return void row.fill(fill);
        for (const { frame, array, length, step } of runs) {
          const first = start + array;
          if (step === 1)
            copyRun(values.subarray(first, first + length), row, frame, { scale, shift }, spare);
          else {
            const value = array === NOWHERE ? fill : values[first] * scale + shift;
            for (let x = frame; x < frame + length; x++) row[x] = value;
          }
        }
      });
      run(...kernelArguments);
    });
  }

  /** The same in reverse. No two positions may have one index. */
  read(address: number, { data, shape }: FloatImage, targets: Offsets, options: Rescaling): void {
    const { vectors, width } = this.site.layout;
    const { run } = this.site.machine.load(bandRows(vectors, 'toRows'));
    const [runs, spare] = [
      runsOf(targets[2]).filter(({ array }) => array !== NOWHERE),
      new Float64Array(width),
    ];
    const byKernel = isExact(options, false) ? (options.scale ?? 1) : undefined;
    this.eachBand(address, shape, targets, runs, byKernel ?? 1, (kernelArguments, starts, rowOf) => {
      if (starts.every((start) => start === NOWHERE)) return;
      run(...kernelArguments);
      starts.forEach((start, y) => {
        if (start === NOWHERE) return;
        for (const { frame, array, length } of runs)
          copyRun(
            rowOf(y).subarray(frame, frame + length),
            data,
            start + array,
            byKernel ? {} : options,
            spare,
          );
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
