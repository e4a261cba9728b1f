// How the description of the first page arranges the pages: ImageJ, OME or tifffile.
import { unreadable } from '../../image/notices';
import { positionOf, sizeOf } from '../../image/shape';
import type { HeaderCard } from '../header';
import type { PageShape } from './page';
import type { Axis } from './select';

export interface Stack {
  /** The axes across pages, slowest first. */
  readonly axes: Axis[];
  readonly cards: HeaderCard[];
  readonly warnings?: string[];
  /** The directory of each plane, where they are not simply in order. */
  readonly directoryOf?: (plane: number) => number;
  /** Whether the planes may follow the first with no directories of their own. */
  readonly mayBeContiguous?: boolean;
  /** Whether a lone sample has an axis of its own. */
  readonly keepsSampleAxis?: boolean;
}

type Fields = Record<string, string | undefined>;

export const IMAGEJ_CALIBRATION = ['unit', 'spacing', 'finterval'];
const OME_CALIBRATION = ['PhysicalSizeX', 'PhysicalSizeY', 'PhysicalSizeZ', 'TimeIncrement'].flatMap(
  (name) => [name, `${name}Unit`],
);

function cardsOf(fields: Fields, keywords: readonly string[]): HeaderCard[] {
  return keywords.flatMap((keyword) => {
    const text = fields[keyword];
    return text ? { keyword, value: Number.isFinite(Number(text)) ? Number(text) : text } : [];
  });
}

function lengthOf(fields: Fields, name: string): number {
  const length = Number(fields[name] ?? 1);
  if (Number.isSafeInteger(length) && length > 0) return length;
  throw unreadable`its description is damaged: ${name} is not a positive whole number.`;
}

const longAxes = (axes: Axis[]): Axis[] => axes.filter(({ length }) => length > 1);

function imageJStack(description: string, page: PageShape): Stack {
  const fields: Fields = Object.fromEntries(description.split('\n').map((line) => line.trim().split('=', 2)));
  const axes = Object.entries({ T: 'frames', Z: 'slices', C: 'channels' }).map(([name, key]) => ({
    name,
    length: lengthOf(fields, key),
  }));
  const planes = sizeOf(axes.map(({ length }) => length));
  const images = fields.images ? lengthOf(fields, 'images') : planes;
  const cards = cardsOf(fields, IMAGEJ_CALIBRATION);
  // The channels may be the planes within each page.
  if (page.planar && axes[2].length === page.samples) return { axes: longAxes(axes.slice(0, 2)), cards };
  return {
    axes: longAxes(images === planes ? axes : [{ name: 'I', length: images }]),
    cards,
    mayBeContiguous: true,
  };
}

/** The attributes of each element of this name. The few that are needed hold no markup. */
function elementsOf(xml: string, name: string): Fields[] {
  return Array.from(xml.matchAll(new RegExp(`<(?:\\w+:)?${name}\\b([^<>]*)>`, 'g')), ([, attributes]) =>
    Object.fromEntries(
      Array.from(attributes.matchAll(/\s(\w+)\s*=\s*["']([^"']*)/g), ([, key, value]) => [
        key,
        value.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code)),
      ]),
    ),
  );
}

function omeStack(xml: string, page: PageShape): Stack {
  const images = elementsOf(xml, 'Pixels');
  const [pixels] = images;
  const order = pixels.DimensionOrder ?? '';
  if (!/^XY(ZCT|ZTC|CZT|CTZ|TZC|TCZ)$/.test(order)) throw unreadable`its OME DimensionOrder is damaged.`;
  const axes = [...order.slice(2)].reverse().map((name) => ({
    name,
    length: Math.ceil(lengthOf(pixels, `Size${name}`) / (name === 'C' ? page.samples : 1)),
  }));
  const [first] = xml.split(/<\/(?:\w+:)?Pixels>/, 1);
  if (new Set(elementsOf(first, 'UUID').map(({ FileName }) => FileName)).size > 1) {
    return {
      axes: [],
      cards: cardsOf(pixels, OME_CALIBRATION),
      warnings: ['This is one file of an OME data set: its pages were read as a plain stack.'],
    };
  }
  const lengths = axes.map(({ length }) => length);
  const runs = elementsOf(first, 'TiffData').map((run) => ({
    plane: positionOf(
      axes.map(({ name }) => Number(run[`First${name}`] ?? 0)),
      lengths,
    ),
    directory: Number(run.IFD ?? 0),
    count: Number(run.PlaneCount ?? run.NumPlanes ?? (run.IFD ? 1 : Infinity)),
  }));
  const directoryOf = (plane: number): number => {
    const run = runs.find(
      (candidate) => plane >= candidate.plane && plane < candidate.plane + candidate.count,
    );
    return run ? run.directory + plane - run.plane : NaN;
  };
  return {
    axes: longAxes(axes),
    cards: cardsOf(pixels, OME_CALIBRATION),
    directoryOf: runs.length ? directoryOf : undefined,
  };
}

function shapedStack(description: string, page: PageShape): Stack | undefined {
  const shape = /"shape": ?\[([\d, ]+)\]/.exec(description)?.[1].split(',').map(Number) ?? [];
  const hasSampleAxis = page.samples > 1 || shape.slice(-3).join() === `${page.rows},${page.columns},1`;
  const pageAxes = hasSampleAxis ? 3 : 2;
  const lengths = shape.slice(0, -pageAxes);
  if (shape.includes(0) || sizeOf(shape.slice(-pageAxes)) !== page.rows * page.columns * page.samples)
    return undefined;
  const names = /"axes": ?"(\w+)"/.exec(description)?.[1] ?? ['', 'I', 'TC'][lengths.length] ?? 'TZC';
  const axes = lengths.map((length, axis) => ({ name: /[TZC]/.exec(names[axis] ?? '')?.[0] ?? 'I', length }));
  return {
    axes: shape.length > 3 ? longAxes(axes) : axes,
    cards: [],
    mayBeContiguous: true,
    keepsSampleAxis: hasSampleAxis && shape.length === 3,
  };
}

/** With no axes, the pages are a plain stack. */
export function stackOf(description: string, page: PageShape): Stack {
  if (description.startsWith('ImageJ=')) return imageJStack(description, page);
  if (elementsOf(description, 'OME').length && elementsOf(description, 'Pixels').length)
    return omeStack(description, page);
  const cards = description ? [{ keyword: 'ImageDescription', value: description }] : [];
  return (description.startsWith('{') && shapedStack(description, page)) || { axes: [], cards };
}
