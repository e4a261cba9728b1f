import { bisectRight, max, range, sort } from 'd3-array';
import type { ErrorCurve } from '../types';
import { type Estimate, estimateMean } from './estimate';

export const COSTS = ['iterations', 'transforms'] as const;
export type Cost = (typeof COSTS)[number] | 'seconds';
type TimedCurve = ErrorCurve & { seconds?: number[] };

export interface MeanCurve {
  x: number[];
  estimates: Estimate[];
}

const MOST_POINTS = 100;

/** Linear between the recorded points, and level after the last. */
function errorAt({ errors, ...curve }: TimedCurve, cost: Cost, x: number): number {
  const spent = curve[cost]!;
  const i = bisectRight(spent, x) - 1;
  const [before, after] = [errors[i] ?? NaN, errors[i + 1] ?? NaN];
  if (i === spent.length - 1 || spent[i] === x) return before;
  return before + ((after - before) * (x - spent[i])) / (spent[i + 1] - spent[i]);
}

/**
 * The mean error of several runs, from the cost at which all have one. A run that has stopped keeps its last error:
 * leaving it out would make the mean jump, and favour the frames on which the method runs longest.
 */
export function meanCurve(curves: readonly TimedCurve[], cost: Cost): MeanCurve {
  const start = max(curves, (curve) => curve[cost]![0]) ?? 0;
  const all = sort(new Set(curves.flatMap((curve) => curve[cost]!))).filter((x) => x >= start);
  // Thinned to suit a logarithmic axis.
  const thinned = range(MOST_POINTS).map((i) =>
    Math.round(1 + (all.length - 1) * (i / (MOST_POINTS - 1)) ** 2),
  );
  const x = all.length <= MOST_POINTS ? all : [...new Set(thinned)].map((rank) => all[rank - 1]);
  return { x, estimates: x.map((at) => estimateMean(curves.map((curve) => errorAt(curve, cost, at)))) };
}
