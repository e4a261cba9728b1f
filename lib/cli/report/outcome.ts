import { inFlags, setSubject, takeWarnings, tell, withSubject } from './messages';

export const EXIT_CODES = { success: 0, failure: 1, usage: 2 } as const;

/** What `--json` says of one input. */
export type Facts = Record<string, unknown>;

/** All that a command line came to. */
export interface Outcome {
  exitCode: number;
  results: Facts[];
  /** What stopped the whole run, or else the first input that failed. */
  error?: string;
}

/** A command line that is wrong in a way that the parser cannot see. */
export class UsageError extends Error {}

/** Prints an error, and lets it set the exit code. */
export function recordFailure(outcome: Outcome, error: unknown): string {
  const message = withSubject(inFlags(error));
  tell(`error: ${message}`);
  outcome.error ??= message;
  outcome.exitCode = error instanceof UsageError ? EXIT_CODES.usage : EXIT_CODES.failure;
  return message;
}

/** Does each job in turn. One that fails is reported, and the rest still run. */
export async function runJobs<Job extends { input?: string }>(
  outcome: Outcome,
  jobs: readonly Job[],
  work: (job: Job) => Promise<Facts>,
): Promise<void> {
  for (const job of jobs) {
    setSubject(jobs.length > 1 ? job.input : undefined);
    const began = performance.now();
    try {
      const facts = await work(job);
      const seconds = (performance.now() - began) / 1000;
      outcome.results.push({ ...job, ...facts, seconds, warnings: takeWarnings() });
    } catch (error) {
      const message = recordFailure(outcome, error);
      outcome.results.push({ input: job.input, error: message, warnings: takeWarnings() });
    }
  }
  setSubject();
}
