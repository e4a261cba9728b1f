import { unreadable } from '../../image/notices';
import { type ByteSource, checkComplete } from '../source';
import { type Compression, checkEnough, compressionOf } from './decompress';
import type { Directory } from './directories';
import type { SampleType } from './samples';
import { PHOTOMETRIC, SAMPLE_KINDS } from './tags';

/** What the pages of one stack have in common. */
export interface PageShape extends SampleType {
  readonly rows: number;
  readonly columns: number;
  readonly samples: number;
  /** Whether each sample has a plane of its own, rather than lying beside the others of its pixel. */
  readonly planar: boolean;
}

/** A strip or a tile. `rows` leaves out the padding below the image. */
export interface Block {
  readonly offset: number;
  readonly length: number;
  readonly left: number;
  readonly rows: number;
}

export interface Page extends PageShape {
  readonly littleEndian: boolean;
  readonly compression: Compression;
  readonly predictor: number;
  readonly blockRows: number;
  readonly blockColumns: number;
  readonly rowBytes: number;
  /** By their first row, counted on through the planes. */
  readonly blocks: ReadonlyMap<number, readonly Block[]>;
  /** Is added to every block's offset. */
  readonly shift: number;
}

const MAX_SAMPLES = 0xffff;

export async function shapeOfPage(directory: Directory): Promise<PageShape> {
  const samples = await directory.integer('SamplesPerPixel', 1);
  const [rows, columns] = [await directory.integer('ImageLength'), await directory.integer('ImageWidth')];
  if (rows * columns * samples === 0 || samples > MAX_SAMPLES)
    throw unreadable`a page claims ${rows}×${columns} pixels of ${samples} samples.`;
  const format = await directory.integer('SampleFormat', 1);
  // Format 4 is "undefined", which the standard says to read as unsigned.
  const kind = SAMPLE_KINDS[format === 4 ? 0 : format - 1];
  if (!kind) throw unreadable`its sample format (${format}) is not supported; only real numbers are.`;
  const planar = samples > 1 && (await directory.integer('PlanarConfiguration', 1)) === 2;
  return { rows, columns, samples, planar, kind, bits: await directory.integer('BitsPerSample', 1) };
}

async function checkSupported(
  directory: Directory,
  { samples, bits }: PageShape,
  predictor: number,
): Promise<void> {
  const faults = {
    'samples of different sizes': (await directory.numbers('BitsPerSample', samples)).some(
      (size) => size !== bits,
    ),
    'YCbCr colour': (await directory.integer('PhotometricInterpretation', 1)) === PHOTOMETRIC.yCbCr,
    'reversed bit order': (await directory.integer('FillOrder', 1)) !== 1,
    'a volume in one page (ImageDepth)': (await directory.integer('ImageDepth', 1)) !== 1,
    [`predictor ${predictor} with ${bits}-bit samples`]: predictor > 3 || (predictor > 1 && bits % 8 !== 0),
  };
  const fault = Object.keys(faults).find((name) => faults[name]);
  if (fault) throw unreadable`it uses ${fault}, which is not supported.`;
}

/** Finds the blocks of a page, and checks that the file can hold them. */
export async function layOutPage(source: ByteSource, directory: Directory, shape: PageShape): Promise<Page> {
  const compression = compressionOf(await directory.integer('Compression', 1));
  const predictor = compression.isPredicted ? await directory.integer('Predictor', 1) : 1;
  await checkSupported(directory, shape, predictor);

  const tiled = directory.has('TileWidth');
  const blockColumns = tiled ? await directory.integer('TileWidth') : shape.columns;
  const blockRows = tiled
    ? await directory.integer('TileLength')
    : (await directory.integer('RowsPerStrip', 0)) || shape.rows;
  const [across, down] = [Math.ceil(shape.columns / blockColumns), Math.ceil(shape.rows / blockRows)];
  const count = across * down * (shape.planar ? shape.samples : 1);
  if (count === Infinity) throw unreadable`its tiles have no size.`;
  const offsets = await directory.numbers(
    directory.has('TileOffsets') ? 'TileOffsets' : 'StripOffsets',
    count,
  );
  const lengths = await directory.numbers(
    directory.has('TileOffsets') ? 'TileByteCounts' : 'StripByteCounts',
    count,
  );
  if (offsets.length < count || ![...offsets, ...lengths].every(Number.isInteger))
    throw unreadable`a page needs ${count} ${tiled ? 'tiles' : 'strips'}, and its list of them is short or damaged.`;

  const rowBytes = Math.ceil((blockColumns * (shape.planar ? 1 : shape.samples) * shape.bits) / 8);
  const blocks = new Map<number, Block[]>();
  offsets.forEach((offset, index) => {
    // A sparse file leaves out the blocks that are all zero.
    if (offset === 0 && lengths[index] === 0) return;
    const top = (Math.floor(index / across) % down) * blockRows;
    const rows = Math.min(blockRows, shape.rows - top);
    const length = lengths[index] ?? rows * rowBytes;
    checkComplete(source, offset + length);
    checkEnough(length * compression.maxRatio, rows * rowBytes);
    const row = Math.floor(index / (across * down)) * shape.rows + top;
    if (!blocks.has(row)) blocks.set(row, []);
    blocks.get(row)!.push({ offset, length, rows, left: (index % across) * blockColumns });
  });
  return {
    ...shape,
    littleEndian: directory.littleEndian,
    compression,
    predictor,
    blockRows,
    blockColumns,
    rowBytes,
    blocks,
    shift: 0,
  };
}
