import { tabulate } from '../compute/offsets';
import { type Region, type Tile, placeOfCore } from '../image/region';
import { asVolume, coordinatesOf, positionOf, sizeOf } from '../image/shape';
import {
  MEDIAN_DEVIATION,
  medianAndScatter,
  medianOf,
  quantile,
  rangeOf,
  samplePositions,
  sortedSample,
} from '../image/statistics';
import type { Level, Pixels } from '../image/types';
import { resizeLinearly } from './resize';

/** A block is this many cells along each axis, and a cell is about as wide as the PSF. */
const CELLS_PER_BLOCK = 6;
const LEAST_CELL = 3;
/** How far the lowest of a block's cells may lie below an even sky by chance, in their standard deviations. */
const CHANCE_DEPTH = 2.5;
/** The median magnitude of the second difference of unit Gaussian noise. */
const MEDIAN_SECOND_DIFFERENCE = MEDIAN_DEVIATION * Math.sqrt(6);

/** In a field of stars the brightest thousandth lies this many times farther above the median than the darkest hundredth lies below it. */
const STAR_FIELD_SKEW = 10;
/** A difference image is mostly within a few deviations of its median, with a dip that is no noise and no mere ring. */
const SIGNED = { mostSpread: 4, leastDepth: 7, leastShare: 0.02 };
const SAMPLE_SIZE = 8192;

/** Cells of a tile, whose first pixel is at `origin` in the whole image. */
interface Grid {
  pixels: Pixels;
  usable?: Pixels;
  lengths: number[];
  origin: number[];
  cell: number[];
}

/** The mean of the cell that starts at a position, or NaN if it has an unused pixel. */
function meanOfCell({ pixels: { data }, usable, lengths, cell }: Grid, corner: number): number {
  const height = lengths[1] | 0;
  const width = lengths[2] | 0;
  const across = cell[2] | 0;
  let total = 0;
  for (let z = 0; z < cell[0]; z++) {
    for (let y = 0; y < cell[1]; y++) {
      for (let i = corner + (z * height + y) * width, end = i + across; i < end; i++) {
        if (usable && !usable.data[i]) return NaN;
        total += data[i];
      }
    }
  }
  return total / (cell[0] * cell[1] * cell[2]);
}

/** For each observed cell of a block, its mean and a sample of its noise. Rounding makes some blocks longer. */
const [means, differences] = [0, 1].map(() => new Float64Array((2 * CELLS_PER_BLOCK) ** 3));

/** How far a block's cells lie below their median at most, how far above it, and their usual distance as a deviation. */
interface Relief {
  below: number;
  above: number;
  scatter: number;
}

/** The level that a block's scene does not go below, and its noise; or nothing if too little of it was observed. */
function floorOfBlock(
  grid: Grid,
  planes: Int32Array,
  rows: Int32Array,
  columns: Int32Array,
): ({ floor: number; noise: number } & Relief) | undefined {
  const {
    pixels: { data },
    lengths,
    origin,
    cell,
  } = grid;
  let count = 0;
  let least = Infinity;
  let greatest = -Infinity;
  for (let z = 0; z < planes.length; z++) {
    for (let y = 0; y < rows.length; y++) {
      const row = ((planes[z] - origin[0]) * lengths[1] + rows[y] - origin[1]) * lengths[2] - origin[2];
      for (let x = 0; x < columns.length; x++) {
        const corner = row + columns[x];
        const mean = meanOfCell(grid, corner);
        if (Number.isNaN(mean)) continue;
        differences[count] =
          cell[2] >= 3 ? Math.abs(data[corner] - 2 * data[corner + 1] + data[corner + 2]) : 0;
        means[count++] = mean;
        least = Math.min(least, mean);
        greatest = Math.max(greatest, mean);
      }
    }
  }
  if (count < (planes.length * rows.length * columns.length) / 4) return undefined;
  const noise = medianOf(differences, count) / MEDIAN_SECOND_DIFFERENCE;
  const cellNoise = noise / Math.sqrt(sizeOf(cell));
  const [middle, scatter] = medianAndScatter(means, count);
  return {
    floor: Math.min(middle, least + CHANCE_DEPTH * cellNoise),
    noise,
    below: middle - least,
    above: greatest - middle,
    scatter,
  };
}

/** Levels whatever is narrower than three blocks, such as a galaxy's core, and leaves slopes as they are. */
function levelPeaks(floors: Float64Array, blocks: number[]): Float64Array {
  return [2, 1, 0].reduce((values, axis) => {
    const stride = sizeOf(blocks.slice(axis + 1));
    return values.map((value, i) => {
      const index = Math.floor(i / stride) % blocks[axis];
      const at = (step: number): number =>
        index + step >= 0 && index + step < blocks[axis] ? values[i + step * stride] : value;
      return Math.max(...[-1, 0, 1].map((middle) => Math.min(at(middle - 1), at(middle), at(middle + 1))));
    });
  }, floors);
}

/** A floor under the scene. Restoring only what lies above it keeps dark rings from forming round stars. */
export type Sky =
  { kind: 'level'; level: number } | { kind: 'map'; level: number; floors: Pixels; lengths: number[] };

export function skyOver(sky: Sky, region: Region): Level {
  if (sky.kind === 'level') return sky.level;
  const volume = { start: asVolume(region.start, 0), shape: asVolume(region.shape, 1) };
  const { data } = resizeLinearly(sky.floors, sky.lengths, volume);
  return { data, shape: region.shape };
}

