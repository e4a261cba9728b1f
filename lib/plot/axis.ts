import { range as sequence } from 'd3-array';
import { invalid } from '../image/notices';
import { checkChoice } from '../image/options';
import { rangeOf } from '../image/statistics';
import { checkRange } from './checks';
import { formatTicks, ticks } from './ticks';

/** How values are spaced along an axis. */
export type AxisScale = 'linear' | 'log';

export interface Axis {
  /** Whether a value has a place on the axis, inside its range or not. */
  holds(value: number): boolean;
  /** From 0 to 1 inside the range. */
  position(value: number): number;
  ticks(count: number): { values: number[]; labels: string[]; minor: number[] };
}

const MARGIN = 0.04;
/** Renderers lose their precision on points much further outside the frame. */
const FURTHEST = 1e4;

/** `from` and `to` are logarithms. */
function logTicks(from: number, to: number, count: number): { values: number[]; minor: number[] } {
  const decades = sequence(Math.floor(from), Math.floor(to) + 1);
  const multiples = (digits: number[], exponents = decades): number[] =>
    exponents
      .flatMap((exponent) => digits.map((digit) => Number(`${digit}e${exponent}`)))
      .filter((value) => Math.log10(value) >= from && Math.log10(value) <= to);
  const step = Math.max(1, Math.round((to - from) / count));
  const powers = multiples(
    [1],
    decades.filter((exponent) => exponent % step === 0),
  );
  const minor = multiples(step === 1 ? sequence(2, 10) : [1]);
  if (powers.length >= 3 || to - from > 3) return { values: powers, minor };
  const rounded = multiples([1, 2, 5]);
  return rounded.length >= 3
    ? { values: rounded, minor }
    : { values: ticks(10 ** from, 10 ** to, count), minor: [] };
}

/** An axis over `range`, or else one that holds the values with a little room to spare. */
export function createAxis(
  name: 'x' | 'y',
  values: number[],
  scale: AxisScale = 'linear',
  range?: readonly number[],
): Axis {
  const isLog = checkChoice(scale, `${name}Scale`, ['linear', 'log']) === 'log';
  const warp = isLog ? Math.log10 : (value: number): number => value;
  const { min, max } = rangeOf(values.map(warp));
  if (isLog && min > max && values.some(Number.isFinite))
    throw invalid`${name}Scale 'log' needs a positive value of ${name}; received none. Use 'linear'.`;
  const isFlat = max - min <= 1e-12 * Math.abs(max);
  const spare = isFlat ? (isLog ? 0.5 : Math.abs(max) / 10 || 1) : MARGIN * (max - min);
  const automatic = min > max ? [0, 1] : [min - spare, max + spare];
  const [from, to] =
    range === undefined ? automatic : checkRange(range, `${name}Range`, isLog ? 0 : undefined).map(warp);
  const counts = name === 'x' && range === undefined && values.every(Number.isInteger);
  return {
    holds: (value) => Number.isFinite(warp(value)),
    position: (value) =>
      Math.max(
        -FURTHEST,
        Math.min(FURTHEST, (warp(isLog ? Math.max(0, value) : value) - from) / (to - from)),
      ),
    ticks(count) {
      const found = isLog ? logTicks(from, to, count) : { values: ticks(from, to, count), minor: [] };
      const major = counts ? found.values.filter(Number.isInteger) : found.values;
      return { values: major, labels: formatTicks(major), minor: found.minor };
    },
  };
}
