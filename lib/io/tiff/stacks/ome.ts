// OME's description, which is XML with an Image for each series, such as a stage position.
import { unreadable } from '../../../image/notices';
import { positionOf, sizeOf } from '../../../image/shape';
import { type Axis, lengthsOf, listOf, namesOf, numberedCards } from '../../axis-cards';
import { frameIntervalOf, inMicrometres, lengthsOfVoxel } from '../../calibration';
import { Header, type HeaderCard } from '../../header';
import type { Dtype } from '../../types';
import { textField, type Fields } from '../encode-directory';
import type { PageShape } from '../page';
import { type Attributes, cardsOf, lengthOf, longAxes, type Stack } from './stack';

const CALIBRATION = ['PhysicalSizeX', 'PhysicalSizeY', 'PhysicalSizeZ', 'TimeIncrement'].flatMap((name) => [
  name,
  `${name}Unit`,
]);
const ENTITIES: Record<string, string | undefined> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const TYPE_NAMES: Record<string, string | undefined> = { float32: 'float', float64: 'double' };

const unescape = (text: string): string =>
  text.replace(/&(?:#(\d{1,6}|x[\da-f]{1,5})|(\w+));/gi, (whole, code?: string, name?: string) =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[name!] ?? whole),
  );

/** The attributes of each element of this name, and as `text` whatever follows its start up to the next tag. */
function elementsOf(xml: string, name: string): Attributes[] {
  return Array.from(
    xml.matchAll(new RegExp(`<(?:\\w+:)?${name}\\b([^<>]*)>([^<]*)`, 'g')),
    ([, attributes, text]) => ({
      ...Object.fromEntries(
        Array.from(attributes.matchAll(/\s(\w+)\s*=\s*(["'])(.*?)\2/gs), ([, key, , value]) => [
          key,
          unescape(value),
        ]),
      ),
      text: text.trim(),
    }),
  );
}

function cardsOfImage(xml: string): HeaderCard[] {
  const channels = elementsOf(xml, 'Channel');
  const nanometres = channels.map(({ EmissionWavelength: value, EmissionWavelengthUnit: unit = 'nm' }) =>
    inMicrometres(1000 * Number(value), unit),
  );
  return [
    ...cardsOf(elementsOf(xml, 'Pixels')[0], CALIBRATION),
    ...numberedCards(
      'ChannelName',
      channels.map(({ Name }) => Name),
    ),
    ...numberedCards('EmissionWavelength', nanometres),
  ];
}

function stackOfImage(xml: string, page: PageShape, planesBefore: number): Stack {
  const [pixels] = elementsOf(xml, 'Pixels');
  const order = pixels.DimensionOrder ?? '';
  if (!/^XY(ZCT|ZTC|CZT|CTZ|TZC|TCZ)$/.test(order)) throw unreadable`its OME DimensionOrder is damaged.`;
  const samples = Number(elementsOf(xml, 'Channel')[0]?.SamplesPerPixel) || page.samples;
  const axes = [...order.slice(2)].reverse().map((name) => ({
    name,
    length: Math.ceil(lengthOf(pixels, `Size${name}`) / (name === 'C' ? samples : 1)),
  }));
  const runs = elementsOf(xml, 'TiffData').map((run) => ({
    plane: positionOf(
      axes.map(({ name }) => Number(run[`First${name}`] ?? 0)),
      lengthsOf(axes),
    ),
    directory: Number(run.IFD ?? 0),
    count: Number(run.PlaneCount ?? run.NumPlanes ?? (run.IFD ? 1 : Infinity)),
  }));
  const starts = new Map(runs.map((run) => [run.plane, run]));
  const directoryOf = (plane: number): number => {
    if (runs.length === 0) return planesBefore + plane;
    const run =
      starts.get(plane) ?? runs.find((each) => plane >= each.plane && plane < each.plane + each.count);
    return run ? run.directory + plane - run.plane : NaN;
  };
  return { axes: longAxes(axes), cards: cardsOfImage(xml), directoryOf };
}

/** The series that lie wholly in this file, or nothing if the description is not OME's. */
export function omeStacks(xml: string, page: PageShape): Stack[] | undefined {
  const [root] = elementsOf(xml, 'OME');
  const images = xml.split(/(?=<(?:\w+:)?Pixels\b)/).slice(1);
  if (!root || images.length === 0 || images.some((image) => elementsOf(image, 'Pixels').length === 0))
    return undefined;
  const files = elementsOf(xml, 'UUID');
  const isOneFile = new Set(files.map(({ FileName, text }) => FileName ?? text)).size <= 1;
  const own = images.filter(
    (image) => isOneFile || elementsOf(image, 'UUID').every(({ text }) => text === root.UUID),
  );
  if (own.length === 0) {
    const warnings = ['This is one file of an OME data set: its pages were read as a plain stack.'];
    return [{ axes: [], cards: cardsOf(elementsOf(xml, 'Pixels')[0], CALIBRATION), warnings }];
  }
  let planes = 0;
  return own.map((image) => {
    const stack = stackOfImage(image, page, planes);
    planes += sizeOf(lengthsOf(stack.axes));
    return stack;
  });
}

/** XML has no place for most control characters, and TIFF none for anything but ASCII. */
const escape = (value: unknown): string =>
  String(value)
    .replace(/[^\t\n\r\P{Cc}]|\p{Cs}/gu, '?')
    .replace(/[^ -~]|[&<>"]/gu, (character) => `&#${character.codePointAt(0)};`);

function element(name: string, attributes: object, content = ''): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return `<${name}${given.map(([key, value]) => ` ${key}="${escape(value)}"`).join('')}>${content}</${name}>`;
}

/** The description of one image, with these axes across its pages. */
export function omeFields(
  axes: readonly Axis[],
  page: Pick<PageShape, 'rows' | 'columns' | 'samples'>,
  dtype: Dtype,
  header: Header,
): Fields {
  const names = namesOf(axes).replace('I', 'Z');
  const lengthAlong = (name: string): number => axes[names.indexOf(name)]?.length ?? 1;
  const [z, y, x] = lengthsOfVoxel(header);
  const [labels, wavelengths] = [listOf(header, 'ChannelName'), listOf(header, 'EmissionWavelength')];
  const channels = Array.from({ length: lengthAlong('C') }, (_, i) =>
    element('Channel', {
      ID: `Channel:0:${i}`,
      Name: labels[i],
      SamplesPerPixel: page.samples,
      EmissionWavelength: wavelengths[i],
    }),
  );
  const pixels = {
    ID: 'Pixels:0',
    DimensionOrder: `XY${[...new Set([...[...names].reverse(), ...'CZT'])].join('')}`,
    Type: TYPE_NAMES[dtype] ?? dtype,
    ...{ SizeX: page.columns, SizeY: page.rows, SizeZ: lengthAlong('Z') },
    ...{ SizeC: lengthAlong('C') * page.samples, SizeT: lengthAlong('T') },
    Interleaved: page.samples > 1 || undefined,
    ...{ PhysicalSizeX: x, PhysicalSizeY: y, PhysicalSizeZ: z, TimeIncrement: frameIntervalOf(header) },
  };
  const planes = element('TiffData', { IFD: 0, PlaneCount: sizeOf(lengthsOf(axes)) });
  const image = element('Image', { ID: 'Image:0' }, element('Pixels', pixels, channels.join('') + planes));
  const root = element('OME', { xmlns: 'http://www.openmicroscopy.org/Schemas/OME/2016-06' }, image);
  return { ImageDescription: textField(`<?xml version="1.0" encoding="UTF-8"?>${root}`) };
}