/** Measures the floor of each block of an image, a tile at a time. */
export class SkySurvey {
  private readonly lengths: number[];
  private readonly cell: number[];
  /** For each axis and block, where its cells start. */
  private readonly cellStarts: Int32Array[][];
  private readonly floors: Float64Array;
  private readonly noises: Float64Array;
  private readonly sample: number[] = [];
  private readonly reliefs: Relief[] = [];

  /** @param widths - The PSF's width along each axis. */
  constructor(shape: readonly number[], widths: readonly number[]) {
    this.lengths = asVolume(shape, 1);
    this.cell = asVolume(widths, 1).map((width, axis) =>
      Math.min(this.lengths[axis], Math.max(LEAST_CELL, width)),
    );
    this.cellStarts = this.cell.map((cell, axis) => {
      const cells = Math.floor(this.lengths[axis] / cell);
      const blocks = Math.max(1, Math.round(cells / CELLS_PER_BLOCK));
      const edge = (block: number): number => Math.round((block * cells) / blocks);
      return Array.from({ length: blocks }, (_, block) =>
        tabulate(edge(block + 1) - edge(block), (i) => (edge(block) + i) * cell),
      );
    });
    this.floors = new Float64Array(sizeOf(this.blocks)).fill(Infinity);
    this.noises = new Float64Array(this.floors.length).fill(NaN);
  }

  /** Takes in the blocks that start in a tile's core. They end within its overlap. */
  add({ pixels, usable }: Pick<Grid, 'pixels' | 'usable'>, tile: Tile): void {
    const grid = {
      pixels,
      usable,
      lengths: asVolume(pixels.shape, 1),
      origin: asVolume(tile.region.start, 0),
      cell: this.cell,
    };
    const core = placeOfCore(tile);
    const [starts, counts] = [asVolume(core.start, 0), asVolume(core.shape, 1)];
    const isInCore = (index: number, axis: number): boolean =>
      index >= starts[axis] && index < starts[axis] + counts[axis];
    const [planes, rows, columns] = this.cellStarts.map((blocks, axis) =>
      [...blocks.keys()].filter((block) => isInCore(blocks[block][0], axis)),
    );
    const { blocks, cellStarts } = this;
    for (const z of planes) {
      for (const y of rows) {
        for (const x of columns) {
          const index = positionOf([z, y, x], blocks);
          const block = floorOfBlock(grid, cellStarts[0][z], cellStarts[1][y], cellStarts[2][x]);
          if (!block) continue;
          [this.floors[index], this.noises[index]] = [block.floor, block.noise];
          this.reliefs.push(block);
        }
      }
    }
    for (const position of samplePositions(sizeOf(this.lengths), SAMPLE_SIZE)) {
      const place = coordinatesOf(position, this.lengths);
      if (!place.every(isInCore)) continue;
      const own = positionOf(
        place.map((index, axis) => index - grid.origin[axis]),
        grid.lengths,
      );
      if (!usable || usable.data[own]) this.sample.push(pixels.data[own]);
    }
  }

  /** Whether the image is a few bright things on a sky that fills most of it. */
  isMostlySky(): boolean {
    const sorted = Float64Array.from(this.sample).sort();
    const [low, middle, high] = [0.01, 0.5, 0.999].map((fraction) => quantile(sorted, fraction));
    return high - middle > STAR_FIELD_SKEW * (middle - low);
  }

  /** The median of the pixels. */
  get middle(): number {
    return medianOf(this.sample);
  }

  /** Whether sources of both signs stand on a sky near zero, as in a difference image. `noise` is that of a pixel. */
  hasBothSigns(noise: number): boolean {
    const sorted = Float64Array.from(this.sample).sort();
    const [low, middle, high] = [0.16, 0.5, 0.84].map((fraction) => quantile(sorted, fraction));
    const usual = medianOf(this.reliefs.map(({ scatter }) => scatter));
    const dips = this.reliefs.filter(
      ({ below, scatter }) => below > SIGNED.leastDepth * Math.max(scatter, usual),
    );
    const depth = rangeOf(dips.map(({ below }) => below)).max;
    const height = rangeOf(this.reliefs.map(({ above }) => above)).max;
    const isEmpty = high - low < SIGNED.mostSpread * noise + 1e-3 * depth;
    return isEmpty && depth > Math.max(SIGNED.leastShare * height, 2 * middle);
  }

  /** The lowest level in the image, and a smooth map of the local one if that differs by more than the noise. */
  candidates(): { skies: Sky[]; noise: number } {
    const floors = levelPeaks(this.floors, this.blocks);
    const { min: level, max } = rangeOf(floors);
    if (level === Infinity) return { skies: [], noise: 0 };
    const noise = quantile(sortedSample(this.noises), 0.5);
    const skies: Sky[] = [{ kind: 'level', level }];
    if (max - level > noise) {
      const data = floors.map((floor) => (floor === Infinity ? level : floor));
      skies.push({ kind: 'map', level, floors: { data, shape: this.blocks }, lengths: this.lengths });
    }
    return { skies, noise };
  }

  private get blocks(): number[] {
    return this.cellStarts.map((blocks) => blocks.length);
  }
}
