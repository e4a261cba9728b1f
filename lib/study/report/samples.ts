import { groups } from 'd3-array';
import { quantile, sortedSample } from '../../image/statistics';
import type { Figure } from '../../plot/figure';
import { plotPanels } from '../../plot/images';
import { observe } from '../trial/frame';
import { pictureOf, thumbnailOf } from '../trial/thumbnail';
import type { Plan, TrialJob } from '../types';
import { evenSelection } from './selection';
import type { Condition, Summary } from './summary';
const MOST_SAMPLED_CONDITIONS = 4;
const PANELS = { size: 192, columns: 4 };

/** The jobs whose pictures the report shows: those of the first reported realisation, in conditions spread through the study. */
export function sampledJobs({ study, jobs }: Plan): Set<TrialJob> {
  const first = jobs.filter(({ identity }) => identity.realisation === 1 + (study.tuning?.realisations ?? 0));
  const frames = groups(first, ({ frame }) => frame).map(([, own]) => own);
  return new Set(evenSelection(frames, MOST_SAMPLED_CONDITIONS).flat());
}

/** The truth, the frame and each restoration on one scale, or nothing if the results have no pictures. */
export function sampleFigure(
  { study }: Summary,
  { trials, frame: spec }: Condition,
  { blobs, engine }: Plan,
): Figure | undefined {
  const restored = trials.flatMap(([trial], i) => {
    const image = trial.status === 'ok' && trial.sample && pictureOf(trial.sample);
    return image ? { image, label: study.methods[i].name } : [];
  });
  if (restored.length === 0) return undefined;
  const frame = observe(spec, blobs, engine.backend);
  const [truth, observed] = [frame.truth, frame.observed].map((image) => pictureOf(thumbnailOf(image))!);
  observed.data.forEach((value, i) => (observed.data[i] = value - spec.noise.background));
  const sorted = sortedSample(observed.data);
  // A method that has run wild must not set the scale of the others.
  const range = [Math.min(0, quantile(sorted, 0.01)), 1.5 * quantile(sorted, 0.999)];
  const panels = [{ image: truth, label: 'Truth' }, { image: observed, label: 'Frame' }, ...restored];
  return plotPanels(panels, {
    ...PANELS,
    stretch: 'asinh',
    ...(range[1] > range[0] && { range: range as [number, number] }),
  });
}
