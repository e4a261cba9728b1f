// The pictures that a restoration can write besides its result.
import type { Picture } from '../../automatic/tiles/store';

export type Extra = Exclude<Picture, 'image'>;

/** For each, its flag as commander names it, the flag itself, and what it holds. */
export const EXTRAS: Record<
  Extra,
  { key: 'uncertainty' | 'diffuseOut' | 'residualOut'; flag: string; holds: string }
> = {
  uncertainty: {
    key: 'uncertainty',
    flag: '--uncertainty',
    holds: "the noise's standard deviation in each pixel of the result",
  },
  diffuse: { key: 'diffuseOut', flag: '--diffuse-out', holds: 'the result without its point sources' },
  residual: {
    key: 'residualOut',
    flag: '--residual-out',
    holds: 'what the result leaves of the data, in sigmas',
  },
};

export type Extras<Value> = Partial<Record<Extra, Value>>;

export const listExtras = <Value>(extras: Extras<Value> = {}): [Extra, Value][] =>
  Object.entries(extras) as [Extra, Value][];

export const mapExtras = <From, To>(
  extras: Extras<From> | undefined,
  change: (value: From, name: Extra) => To,
): Extras<To> => Object.fromEntries(listExtras(extras).map(([name, value]) => [name, change(value, name)]));
