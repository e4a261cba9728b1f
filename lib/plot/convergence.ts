import { invalid, mistyped } from '../image/notices';
import { checkChoice, checkOptions, describe } from '../image/options';
import type { HistoryEntry, MetricName } from '../solvers/run/history';
import { checkList } from './checks';
import { CURVES_OPTIONS, type PlotCurvesOptions, plotCurves } from './curves';
import type { Figure } from './figure';

/** A solver's result, or anything else with its history. */
export interface ConvergenceRun {
  readonly history: readonly HistoryEntry[];
}

/** Options of {@link plotConvergence}. `yScale` defaults to `'log'`, except for flux or if a value is not positive. */
export interface PlotConvergenceOptions extends PlotCurvesOptions {
  /** Defaults to the first that every run recorded, of error, residualNorm, chiSquare, divergence, relativeChange, flux. */
  metric?: MetricName;
  /** What runs along the x axis. Defaults to `'iteration'`. */
  against?: 'iteration' | 'time' | 'transforms';
}

const METRIC_LABELS: Record<MetricName, string> = {
  error: 'Relative error',
  residualNorm: 'Residual norm',
  chiSquare: 'χ² per pixel',
  divergence: 'I-divergence',
  relativeChange: 'Relative change',
  flux: 'Flux',
};
const PROGRESS_LABELS = { iteration: 'Iteration', time: 'Time (s)', transforms: 'Fourier transforms' };

function historiesOf(
  runs: ConvergenceRun | Readonly<Record<string, ConvergenceRun>>,
): [string, HistoryEntry[]][] {
  if (typeof runs !== 'object' || runs === null || Object.keys(runs).length === 0)
    throw mistyped`{runs} must be a solver's result, or several by name as in { PID: result }; received ${describe(runs)}.`;
  const named = Array.isArray(runs.history) ? [['', runs] as const] : Object.entries(runs);
  return named.map(([label, run]) => {
    const entries = checkList<HistoryEntry>(
      run?.history,
      label ? `runs['${label}'].history` : 'history',
      'an iterative solver returns',
    );
    return [label, entries.map(([entry]) => entry)];
  });
}

/**
 * Draws a metric from the history of one run, or of several by name.
 *
 * @example
 * ```ts
 * import { barTarget, convolve, gaussianPsf, richardsonLucy } from 'ndarray-deconvolve';
 * import { plotConvergence } from 'ndarray-deconvolve/plot';
 *
 * const [truth, psf] = [barTarget().image, gaussianPsf({ fwhm: 4 })];
 * const result = richardsonLucy(convolve(truth, psf), psf, { iterations: 20, truth });
 * plotConvergence({ 'Richardson–Lucy': result }, { metric: 'error' }).save('convergence.svg');
 * ```
 */
export function plotConvergence(
  runs: ConvergenceRun | Readonly<Record<string, ConvergenceRun>>,
  options: PlotConvergenceOptions = {},
): Figure {
  checkOptions(options, [...CURVES_OPTIONS, 'metric', 'against'], 'plotConvergence');
  const { metric: requested, against = 'iteration', ...rest } = options;
  checkChoice(against, 'against', Object.keys(PROGRESS_LABELS));
  const histories = historiesOf(runs);
  const metrics = Object.keys(METRIC_LABELS) as MetricName[];
  const recorded = metrics.filter((name) =>
    histories.every(([, history]) => history.some((entry) => entry[name] !== undefined)),
  );
  const metric = requested === undefined ? recorded[0] : checkChoice(requested, 'metric', metrics);
  if (!recorded.includes(metric))
    throw invalid`{metric} must be one that every run recorded (${recorded.join(', ') || 'there is none'}); received ${describe(requested)}. Ask the solver for it with the option history, or truth for 'error'.`;
  const curves = histories.map(([label, history]) => ({
    label,
    x: history.map((entry) => entry[against]),
    y: history.map((entry) => entry[metric] ?? NaN),
  }));
  const suitsLog = metric !== 'flux' && !curves.some(({ y }) => y.some((value) => value <= 0));
  return plotCurves(curves, {
    ...rest,
    xLabel: rest.xLabel ?? PROGRESS_LABELS[against],
    yLabel: rest.yLabel ?? METRIC_LABELS[metric],
    yScale: rest.yScale ?? (suitsLog ? 'log' : 'linear'),
  });
}
