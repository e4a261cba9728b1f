// ImageJ's description, which has a key and a value on each line, and its labels for the planes.
import { sizeOf } from '../../../image/shape';
import { type Axis, lengthsOf, listOf, namesOf, numberedCards } from '../../axis-cards';
import { frameIntervalOf, lengthsOfVoxel } from '../../calibration';
import { Header } from '../../header';
import type { Directory } from '../directories';
import { type Fields, littleEndian, textField } from '../encode-directory';
import type { PageShape } from '../page';
import { FIELD } from '../tags';
import { type Attributes, cardsOf, lengthOf, longAxes, type Stack } from './stack';

const CALIBRATION = ['unit', 'spacing', 'finterval', 'tunit'];
const KEYS: Record<string, string> = { T: 'frames', Z: 'slices', C: 'channels' };
/** "IJIJ" opens the metadata, and is followed by the kind and the number of each run of entries. "labl" is one kind. */
const [MAGIC, LABELS] = [0x494a494a, 0x6c61626c];

async function labelsOf(directory: Directory): Promise<string[]> {
  const bytes = Buffer.from(await directory.bytes('IJMetadata'));
  const [head, ...sizes] = await directory.numbers('IJMetadataByteCounts', bytes.length);
  const word = (at: number): number =>
    directory.littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
  if (!(head >= 4 && head <= bytes.length) || word(0) !== MAGIC) return [];
  const decoder = new TextDecoder(directory.littleEndian ? 'utf-16le' : 'utf-16be');
  for (let at = 4, offset = head; at + 8 <= head; at += 8) {
    const entries = sizes.splice(0, word(at + 4)).map((size) => bytes.subarray(offset, (offset += size)));
    if (word(at) === LABELS) return entries.map((entry) => decoder.decode(entry));
  }
  return [];
}

export async function imageJStack(
  description: string,
  page: PageShape,
  directory: Directory,
): Promise<Stack> {
  const fields: Attributes = Object.fromEntries(
    description.split('\n').map((line) => line.trim().split('=', 2)),
  );
  // Micro-Manager may give another order, fastest first.
  const order = [...(fields.order ?? '').toUpperCase()].reverse();
  const axes = (order.toSorted().join('') === 'CTZ' ? order : Object.keys(KEYS)).map((name) => ({
    name,
    length: lengthOf(fields, KEYS[name]),
  }));
  const planes = sizeOf(lengthsOf(axes));
  const images = fields.images ? lengthOf(fields, 'images') : planes;
  const cards = [...cardsOf(fields, CALIBRATION), ...numberedCards('Label', await labelsOf(directory))];
  // The channels may be the planes within each page.
  if (page.planar && lengthOf(fields, KEYS.C) === page.samples)
    return { axes: longAxes(axes.filter(({ name }) => name !== 'C')), cards };
  return {
    axes: longAxes(images === planes ? axes : [{ name: 'I', length: images }]),
    cards,
    mayBeContiguous: true,
  };
}

function labelFields(labels: readonly string[]): Fields {
  const entries = [
    littleEndian([MAGIC, LABELS, labels.length], 4),
    ...labels.map((label) => Buffer.from(label, 'utf16le')),
  ];
  return {
    IJMetadataByteCounts: [FIELD.long, entries.map(({ length }) => length)],
    IJMetadata: [FIELD.byte, Buffer.concat(entries)],
  };
}

/** The fields that tell ImageJ of these axes across pages, or nothing if one page has nothing to tell. */
export function imageJFields(axes: readonly Axis[], header: Header): Fields | undefined {
  const pages = sizeOf(lengthsOf(axes));
  const [depth, , width] = lengthsOfVoxel(header);
  const fromOme = header.get('unit') === undefined && header.get('PhysicalSizeX') !== undefined && width;
  const derived: Record<string, unknown> = {
    ...(fromOme && { unit: 'um', spacing: depth }),
    finterval: frameIntervalOf(header),
  };
  const calibration = CALIBRATION.map((key) => [key, header.get(key) ?? derived[key]])
    .filter(([, value]) => value !== undefined)
    .map(
      ([key, value]) =>
        `${key}=${String(value)
          .replace(/[µμ]/g, 'u')
          .replace(/[^ -~]/g, '?')}`,
    );
  const labels = listOf(header, 'Label');
  const hasLabels = labels.length > 0 && labels.length <= pages;
  if (calibration.length === 0 && pages === 1 && !hasLabels) return undefined;
  const lines = [
    'ImageJ=1.11a',
    `images=${pages}`,
    ...axes.toReversed().map(({ name, length }) => `${KEYS[name] ?? KEYS.Z}=${length}`),
    ...(/[TC]/.test(namesOf(axes)) ? ['hyperstack=true', 'mode=grayscale'] : []),
    ...calibration,
  ];
  return {
    ImageDescription: textField(`${lines.join('\n')}\n`),
    ...(hasLabels && labelFields(Array.from({ length: pages }, (_, i) => String(labels[i] ?? '')))),
  };
}
