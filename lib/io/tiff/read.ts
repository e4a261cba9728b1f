import { invalid, unreadable } from '../../image/notices';
import { coordinatesOf, MAX_DIMENSIONS, positionOf, sizeOf } from '../../image/shape';
import { type Axis, lengthsOf, namesOf } from '../axis-cards';
import { dtypeOfArray } from '../dtypes';
import type { Hyperstack, ReadSettings, StoredImage } from '../format';
import { ROUNDED_INTEGERS } from '../packed';
import type { ByteSource } from '../source';
import { UNCOMPRESSED } from './decompress';
import { headerOf, photometricWarnings } from './metadata';
import type { Page } from './page';
import { readBand, type Band } from './pixels';
import { arrayTypeOf } from './samples';
import { axisFor, checkRoom, fixAxes } from './select';
import { findSeries, type Series } from './series';

function axesOfPage({ shape: { rows, columns, samples, planar }, stack }: Series): Axis[] {
  const plane = [
    { name: 'Y', length: rows },
    { name: 'X', length: columns },
  ];
  const colour = samples > 1 || stack.keepsSampleAxis ? [{ name: 'S', length: samples }] : [];
  return planar ? [...colour, ...plane] : [...plane, ...colour];
}

/** Finds the blocks of these planes, so that a damaged file is refused before its image is allocated. */
async function layOutPlanes(
  source: ByteSource,
  series: Series,
  planes: number[],
  settings: ReadSettings,
): Promise<Page[]> {
  const pages: Page[] = [];
  let bands = 0;
  for (const plane of planes) {
    const page = await series.page(plane);
    // A tile may be far wider than the image.
    const bytes = arrayTypeOf(page).BYTES_PER_ELEMENT * (page.planar ? 1 : page.samples);
    if (page.compression !== UNCOMPRESSED || page.blockColumns > page.columns)
      checkRoom(
        [Math.min(page.blockRows, page.rows), Math.max(page.blockColumns, page.columns)],
        bytes,
        settings,
      );
    for (const { length } of page.blocks.values()) bands += length;
    if (bands > source.size) throw unreadable`its pages claim more strips or tiles than it has bytes.`;
    pages.push(page);
  }
  return pages;
}

/** Reads runs of the pages, with all their samples or one. It keeps the last band that it decoded. */
function runReader(
  source: ByteSource,
  pages: Page[],
  sample: number | undefined,
  warnings: Set<string>,
): StoredImage['readRun'] {
  const [{ rows, columns, samples, planar, bits, kind }] = pages;
  const free = sample === undefined ? samples : 1;
  const [layers, rowLength] = planar ? [free, columns] : [1, columns * free];
  let last: (Band & { layer: number }) | undefined;
  return async (first, target) => {
    for (let done = 0; done < target.length;) {
      const layer = Math.floor((first + done) / (rows * rowLength));
      const at = first + done - layer * rows * rowLength;
      const row = Math.floor(at / rowLength);
      if (!(last?.layer === layer && row >= last.top && row < last.bottom)) {
        const page = pages[Math.floor(layer / layers)];
        const band = planar
          ? readBand(source, page, sample ?? layer % layers, row)
          : readBand(source, page, 0, row, sample);
        last = { ...(await band), layer };
        if (bits === 64 && kind !== 'float' && !last.values.every(Number.isSafeInteger))
          warnings.add(ROUNDED_INTEGERS);
      }
      const from = at - last.top * rowLength;
      const values = last.values.subarray(from, from + target.length - done);
      target.set(values, done);
      done += values.length;
    }
  };
}

/** The part of a series that the options pick. */
async function openPart(
  source: ByteSource,
  series: Series,
  settings: ReadSettings,
  warnings: Set<string>,
): Promise<StoredImage> {
  const Type = arrayTypeOf(series.shape);
  const all = [...series.axes, ...axesOfPage(series)];
  const fixed = fixAxes(all, settings);
  const axes = all.filter((axis) => !fixed.has(axis));
  if (!settings.inParts) checkRoom(lengthsOf(axes), Type.BYTES_PER_ELEMENT, settings);
  const wanted = series.axes.map((axis) => (fixed.has(axis) ? 1 : axis.length));
  const planes = Array.from({ length: sizeOf(wanted) }, (_, i) =>
    positionOf(
      coordinatesOf(i, wanted).map((index, axis) => fixed.get(series.axes[axis]) ?? index),
      lengthsOf(series.axes),
    ),
  );
  const indexAlong = (name: string): number | undefined =>
    [...fixed].find(([axis]) => axis.name === name)?.[1];
  const names = namesOf(axes).replace(
    /S(?=Y)/,
    series.stack.isArray && axes.length <= MAX_DIMENSIONS ? 'I' : 'C',
  );
  const [channels, frames] = (['channel', 'frame'] as const).map((option) =>
    settings[option] === undefined ? axisFor(option, axes) : undefined,
  );
  const hyperstack: Hyperstack = {
    channels: channels?.length,
    // Without a time axis a volume is left whole, unless it has too many axes.
    frames:
      frames?.name === 'T' || axes.length - Number(!!channels) > MAX_DIMENSIONS ? frames?.length : undefined,
    frameAxis: frames?.name,
    open: (channel = settings.channel, frame = settings.frame) =>
      openPart(source, series, { ...settings, channel, frame }, warnings),
  };
  return {
    shape: lengthsOf(axes),
    axes: names,
    dtype: dtypeOfArray(Type),
    header: await headerOf(series, names, planes, indexAlong('C')),
    bytesPerPixel: Type.BYTES_PER_ELEMENT,
    warnings,
    ...(axes.length > MAX_DIMENSIONS && { hyperstack }),
    allocate: (pixels) => new Type(pixels),
    readRun: runReader(
      source,
      await layOutPlanes(source, series, planes, settings),
      indexAlong('S'),
      warnings,
    ),
  };
}

export async function openTiff(source: ByteSource, settings: ReadSettings): Promise<StoredImage> {
  const { all, pages } = await findSeries(source);
  const series = all[settings.series ?? 0];
  if (!series)
    throw invalid`{series} must be ${all.length > 1 ? `from 0 to ${all.length - 1}` : 0} for this file; received ${settings.series}.`;
  const warnings = new Set([
    ...(series.stack.warnings ?? []),
    ...series.warnings,
    ...(await photometricWarnings(series.first)),
  ]);
  const unread = pages - sizeOf(lengthsOf(series.axes));
  const others =
    all.length > 1
      ? `it has ${all.length} series, of which the first was read; the option series (--series) picks another`
      : 'thumbnails or other images';
  if (unread > 0 && settings.series === undefined)
    warnings.add(`Left out ${unread} of ${pages} pages: ${others}.`);
  return openPart(source, series, settings, warnings);
}
