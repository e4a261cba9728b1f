// Sorts a file's pages into series, which are its separate images.
import { unreadable } from '../../image/notices';
import { sizeOf } from '../../image/shape';
import { sumOf } from '../../image/statistics';
import { lengthsOf, type Axis } from '../axis-cards';
import { checkComplete, type ByteSource } from '../source';
import { UNCOMPRESSED } from './decompress';
import { directoriesOf, type Directory } from './directories';
import { layOutPage, type Page, type PageShape, shapeOfPage } from './page';
import { imageJStack } from './stacks/imagej';
import { microManagerStacks } from './stacks/micro-manager';
import { omeStacks } from './stacks/ome';
import { longAxes, shapedStack, type Stack } from './stacks/stack';

const REDUCED_RESOLUTION = 1;
/** More bytes than this after the one plane of a file are the start of a second. */
const MOST_PADDING = 16;
const MOST_SUB_DIRECTORIES = 16;

export interface Series {
  /** Across pages, slowest first. */
  readonly axes: Axis[];
  readonly shape: PageShape;
  readonly stack: Stack;
  /** The directory that has its tags. */
  readonly first: Directory;
  readonly warnings: string[];
  page(plane: number): Promise<Page>;
}

const isPreview = async (directory: Directory): Promise<boolean> =>
  ((await directory.integer('NewSubfileType', 0)) & REDUCED_RESOLUTION) !== 0;
const kindOf = async (directory: Directory): Promise<string> => JSON.stringify(await shapeOfPage(directory));

/** The pages that are no previews. A preview may have its picture below it, as in a camera's file. */
async function picturesAmong(source: ByteSource, directories: Directory[]): Promise<Directory[]> {
  const pictures: Directory[] = [];
  for (const directory of directories) {
    if (!(await isPreview(directory))) pictures.push(directory);
    else {
      for (const offset of await directory.numbers('SubIFDs', MOST_SUB_DIRECTORIES)) {
        const { value: below } = await directoriesOf(source, offset).next();
        if (below && !(await isPreview(below))) pictures.push(below);
      }
    }
  }
  return pictures.length > 0 ? pictures : directories;
}

async function stacksOf(source: ByteSource, directories: Directory[], first: Directory): Promise<Stack[]> {
  const [description, page] = [await first.text('ImageDescription'), await shapeOfPage(first)];
  const ome = omeStacks(description, page);
  if (ome?.[0].directoryOf) return ome;
  const cards = description ? [{ keyword: 'ImageDescription', value: description }] : [];
  const stack = description.startsWith('ImageJ=')
    ? await imageJStack(description, page, first)
    : (ome?.[0] ?? shapedStack(description, page) ?? { axes: [], cards });
  return (await microManagerStacks(source, directories, stack.cards)) ?? [stack];
}

/** The planes that follow a lone directory's own, or nothing if the file never had them. */
async function contiguousPages(
  source: ByteSource,
  directory: Directory,
  count: number,
): Promise<Series['page'] | undefined> {
  const first = await layOutPage(source, directory, await shapeOfPage(directory));
  const blocks = [...first.blocks.values()].flat();
  if (first.compression !== UNCOMPRESSED || blocks.length === 0) return undefined;
  const [start, stride] = [blocks[0].offset, first.rowBytes * sumOf(blocks.map(({ rows }) => rows))];
  const end = start + count * stride;
  if (
    directory.offset > start
      ? directory.offset < end
      : source.size < end && source.size - start - stride <= MOST_PADDING
  )
    return undefined;
  checkComplete(source, end);
  return async (plane) => ({ ...first, shift: plane * stride });
}

/** A series for each size and type of page. */
async function plainSeries(
  source: ByteSource,
  pages: Directory[],
  stack: Stack,
  warnings: string[],
): Promise<Series[]> {
  const groups = new Map<string, Directory[]>();
  for (const page of pages) {
    const kind = await kindOf(page);
    if (!groups.has(kind)) groups.set(kind, []);
    groups.get(kind)!.push(page);
  }
  return [...groups].map(([kind, group]) => {
    const shape: PageShape = JSON.parse(kind);
    const axes = longAxes([{ name: 'I', length: group.length }]);
    return {
      axes,
      shape,
      stack,
      first: group[0],
      warnings,
      page: (plane) => layOutPage(source, group[plane], shape),
    };
  });
}

async function describedSeries(
  source: ByteSource,
  pages: Directory[],
  stack: Stack,
  first: Directory,
): Promise<Series> {
  const directoryOf = (plane: number): Directory | undefined => pages[stack.directoryOf?.(plane) ?? plane];
  const shape = await shapeOfPage(directoryOf(0) ?? first);
  const page = async (plane: number): Promise<Page> => {
    const directory = directoryOf(plane);
    if (directory && (await kindOf(directory)) === JSON.stringify(shape))
      return layOutPage(source, directory, shape);
    throw unreadable`plane ${plane} is missing, or differs in size or type from the first.`;
  };
  return { axes: stack.axes, shape, stack, first, warnings: [], page };
}

/** The series of a file, and its number of pages. */
export async function findSeries(source: ByteSource): Promise<{ all: Series[]; pages: number }> {
  const directories: Directory[] = [];
  for await (const directory of directoriesOf(source)) directories.push(directory);
  if (directories.length === 0) throw unreadable`it has no pages.`;
  const pictures = await picturesAmong(source, directories);
  const [first] = pictures;
  const stacks = await stacksOf(source, directories, first);
  const [stack] = stacks;
  const count = sizeOf(lengthsOf(stack.axes));
  const pages = directories.length;
  const described = await Promise.all(
    stacks.map((each) => describedSeries(source, each.directoryOf ? directories : pictures, each, first)),
  );
  const page =
    count > 1 && pages === 1 && stack.mayBeContiguous && (await contiguousPages(source, first, count));
  if (page) return { all: [{ ...described[0], page }], pages };
  if (count > pictures.length) {
    // A file that was cut short has a broken chain of directories, and has been refused by now.
    const warning = `Its description tells of ${count} planes, as that of a part of a stack may. It has ${pictures.length}, and was read without it.`;
    const cards = stack.cards.filter(({ keyword }) => !/\d$/.test(keyword));
    return { all: await plainSeries(source, pictures, { axes: [], cards }, [warning]), pages };
  }
  if (stack.directoryOf) return { all: described, pages };
  if (stack.axes.length === 0) return { all: await plainSeries(source, pictures, stack, []), pages };
  return {
    all: [...described, ...(await plainSeries(source, pictures.slice(count), { axes: [], cards: [] }, []))],
    pages,
  };
}
