import { extent, groups, max, median, range, sort } from 'd3-array';
import { type Curve, type Figure, type PlotCurvesOptions, plotCurves } from '../../plot';
import { LINE_COLOURS } from '../../plot/colours';
import type { ErrorCurve, FinishedTrial } from '../types';
import type { Estimate } from './estimate';
import { type Cost, type MeanCurve, meanCurve } from './mean-curve';
import { type Condition, type Quantity, type Summary, finished, meanOf } from './summary';

const SIZE = { width: 320, height: 240 };
const COST_LABELS = { iterations: 'Iterations', transforms: 'Fourier transforms', seconds: 'Seconds' };

/** A method has the same colour in every figure. */
function banded(
  { study }: Summary,
  method: number,
  { x, estimates }: MeanCurve,
  style: Curve['style'],
): Curve {
  const ends = (sign: number): number[] => estimates.map(({ mean, margin }) => mean + sign * margin);
  return {
    x,
    y: estimates.map(({ mean }) => mean),
    lower: ends(-1),
    upper: ends(1),
    errorStyle: 'band',
    label: study.methods[method].name,
    colour: LINE_COLOURS[method % LINE_COLOURS.length],
    style: method < LINE_COLOURS.length ? style : style === 'line' ? 'line-points' : 'dashed',
  };
}

/** Logarithmic for positive values that span a factor of three or more. */
function verticalAxis(estimates: Estimate[], isLinear = false): Pick<PlotCurvesOptions, 'yScale' | 'yRange'> {
  const [least = 0, most = 0] = extent(estimates, ({ mean }) => mean);
  if (isLinear || !(least > 0 && most >= 3 * least)) return { yScale: 'linear' };
  // A band that comes close to zero would stretch the axis over decades that hold no curve.
  const floor = least / 2;
  if (!estimates.some(({ mean, margin }) => mean - margin < floor)) return { yScale: 'log' };
  return {
    yScale: 'log',
    yRange: [floor, 1.1 * max(estimates, ({ mean, margin }) => mean + (margin || 0))!],
  };
}

/** A legend lists only the methods that have such a point. */
const hasValue = ({ mean }: Estimate): boolean => Number.isFinite(mean);

/** A result that was recorded without its times has only its last point in time. */
function timedCurve(
  { curve, times, seconds }: FinishedTrial,
  cost: Cost,
): ErrorCurve & { seconds?: number[] } {
  if (cost !== 'seconds') return curve;
  return times?.length === curve.errors.length
    ? { ...curve, seconds: times }
    : { ...curve, errors: curve.errors.slice(-1), seconds: [seconds] };
}

export function iterates(trials: Condition['trials'][number]): boolean {
  return finished(trials).some(({ curve }) => curve.errors.length > 1);
}

/** A method that does not iterate is a dashed level, for the others to be read against. */
export function convergenceFigure(summary: Summary, { trials }: Condition, cost: Cost): Figure | undefined {
  const means = trials.map((each) =>
    meanCurve(
      finished(each).map((trial) => timedCurve(trial, cost)),
      cost,
    ),
  );
  const [first = 1, last = 1] = extent(means.flatMap(({ x }, i) => (iterates(trials[i]) ? x : [])));
  const curves = means.flatMap((mean, i) => {
    if (!mean.estimates.some(hasValue)) return [];
    if (iterates(trials[i])) return [banded(summary, i, mean, 'line')];
    if (cost === 'seconds')
      return [
        banded(
          summary,
          i,
          {
            x: [median(finished(trials[i]), ({ seconds }) => seconds)!],
            estimates: mean.estimates.slice(-1),
          },
          'points',
        ),
      ];
    const level = mean.estimates.at(-1)!;
    return [banded(summary, i, { x: [Math.max(1, first), last], estimates: [level, level] }, 'dashed')];
  });
  if (curves.length === 0) return undefined;
  const region = summary.study.curveRegion;
  return plotCurves(curves, {
    ...SIZE,
    xLabel: COST_LABELS[cost],
    yLabel: region === undefined ? 'Relative error' : `Relative error (${region})`,
    xScale: last > 0 ? 'log' : 'linear',
    ...verticalAxis(means.flatMap(({ estimates }) => estimates)),
  });
}

/** Conditions that differ only in their photons, in rising order. */
export function photonSweeps({ conditions }: Summary): Condition[][] {
  const keyOf = ({ names, noise }: Condition): string =>
    JSON.stringify([names.scene, names.psf, names.solverPsf, noise.readNoise, noise.background]);
  return groups(conditions, keyOf)
    .map(([, sweep]) => sort(sweep, ({ noise }) => noise.photons))
    .filter((sweep) => sweep[0].noise.photons < sweep.at(-1)!.noise.photons);
}

export function photonFigure(summary: Summary, sweep: Condition[], metric: Quantity): Figure | undefined {
  const x = sweep.map(({ noise }) => noise.photons);
  const means = range(summary.study.methods.length).map((i) =>
    sweep.map(({ trials }) => meanOf(trials[i], metric)),
  );
  const curves = means.flatMap((estimates, i) =>
    estimates.some(hasValue) ? banded(summary, i, { x, estimates }, 'line-points') : [],
  );
  if (curves.length === 0) return undefined;
  return plotCurves(curves, {
    ...SIZE,
    xLabel: 'Photons',
    yLabel: metric.name,
    xScale: 'log',
    ...verticalAxis(means.flat(), metric.isLinear),
  });
}
