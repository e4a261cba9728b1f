// A list of point sources as a file.
import type { PointSource } from '../automatic/options';
import { invalid, mistyped } from '../image/notices';
import { checkBoolean, checkOptions, describe } from '../image/options';
import { encodeCards } from './fits/encode-header';
import { paddedLength } from './fits/layout';
import { Header } from './header';
import { checkPath } from './paths';
import { formatCsv } from './text/csv';
import { saveChunks } from './write';

const VERSION = 1;
/** What tells apart the images of one file, and the planes of one image. */
const PARTS = ['hdu', 'channel', 'frame', 'plane'] as const;

type Row = PointSource & Partial<Record<(typeof PARTS)[number], number>>;
type Column = [name: string, values: number[]];

/** Refuses a name that is of no format for tables. */
export function tableFormatOf(path: string): 'csv' | 'fits' {
  if (/\.csv(\.gz)?$/i.test(path)) return 'csv';
  if (/\.f(its?|ts)(\.gz)?$/i.test(path)) return 'fits';
  throw invalid`{path} must end in .csv or .fits for a table of sources; received ${path}.`;
}

function columnsOf(sources: readonly Row[]): Column[] {
  const column = (name: string, valueOf: (source: Row) => unknown): Column => [
    name,
    sources.map((source) => Number(valueOf(source))),
  ];
  const all = [...(sources[0]?.position ?? [0, 0]).keys()];
  const planeAxis = all.find(
    (axis) => all.length === 3 && sources.every(({ position, plane }) => position[axis] === plane),
  );
  const axes = all.filter((axis) => axis !== planeAxis);
  return [
    ...PARTS.filter((name) => sources[0]?.[name] !== undefined).map((name) =>
      column(name, (source) => source[name]),
    ),
    ...axes.map((axis, i) => column('zyx'.at(i - axes.length)!, ({ position }) => position[axis])),
    column('flux', ({ flux }) => flux),
    column('flux_error', ({ fluxError }) => fluxError),
    column('position_error', ({ positionError }) => positionError),
    column('clipped', ({ clipped }) => clipped),
  ];
}

/** Comment lines would stop most readers of CSV, so the convention and the version are columns. */
function asCsv(columns: Column[]): Uint8Array[] {
  const rows = columns[0][1].map((_, row) => [...columns.map(([, values]) => values[row]), 0, VERSION]);
  return [
    Buffer.from(formatCsv([[...columns.map(([name]) => name), 'first_pixel_centre', 'version'], ...rows])),
  ];
}

function asFits(columns: Column[]): Uint8Array[] {
  const [rows, width] = [columns[0][1].length, 8 * columns.length];
  const table = new Header({
    ...{
      XTENSION: 'BINTABLE',
      BITPIX: 8,
      NAXIS: 2,
      NAXIS1: width,
      NAXIS2: rows,
      PCOUNT: 0,
      GCOUNT: 1,
      TFIELDS: columns.length,
    },
    ...Object.fromEntries(
      columns.flatMap(([name], i) => [
        [`TTYPE${i + 1}`, name],
        [`TFORM${i + 1}`, 'D'],
      ]),
    ),
    ...{ EXTNAME: 'SOURCES', VERSION, FIRSTPIX: 0 },
  })
    .set('COMMENT', 'Positions are 0-based: the centre of the first pixel is (0, 0).')
    .set('COMMENT', 'x runs along NAXIS1. Add 1 for FITS pixel coordinates.');
  const data = Buffer.alloc(paddedLength(rows * width));
  columns.forEach(([, values], i) =>
    values.forEach((value, row) => data.writeDoubleBE(value, row * width + 8 * i)),
  );
  return [
    encodeCards(new Header({ SIMPLE: true, BITPIX: 8, NAXIS: 0, EXTEND: true }).cards),
    encodeCards(table.cards),
    data,
  ];
}

/**
 * Writes the `sources` of a result as a CSV file or a FITS table, by the name's extension. Its columns `y` and `x`, and
 * `z` in a volume, are pixel indices: the centre of the first pixel is 0.
 *
 * @example
 * ```ts
 * import { addNoise, convolve, deconvolve, gaussianPsf, starField } from 'ndarray-deconvolve';
 * import { writeSources } from 'ndarray-deconvolve/io';
 *
 * const psf = gaussianPsf({ fwhm: 3 });
 * const image = addNoise(convolve(starField({ count: 9, seed: 1 }).image, psf), { background: 100, seed: 1 });
 * await writeSources('stars.csv', (await deconvolve(image, psf)).sources);
 * ```
 */
export async function writeSources(
  path: string,
  sources: readonly PointSource[] | undefined,
  options: { overwrite?: boolean } = {},
): Promise<void> {
  checkOptions(options, ['overwrite'], 'writeSources');
  const encode = tableFormatOf(checkPath(path)) === 'csv' ? asCsv : asFits;
  if (!Array.isArray(sources) || !sources.every((source) => Array.isArray(source?.position)))
    throw mistyped`{sources} must be the sources of a result of deconvolve; received ${describe(sources)}.`;
  await saveChunks(
    checkPath(path),
    encode(columnsOf(sources)),
    checkBoolean(options.overwrite ?? true, 'overwrite'),
  );
}
