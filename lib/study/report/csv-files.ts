import { type Cell, formatCsv } from '../../io/text/csv';
import type { Estimate } from './estimate';
import { COSTS, meanCurve } from './mean-curve';
import {
  type Condition,
  FACTOR_NAMES,
  type Summary,
  differenceOf,
  finished,
  meanOf,
  methodPairs,
} from './summary';

const CONDITION = [...FACTOR_NAMES, 'photons'];
const ESTIMATE = ['n', 'mean', 'sd', 'lower', 'upper'];

function conditionCells({ names, noise }: Condition): Cell[] {
  return [...FACTOR_NAMES.map((factor) => names[factor]), noise.photons];
}

function estimateCells({ count, mean, deviation, margin }: Estimate): Cell[] {
  return [count, mean, deviation, mean - margin, mean + margin].map((value) =>
    Number.isNaN(value) ? null : value,
  );
}

export function summaryCsv({ study, conditions, metrics, costs }: Summary): string {
  const rows = conditions.flatMap((condition) =>
    condition.trials.flatMap((trials, method) =>
      [...metrics, ...costs].map((quantity) => {
        const [estimate, done] = [meanOf(trials, quantity), finished(trials).length];
        const labels = [...conditionCells(condition), study.methods[method].name, quantity.name];
        return [...labels, ...estimateCells(estimate), trials.length - done, done - estimate.count];
      }),
    ),
  );
  return formatCsv([[...CONDITION, 'method', 'metric', ...ESTIMATE, 'failed', 'notFinite'], ...rows]);
}

export function differencesCsv({ study, conditions, metrics }: Summary): string {
  const rows = conditions.flatMap((condition) =>
    methodPairs(study).flatMap((pair) =>
      metrics.map((metric) => {
        const difference = differenceOf(condition.trials[pair[0]], condition.trials[pair[1]], metric);
        const labels = [...conditionCells(condition), ...pair.map((i) => study.methods[i].name), metric.name];
        return [...labels, ...estimateCells(difference), difference.below, difference.above];
      }),
    ),
  );
  return formatCsv([[...CONDITION, 'method', 'baseline', 'metric', ...ESTIMATE, 'below', 'above'], ...rows]);
}

export function curvesCsv({ study, conditions }: Summary): string {
  const rows = conditions.flatMap((condition) =>
    condition.trials.flatMap((trials, method) =>
      COSTS.flatMap((cost) => {
        const curves = finished(trials).map(({ curve }) => curve);
        const { x, estimates } = meanCurve(curves, cost);
        const labels = [...conditionCells(condition), study.methods[method].name, cost];
        return x.map((at, i) => [...labels, at, ...estimateCells(estimates[i])]);
      }),
    ),
  );
  return formatCsv([[...CONDITION, 'method', 'against', 'x', ...ESTIMATE], ...rows]);
}
