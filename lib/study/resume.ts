import { refuse } from '../image/notices';
import { computesLike, engineOf, formatEngine } from './engine';
import type { Journal } from './folder/journal';
import { hashOf } from './hash';
import { runTrial } from './trial/run-trial';
import type { Engine, Plan } from './types';

const INCIDENTAL = { seconds: 0, warnings: 0, times: 0, chosen: 0, sample: 0 };

/** Runs the first recorded trial of each method again, since a new version may have changed any one of them. */
async function replaysExactly(
  plan: Plan,
  journal: Journal,
  recorded: Engine,
  engine: Engine,
): Promise<boolean> {
  const done = plan.jobs.filter(
    ({ id }) => journal.get(id)?.status === 'ok' && journal.engineOf(id).fingerprint === recorded.fingerprint,
  );
  // The user's code is not run in this process, and its hash is part of the study.
  for (const { name } of plan.study.methods.filter(({ code }) => !code)) {
    const job = done.find((each) => each.method.name === name);
    if (!job) continue;
    const [then, now] = [journal.get(job.id), await runTrial({ ...job, engine }, plan.blobs)];
    if (hashOf({ ...then, ...INCIDENTAL }) !== hashOf({ ...now, ...INCIDENTAL })) return false;
  }
  return true;
}

/** The engine on which a study goes on: its recorded back end, if that still gives the same bits. */
export async function engineToResume(
  plan: Plan,
  journal: Journal,
  first: Engine,
  mixEngines = false,
): Promise<Engine> {
  const engine = computesLike(first) ? engineOf(first.backend) : plan.engine;
  const recorded = new Map([first, ...journal.engines()].map((each) => [each.fingerprint, each]));
  recorded.delete(engine.fingerprint);
  for (const other of recorded.values()) {
    const agrees =
      other.backend === engine.backend &&
      computesLike(other) &&
      (await replaysExactly(plan, journal, other, engine));
    if (agrees) continue;
    if (mixEngines) return engine;
    throw refuse.otherEngine`The study was begun by another engine (${formatEngine(other)}), whose results this one (${formatEngine(engine)}) does not repeat to the last digit. Finish it with that one, start again in a new folder, or pass {mixEngines: true} to go on and have the mixture recorded.`;
  }
  return recorded.size > 0 ? { ...engine, continues: true } : engine;
}
