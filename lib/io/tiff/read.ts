import ndarray from 'ndarray';
import { unreadable } from '../../image/notices';
import { coordinatesOf, positionOf, sizeOf } from '../../image/shape';
import type { ReadSettings } from '../format';
import { ROUNDED_INTEGERS } from '../packed';
import { type ByteSource, checkComplete } from '../source';
import type { ImageFile } from '../types';
import { UNCOMPRESSED } from './decompress';
import { type Directory, directoriesOf } from './directories';
import { headerOf, photometricWarnings } from './metadata';
import { type Page, type PageShape, layOutPage, shapeOfPage } from './page';
import { readPage } from './pixels';
import { arrayTypeOf } from './samples';
import { type Axis, checkRoom, fixAxes } from './select';
import { type Stack, stackOf } from './stack';

const lengthsOf = (axes: readonly Axis[]): number[] => axes.map(({ length }) => length);

async function hasShape(directory: Directory, shape: PageShape): Promise<boolean> {
  return JSON.stringify(await shapeOfPage(directory)) === JSON.stringify(shape);
}

function axesOfPage({ rows, columns, samples, planar }: PageShape, { keepsSampleAxis }: Stack): Axis[] {
  const plane = [
    { name: 'Y', length: rows },
    { name: 'X', length: columns },
  ];
  const colour = samples > 1 || keepsSampleAxis ? [{ name: 'S', length: samples }] : [];
  return planar ? [...colour, ...plane] : [...plane, ...colour];
}

interface Planes {
  readonly axes: Axis[];
  page(plane: number): Promise<Page>;
}

/** Finds the planes that the description promises, or without one every page that is like the first. */
async function findPlanes(
  source: ByteSource,
  directories: Directory[],
  shape: PageShape,
  stack: Stack,
): Promise<Planes> {
  const count = sizeOf(lengthsOf(stack.axes));
  if (count > 1 && directories.length === 1 && stack.mayBeContiguous) {
    const first = await layOutPage(source, directories[0], shape);
    if (first.compression === UNCOMPRESSED && first.blocks.length > 0) {
      const stride = first.rowBytes * first.blocks.reduce((rows, block) => rows + block.rows, 0);
      checkComplete(source, first.blocks[0].offset + count * stride);
      const page = async (plane: number): Promise<Page> => ({
        ...first,
        blocks: first.blocks.map((block) => ({ ...block, offset: block.offset + plane * stride })),
      });
      return { axes: stack.axes, page };
    }
  }
  if (count > directories.length)
    throw unreadable`the file is truncated: it describes ${count} planes and has ${directories.length}.`;
  const alike = new Set<Directory>();
  for (const directory of directories) if (await hasShape(directory, shape)) alike.add(directory);
  if (stack.axes.length === 0 && !stack.directoryOf) {
    const pages = [...alike];
    const axes = pages.length > 1 ? [{ name: 'I', length: pages.length }] : [];
    return { axes, page: (plane) => layOutPage(source, pages[plane], shape) };
  }
  const page = async (plane: number): Promise<Page> => {
    const directory = directories[stack.directoryOf?.(plane) ?? plane];
    if (!alike.has(directory))
      throw unreadable`plane ${plane} is missing, or differs in size or type from the first.`;
    return layOutPage(source, directory, shape);
  };
  return { axes: stack.axes, page };
}

export async function readTiff(source: ByteSource, settings: ReadSettings): Promise<ImageFile> {
  const directories: Directory[] = [];
  for await (const directory of directoriesOf(source)) directories.push(directory);
  if (directories.length === 0) throw unreadable`it has no pages.`;
  const [first] = directories;
  const pageShape = await shapeOfPage(first);
  const Type = arrayTypeOf(pageShape);
  const stack = stackOf(await first.text('ImageDescription'), pageShape);
  const planes = await findPlanes(source, directories, pageShape, stack);

  const axes = [...planes.axes, ...axesOfPage(pageShape, stack)];
  const fixed = fixAxes(axes, settings);
  const shape = lengthsOf(axes.filter((axis) => !fixed.has(axis)));
  checkRoom(shape, Type.BYTES_PER_ELEMENT, settings);

  const wanted = planes.axes.map((axis) => (fixed.has(axis) ? 1 : axis.length));
  const pages: Page[] = [];
  for (let i = 0, blocks = 0; i < sizeOf(wanted); i++) {
    const coordinates = coordinatesOf(i, wanted).map((index, axis) => fixed.get(planes.axes[axis]) ?? index);
    const page = await planes.page(positionOf(coordinates, lengthsOf(planes.axes)));
    // A tile may be far wider than the image.
    checkRoom(
      [page.blocks[0]?.rows ?? 0, page.blockColumns],
      Type.BYTES_PER_ELEMENT * (page.planar ? 1 : page.samples),
      settings,
    );
    blocks += page.blocks.length;
    if (blocks > source.size) throw unreadable`its pages claim more strips or tiles than it has bytes.`;
    pages.push(page);
  }

  const data = new Type(sizeOf(shape));
  const sample = [...fixed].find(([axis]) => axis.name === 'S')?.[1];
  for (const [i, page] of pages.entries())
    await readPage(source, page, sample, data.subarray((i * data.length) / pages.length));

  const warnings = [...(stack.warnings ?? []), ...(await photometricWarnings(first))];
  const unread = directories.length - sizeOf(lengthsOf(planes.axes));
  if (unread > 0)
    warnings.push(`Left out ${unread} of ${directories.length} pages: thumbnails or other images.`);
  if (pageShape.bits === 64 && pageShape.kind !== 'float' && !data.every(Number.isSafeInteger)) {
    warnings.push(ROUNDED_INTEGERS);
  }
  return { image: ndarray(data, shape), header: await headerOf(first, stack.cards), warnings };
}
