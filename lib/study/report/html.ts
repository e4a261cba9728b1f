import { cross } from 'd3-array';
import { type Drawing, figure, heading, type Html, list, page, paragraph, table } from '../../plot/html';
import type { FinishedTrial, Plan } from '../types';
import { INTERVAL } from './estimate';
import { convergenceFigure, iterates, photonFigure, photonSweeps } from './figures';
import { type Cost, COSTS } from './mean-curve';
import { formatEstimate } from './numbers';
import { sampleFigure } from './samples';
import { evenSelection } from './selection';
import { settingsTable } from './settings';
import { describeCondition, FACTOR_NAMES, meanOf, type Summary } from './summary';
import { type Table, cellsOf } from './tables';

const MOST_DRAWN = 12;

const figureOrNone = (drawing: Drawing | undefined, caption: string): Html[] =>
  drawing ? [figure(drawing, caption)] : [];

function legend({ study }: Summary): string {
  return study.realisations === 1
    ? 'Lines show the one realisation.'
    : `Lines are means, and each band is a ${INTERVAL}.`;
}

function photonSection(summary: Summary): Html[] {
  const all = cross(summary.metrics, photonSweeps(summary));
  if (all.length === 0)
    return [paragraph('These plots need two noise levels that differ in photons and in nothing else.')];
  // The study's first metrics are taken for its main ones.
  const drawn = all.slice(0, MOST_DRAWN);
  const rest = ` The first ${drawn.length} of ${all.length} plots are drawn; summary.csv has the points of all.`;
  const factors = FACTOR_NAMES.filter((factor) => factor !== 'noise');
  return [
    paragraph(legend(summary) + (drawn.length < all.length ? rest : '')),
    ...drawn.flatMap(([metric, sweep]) => {
      const { readNoise, background } = sweep[0].noise;
      const caption = `${describeCondition(sweep[0], factors)}; read-out noise ${readNoise}, background ${background}`;
      return figureOrNone(photonFigure(summary, sweep, metric), caption);
    }),
  ];
}

function convergenceSection(summary: Summary, costs: readonly Cost[]): Html[] {
  const all = summary.conditions.filter(({ trials }) => trials.some(iterates));
  if (all.length === 0) return [paragraph('No trial recorded more than one iteration.')];
  const drawn = evenSelection(all, MOST_DRAWN);
  const rest = ` ${drawn.length} of ${all.length} conditions are drawn; curves.csv has them all.`;
  return [
    paragraph(
      `${legend(summary)} A run that stops early keeps its last error until the method's longest run ends. A method that does not iterate is ${costs.includes('seconds') ? 'a point' : 'a dashed level, whatever it cost'}.${drawn.length < all.length ? rest : ''}`,
    ),
    ...cross(drawn, costs, (condition, cost) =>
      figureOrNone(convergenceFigure(summary, condition, cost), describeCondition(condition, FACTOR_NAMES)),
    ).flat(),
  ];
}

export function toHtml(
  title: string,
  notes: readonly string[],
  tables: readonly Table[],
  summary: Summary,
  plan: Plan,
): string {
  const settings = settingsTable(summary);
  const samples = summary.conditions.flatMap((condition) =>
    figureOrNone(sampleFigure(summary, condition, plan), describeCondition(condition, FACTOR_NAMES)),
  );
  return page(title, [
    list(notes),
    heading('Settings'),
    table(settings.titles, settings.rows, true),
    ...(samples.length > 0
      ? [
          heading('Sample pictures'),
          paragraph('The first realisation that is reported, without its background, on one asinh scale.'),
          ...samples,
        ]
      : []),
    ...tables.flatMap((each) => [
      heading(each.title),
      paragraph(each.caption),
      table(each.titles, each.rows.map(cellsOf)),
    ]),
    heading('Against photons'),
    ...photonSection(summary),
    heading('Error against iterations and transforms'),
    ...convergenceSection(summary, COSTS),
    paragraph('timings.html has the error against time, which differs from run to run.'),
  ]);
}

export function toTimingsHtml(title: string, summary: Summary): string {
  const seconds = { name: 'seconds', of: (trial: FinishedTrial) => trial.seconds };
  return page(`${title}: error against time`, [
    paragraph(
      "Each trial had one thread. A process's first trials include its warming up, and a command's include its start.",
    ),
    table(
      ['Method', 'Seconds'],
      summary.study.methods.map(({ name }, i) => [
        name,
        formatEstimate(
          meanOf(
            summary.conditions.flatMap(({ trials }) => trials[i]),
            seconds,
          ),
        ),
      ]),
    ),
    ...convergenceSection(summary, ['seconds']),
  ]);
}
