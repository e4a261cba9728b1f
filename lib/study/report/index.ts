import type { EngineShare, Plan, TrialResult } from '../types';
import { curvesCsv, differencesCsv, summaryCsv } from './csv-files';
import { toHtml, toTimingsHtml } from './html';
import { toLatex } from './latex';
import { toMarkdown } from './markdown';
import { notesOf } from './notes';
import { summarise } from './summary';
import { tablesOf } from './tables';
import { tuned, tuningCsv } from './tuning';

const titleOf = ({ study }: Plan): string => study.title ?? 'Simulation study';

/** The one part of a report that is not the same on every run. */
export function timingsPage(plan: Plan, results: readonly TrialResult[]): string {
  return toTimingsHtml(titleOf(plan), tuned(summarise(plan, results)));
}

/** The text of each file, by its name. `results` are in the order of the plan's jobs. */
export function reportFiles(
  plan: Plan,
  results: readonly TrialResult[],
  engines: readonly EngineShare[] = [{ ...plan.engine, trials: results.length }],
): Record<string, string> {
  const whole = summarise(plan, results);
  const [summary, title] = [tuned(whole), titleOf(plan)];
  const [notes, tables] = [notesOf(summary, engines), tablesOf(summary)];
  return {
    'summary.csv': summaryCsv(summary),
    'differences.csv': differencesCsv(summary),
    'curves.csv': curvesCsv(summary),
    'summary.md': toMarkdown(title, notes, tables),
    'summary.tex': toLatex(title, notes, tables),
    'report.html': toHtml(title, notes, tables, summary, plan),
    ...(plan.study.tuning && { 'tuning.csv': tuningCsv(whole) }),
  };
}
