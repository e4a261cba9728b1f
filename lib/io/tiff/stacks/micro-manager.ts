// Micro-Manager lists the channel, slice, frame, stage position and directory of every plane, in the order taken.
import { coordinatesOf } from '../../../image/shape';
import { lengthsOf } from '../../axis-cards';
import type { HeaderCard } from '../../header';
import type { ByteSource } from '../../source';
import type { Directory } from '../directories';
import { longAxes, type Stack } from './stack';

const MARKS = { pointer: 54773648, index: 3453623 };
const ENTRY_BYTES = 20;

/** A stack for each stage position, or nothing if the file has no such list. */
export async function microManagerStacks(
  source: ByteSource,
  directories: readonly Directory[],
  cards: HeaderCard[],
): Promise<Stack[] | undefined> {
  const wordsAt = async (offset: number, count: number): Promise<number[]> => {
    if (offset + 4 * count > source.size) return [];
    const view = new DataView((await source.read(offset, 4 * count)).buffer);
    return Array.from({ length: count }, (_, i) => view.getUint32(4 * i, directories[0].littleEndian));
  };
  const [pointer, offset] = await wordsAt(8, 2);
  const [mark, count] = pointer === MARKS.pointer ? await wordsAt(offset, 2) : [];
  if (mark !== MARKS.index) return undefined;
  const pages = new Map(directories.map(({ offset }, index) => [offset, index]));
  const positions = new Map<number, { place: number[]; page: number }[]>();
  for (let i = 0; i < Math.min(count, directories.length); i++) {
    const [channel, slice, frame, position, at] = await wordsAt(offset + 8 + i * ENTRY_BYTES, 5);
    if (!pages.has(at)) continue;
    if (!positions.has(position)) positions.set(position, []);
    positions.get(position)!.push({ place: [frame, slice, channel], page: pages.get(at)! });
  }
  const stacks = [...positions.values()].map((planes): Stack => {
    const indices = [0, 1, 2].map((axis) =>
      [...new Set(planes.map(({ place }) => place[axis]))].sort((a, b) => a - b),
    );
    const axes = indices.map(({ length }, axis) => ({ name: 'TZC'[axis], length }));
    const pageAt = new Map(planes.map(({ place, page }) => [place.join(), page]));
    const placeOf = (plane: number): number[] =>
      coordinatesOf(plane, lengthsOf(axes)).map((at, axis) => indices[axis][at]);
    return { axes: longAxes(axes), cards, directoryOf: (plane) => pageAt.get(placeOf(plane).join()) ?? NaN };
  });
  return stacks.length > 0 ? stacks : undefined;
}
