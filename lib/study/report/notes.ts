import { sum } from 'd3-array';
import { SOLVERS } from '../../automatic/solvers';
import { counted } from '../../image/notices';
import { type EngineShare, type TrialResult, isMixture } from '../types';
import { type Summary, finished } from './summary';
import { MOST_METHODS_ALL_PAIRED } from './tables';

function methodNotes({ metrics }: Summary, name: string, trials: TrialResult[]): string[] {
  const errors = trials.flatMap((trial) => (trial.status === 'failed' ? [trial.error] : []));
  const done = finished(trials);
  const warned = done.filter(({ warnings }) => warnings.length > 0);
  const share = (count: number): string => `${count} of ${counted(trials.length, 'trial')}`;
  const notes = [];
  if (errors.length > 0)
    notes.push(
      `The method ${name} failed in ${share(errors.length)}, which the means leave out. The first error: ${errors[0]}`,
    );
  for (const metric of metrics) {
    const lost = sum(done, (trial) => Number(Number.isNaN(metric.of(trial))));
    if (lost > 0)
      notes.push(
        `The method ${name} has no finite ${metric.name} in ${share(lost)} (NaN, or infinite, as the PSNR of an exact result is). Its means leave them out, and may be biased by that.`,
      );
  }
  if (warned.length > 0)
    notes.push(
      `The method ${name} gave a warning in ${share(warned.length)}. The first: ${warned[0].warnings[0]}`,
    );
  return notes;
}

/** What a reader must know before quoting the tables. */
export function notesOf(summary: Summary, engines: readonly EngineShare[]): string[] {
  const runners = engines.map(
    ({ library, backend, trials }) =>
      `ndarray-deconvolve ${library} on its ${backend} back end${engines.length > 1 ? ` (${counted(trials, 'trial')})` : ''}`,
  );
  const mixture = isMixture(engines)
    ? ' This is a mixture of engines, whose results for one trial may differ.'
    : '';
  const { conditions, study } = summary;
  const { methods, realisations, seed, precision, boundary } = study;
  const notes = [
    `${counted(conditions.length, 'condition')} × ${counted(methods.length, 'method')} × ${counted(realisations, 'realisation')}, with seed ${seed}, ${boundary} boundaries and ${precision}. Run by ${runners.join(' and ')}.${mixture}`,
    `Metrics: ${study.metrics.map(({ name, metric, region }) => `${name} is ${metric} over ${region === undefined ? 'the whole image' : `the region ${region}`}`).join('; ')}.`,
    realisations === 1
      ? 'A single realisation gives no confidence interval. Raise realisations to get them.'
      : 'Each interval stands alone: none is corrected for multiple comparisons.',
  ];
  for (const { name, method } of methods)
    if (method && SOLVERS[method].caveat) notes.push(`The method ${name} ${SOLVERS[method].caveat}.`);
  if (study.tuning)
    notes.push(
      `For each condition, the setting of each sweep was chosen by ${study.tuning.metric ?? study.metrics[0].name} on ${counted(study.tuning.realisations, 'further realisation')}, which no figure here includes; see tuning.csv.`,
    );
  if (methods.length > MOST_METHODS_ALL_PAIRED)
    notes.push(`The tables compare each method with ${methods[0].name}; differences.csv has every pair.`);
  return [
    ...notes,
    ...methods.flatMap(({ name }, i) =>
      methodNotes(
        summary,
        name,
        conditions.flatMap(({ trials }) => trials[i]),
      ),
    ),
  ];
}
