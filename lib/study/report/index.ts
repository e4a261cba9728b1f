import type { EngineShare, Plan, TrialResult } from '../types';
import { curvesCsv, differencesCsv, summaryCsv } from './csv-files';
import { toHtml } from './html';
import { toLatex } from './latex';
import { toMarkdown } from './markdown';
import { notesOf } from './notes';
import { summarise } from './summary';
import { tablesOf } from './tables';

/** The text of each file, by its name. `results` are in the order of the plan's jobs. */
export function reportFiles(
  plan: Plan,
  results: readonly TrialResult[],
  engines: readonly EngineShare[] = [{ ...plan.engine, trials: results.length }],
): Record<string, string> {
  const summary = summarise(plan, results);
  const title = plan.study.title ?? 'Simulation study';
  const [notes, tables] = [notesOf(summary, engines), tablesOf(summary)];
  return {
    'summary.csv': summaryCsv(summary),
    'differences.csv': differencesCsv(summary),
    'curves.csv': curvesCsv(summary),
    'summary.md': toMarkdown(title, notes, tables),
    'summary.tex': toLatex(title, notes, tables),
    'report.html': toHtml(title, notes, tables, summary),
  };
}
