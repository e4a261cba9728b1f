/** Does `steps` steps of some work, set-up included, and gives the seconds that took. */
export type TimedRun = (steps: number) => number | Promise<number>;

/** Seconds a step. A median far above the best means that the machine was busy. */
export interface StepTime {
  best: number;
  median: number;
}

const ROUNDS = 5;
const SECONDS_A_RUN = 0.15;

export function secondsOf(work: () => unknown): number {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1e3;
}

/** The least time of several runs. */
export function bestOf(runs: number, work: () => unknown): number {
  return Math.min(...Array.from({ length: runs }, () => secondsOf(work)));
}

export function median(values: number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Enough extra steps to stand well clear of the set-up's jitter. Finding them also warms the code up. */
async function chooseExtraSteps(run: TimedRun): Promise<number> {
  const short = Math.min(await run(1), await run(1));
  let extra = 2;
  // A long time is believed only if it repeats.
  const isEnough = async () => (await run(1 + extra)) - short >= Math.max(SECONDS_A_RUN, short);
  while (!((await isEnough()) && (await isEnough()))) extra *= 2;
  return extra;
}

/**
 * Times one step of each run as the difference between a long run and a one-step run, so that set-up cancels.
 * The runs take turns in every round, so that a busy spell falls on all of them.
 */
export async function timeSteps(runs: TimedRun[], rounds = ROUNDS): Promise<StepTime[]> {
  const trials = [];
  for (const run of runs) {
    trials.push({ run, extra: await chooseExtraSteps(run), short: [] as number[], long: [] as number[] });
  }
  for (let round = 0; round < rounds; round++) {
    for (const { run, extra, short, long } of trials) {
      short.push(await run(1));
      long.push(await run(1 + extra));
    }
  }
  // Each length is summarised first: the least of the differences would reward a disturbed short run.
  const times = trials.map(({ extra, short, long }) => ({
    best: (Math.min(...long) - Math.min(...short)) / extra,
    median: (median(long) - median(short)) / extra,
  }));
  if (times.some(({ best }) => best <= 0))
    throw new Error('The machine is too busy to time: a long run beat a short one.');
  return times;
}
