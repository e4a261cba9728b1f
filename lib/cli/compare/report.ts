import { SOLVERS } from '../../automatic/solvers';
import { readPixels } from '../../image/input';
import { formatShape } from '../../image/shape';
import { quantile, sortedSample } from '../../image/statistics';
import type { Image } from '../../image/types';
import { PACKAGE } from '../../io/package';
import { type FrameOptions, type Stretch, plotConvergence, plotCurves, plotPanels } from '../../plot';
import { type Html, figure, heading, list, page, paragraph, table } from '../../plot/html';
import { Planes } from '../../solvers/problem/planes';
import { describeChoices } from '../../solvers/run/restoration';
import type { Scores, Trial } from './trials';

export interface Comparison extends Pick<FrameOptions, 'origin'> {
  name: string;
  image: Image;
  observed: Scores;
  truth?: Image;
  trials: readonly Trial[];
  settings: readonly string[];
  stretch: Stretch;
}

const VALUES = { min: 'Minimum', max: 'Maximum', flux: 'Flux' };
const ERRORS = { relativeError: 'Relative error', rmse: 'RMSE', psnr: 'PSNR (dB)', ssim: 'SSIM' };
const CURVES = {
  residualNorm: 'The misfit to the data. A lower one may only be fitting the noise.',
  error: 'The distance from the truth, over the norm of the truth.',
} as const;
/** The part of a picture's pixels left off each end of the scale, or a few restored stars would make all else black. */
const TAIL = 0.001;
const PANEL_SIZE = 250;

function resultsTable({ observed, truth, trials }: Comparison): Html {
  const columns = Object.entries({ ...VALUES, ...(truth && ERRORS) });
  const figures = (scores?: Scores): (number | undefined)[] =>
    columns.map(([name]) => scores?.[name as keyof Scores]);
  return table(
    ['Method', 'Iterations', 'Stop reason', 'Seconds', ...columns.map(([, title]) => title)],
    [
      ['observed', undefined, undefined, undefined, ...figures(observed)],
      ...trials.map(({ method, result, seconds, scores }) => [
        method,
        result?.iterations,
        result?.stopReason ?? 'failed',
        seconds,
        ...figures(scores),
      ]),
    ],
  );
}

/** The middle plane of a stack stands for it. */
function middleOf(image: Image): { planes: Planes; index: number } | undefined {
  if (image.shape.length < 3) return undefined;
  const planes = new Planes(image, undefined);
  return { planes, index: Math.floor(planes.count / 2) };
}

/** From the first picture's floor to the top of the brightest. A lower sky counts, but one method's ringing does not. */
function sharedRange(images: readonly Image[]): number[] | undefined {
  const samples = images.map((image) => sortedSample(readPixels(image, 'image').data));
  const low = Math.min(quantile(samples[0], TAIL), ...samples.map((sample) => quantile(sample, 0.25)));
  const high = Math.max(...samples.map((sample) => quantile(sample, 1 - TAIL)));
  return low < high ? [low, high] : undefined;
}

function pictures({ image, truth, trials, stretch, origin }: Comparison): Html {
  const panels = [
    { label: 'observed', image },
    ...(truth ? [{ label: 'truth', image: truth }] : []),
    ...trials.flatMap(({ method, result }) => (result ? [{ label: method, image: result.image }] : [])),
  ];
  if (image.shape.length === 1) {
    const curves = panels.map(({ label, image: line }) => ({ label, y: readPixels(line, label).data }));
    return figure(plotCurves(curves, { xLabel: 'Pixel', yLabel: 'Value' }), 'The values along the line.');
  }
  const middle = image.shape[2] === 3 && image.shape[0] > 4 ? undefined : middleOf(image);
  const shown = panels.map((panel) => ({
    ...panel,
    image: middle?.planes.at(middle.index, panel.image) ?? panel.image,
  }));
  const range = stretch === 'zscale' ? undefined : sharedRange(shown.map((panel) => panel.image));
  const caption = [
    `All on one ${stretch} scale, which leaves out the most extreme pixels.`,
    `Row 0 is at the ${origin === 'lower' ? 'bottom' : 'top'}.`,
    ...(middle ? [`This is plane ${middle.index}, counted from 0.`] : []),
  ];
  return figure(plotPanels(shown, { stretch, range, origin, size: PANEL_SIZE }), caption.join(' '));
}

function convergence({ image, trials }: Comparison): Html[] {
  const middle = middleOf(image)?.index;
  const figures = (Object.keys(CURVES) as (keyof typeof CURVES)[]).flatMap((metric) => {
    const runs = trials.flatMap(({ method, result }) => {
      const history =
        result?.history.filter((entry) => (entry.plane ?? middle) === middle && entry[metric]! > 0) ?? [];
      return history.length > 0 ? [[method, { history }] as const] : [];
    });
    if (runs.length === 0) return [];
    const part = runs.some(([, { history }]) => history[0].plane !== undefined)
      ? ` Plane ${middle} only.`
      : '';
    return figure(
      plotConvergence(Object.fromEntries(runs), { metric, width: 320, height: 240 }),
      CURVES[metric] + part,
    );
  });
  return figures.length > 0 ? [heading('Convergence'), ...figures] : [];
}

function notesOn({ method, ignored, error, result }: Trial): string[] {
  if (!result) return [error!];
  return [
    ...[SOLVERS[method].caveat ?? []].flat(),
    ...describeChoices(result),
    ...(ignored.length > 0 ? [`does not take ${ignored.join(', ')}`] : []),
    ...result.warnings.map((warning) => `warning: ${warning}`),
  ].map((note) => `${method}: ${note}`);
}

export function comparisonPage(comparison: Comparison): string {
  const { name, image, trials, settings } = comparison;
  const notes = trials.flatMap(notesOn);
  return page(`Restorations of ${name}`, [
    paragraph(
      `${formatShape(image.shape)} ${image.dtype}, by ${PACKAGE.name} ${PACKAGE.version}. Each time is of one run.`,
    ),
    resultsTable(comparison),
    heading('Pictures'),
    pictures(comparison),
    ...convergence(comparison),
    ...(notes.length > 0 ? [heading('Notes'), list(notes)] : []),
    heading('Settings'),
    list(settings),
  ]);
}
