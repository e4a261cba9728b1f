// Fair tuning: some realisations choose each sweep's setting, and only the others are reported.
import { groups, range } from 'd3-array';
import { formatCsv } from '../../io/text/csv';
import type { Study } from '../file/study';
import { METRICS } from '../trial/measure';
import { type Condition, FACTOR_NAMES, meanOf, type Summary } from './summary';

/** How far each setting is from the best that the metric can be, on the realisations for tuning. */
function scoresOf({ study, metrics }: Summary, { trials }: Condition): { mean: number; miss: number }[] {
  const { realisations, metric: name } = study.tuning!;
  const index = Math.max(
    0,
    metrics.findIndex((metric) => metric.name === name),
  );
  const best = METRICS[study.metrics[index].metric].best!;
  return trials.map((own) => {
    const { mean, count } = meanOf(own.slice(0, realisations), metrics[index]);
    // A setting that failed on some frame must not win on the others.
    return {
      mean,
      miss: count < realisations ? Infinity : best === Infinity ? -mean : Math.abs(mean - best),
    };
  });
}

const familiesOf = ({ methods }: Study): [string, number[]][] =>
  groups(range(methods.length), (i) => methods[i].family ?? methods[i].name);

function chosenIn(summary: Summary, condition: Condition): number[] {
  const scores = scoresOf(summary, condition);
  return familiesOf(summary.study).map(([, members]) =>
    members.reduce((best, i) => (scores[i].miss < scores[best].miss ? i : best)),
  );
}

/** The summary as if each sweep were its best setting for each condition, and the study had only the other realisations. */
export function tuned(summary: Summary): Summary {
  const { study } = summary;
  if (!study.tuning) return summary;
  const { realisations } = study.tuning;
  return {
    ...summary,
    study: {
      ...study,
      realisations: study.realisations - realisations,
      methods: familiesOf(study).map(([name, [first]]) => ({ ...study.methods[first], name })),
    },
    conditions: summary.conditions.map((condition) => {
      const chosen = chosenIn(summary, condition);
      return {
        ...condition,
        settings: chosen.map((i) => study.methods[i]),
        trials: chosen.map((i) => condition.trials[i].slice(realisations)),
      };
    }),
  };
}

export function tuningCsv(summary: Summary): string {
  const rows = summary.conditions.flatMap((condition) => {
    const [scores, chosen] = [scoresOf(summary, condition), chosenIn(summary, condition)];
    const names = FACTOR_NAMES.map((factor) => condition.names[factor]);
    return summary.study.methods.flatMap(({ name, family }, i) =>
      family
        ? [
            [
              ...names,
              family,
              name,
              Number.isNaN(scores[i].mean) ? null : scores[i].mean,
              String(chosen.includes(i)),
            ],
          ]
        : [],
    );
  });
  return formatCsv([[...FACTOR_NAMES, 'method', 'setting', 'mean', 'chosen'], ...rows]);
}
