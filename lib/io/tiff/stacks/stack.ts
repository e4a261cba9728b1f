import { unreadable } from '../../../image/notices';
import { sizeOf } from '../../../image/shape';
import type { Axis } from '../../axis-cards';
import type { HeaderCard } from '../../header';
import type { PageShape } from '../page';

/** How a file's description arranges the pages of one series. */
export interface Stack {
  /** The axes across pages, slowest first. With none, and no `directoryOf`, the pages are a plain stack. */
  readonly axes: Axis[];
  readonly cards: HeaderCard[];
  readonly warnings?: string[];
  /** The directory of each plane, where they are not simply in order. */
  readonly directoryOf?: (plane: number) => number;
  /** Whether the planes may follow the first with no directories of their own. */
  readonly mayBeContiguous?: boolean;
  /** Whether a lone sample has an axis of its own. */
  readonly keepsSampleAxis?: boolean;
  /** Whether it is a bare array, whose samples may be anything. */
  readonly isArray?: boolean;
}

export type Attributes = Record<string, string | undefined>;

export function cardsOf(fields: Attributes, keywords: readonly string[]): HeaderCard[] {
  return keywords.flatMap((keyword) => {
    const text = fields[keyword];
    return text ? { keyword, value: Number.isFinite(Number(text)) ? Number(text) : text } : [];
  });
}

export function lengthOf(fields: Attributes, name: string): number {
  const length = Number(fields[name] ?? 1);
  if (Number.isSafeInteger(length) && length > 0) return length;
  throw unreadable`its description is damaged: ${name} is not a positive whole number.`;
}

export const longAxes = (axes: Axis[]): Axis[] => axes.filter(({ length }) => length > 1);

/** The stack of tifffile's own description, which is the array's shape as JSON. */
export function shapedStack(description: string, page: PageShape): Stack | undefined {
  const shape = /^\{.*"shape": ?\[([\d, ]+)\]/s.exec(description)?.[1].split(',').map(Number) ?? [0];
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
    isArray: !/^[CS]/.test(names),
  };
}
