import type { SolverOptions } from '../../lib';
import { scratchFolder } from '../../test/support/scratch';
import type { Runner } from './driver';
import { library } from './library';
import type { Peer } from './peers';
import { createProblem, describeCase, positionOf, type Case, type Problem } from './problem';
import { secondsOf, timeSteps, type StepTime } from './timing';

export interface PeerResult extends StepTime {
  peer: Peer;
  version: string;
  /** The largest difference from our picture, over our largest pixel. */
  difference: number;
}

export interface Comparison {
  ours: StepTime;
  results: PeerResult[];
  skipped: string[];
}

export const CHECKED_ITERATIONS = 3;
const AGREEMENT = { float32: 1e-4, float64: 1e-10 };

export function startOurs(
  { image, psf, precision, threads }: Problem,
  options: SolverOptions = {},
  version = library,
): Runner {
  const restore = (iterations: number) =>
    version.richardsonLucy(image, psf, { iterations, precision, threads, boundary: 'periodic', ...options })
      .image.data;
  return { restore, time: (iterations) => secondsOf(() => restore(iterations)), close() {} };
}

/** The peer's difference from our picture. Throws if the two did not do the same work. */
export function checkPicture(
  peer: Peer,
  theirs: ArrayLike<number>,
  ours: ArrayLike<number>,
  problem: Problem,
) {
  const { shape, psfShape, precision } = problem;
  // Each iteration carries the edge's influence one PSF width further in.
  const margins = psfShape.map((length, axis) =>
    peer.periodic ? 0 : Math.min(CHECKED_ITERATIONS * (length - 1), (shape[axis] - 1) >> 1),
  );
  let [worst, peak] = [0, 0];
  for (let i = 0; i < ours.length; i++) {
    if (
      !peer.periodic &&
      positionOf(i, shape).some((at, k) => at < margins[k] || at >= shape[k] - margins[k])
    )
      continue;
    worst = Math.max(worst, Math.abs(theirs[i] - ours[i]));
    peak = Math.max(peak, ours[i]);
  }
  const subject = `${peer.name}, ${describeCase(problem)}`;
  if (peak === 0) throw new Error(`${subject}: no pixel is far enough from the edges to compare.`);
  if (!(worst / peak <= AGREEMENT[precision])) {
    throw new Error(`${subject}: its picture differs from ours by ${worst / peak} of the peak.`);
  }
  return worst / peak;
}

/** Times a Richardson–Lucy iteration here and in each peer, after checking that all give the same picture. */
export async function compareIteration(benchCase: Case, peers: Peer[]): Promise<Comparison> {
  const problem = createProblem(benchCase);
  const scratch = scratchFolder();
  const runners = [startOurs(problem)];
  try {
    const picture = await runners[0].restore(CHECKED_ITERATIONS);
    const checked = [];
    const skipped = [];
    for (const peer of peers) {
      const started = peer.start(problem, scratch);
      if ('missing' in started) {
        skipped.push(`Skipped ${peer.name}: ${started.missing}.`);
        continue;
      }
      runners.push(started.runner);
      const difference = checkPicture(
        peer,
        await started.runner.restore(CHECKED_ITERATIONS),
        picture,
        problem,
      );
      checked.push({ peer, version: started.version, difference });
    }
    const [ours, ...times] = await timeSteps(runners.map((runner) => runner.time));
    return { ours, results: checked.map((result, i) => ({ ...result, ...times[i] })), skipped };
  } finally {
    runners.forEach((runner) => runner.close());
  }
}
