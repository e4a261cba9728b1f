import { notice } from '../../image/notices';
import { wholeTile } from '../../image/region';
import { sumOf } from '../../image/statistics';
import type { Image, ImageLike } from '../../image/types';
import { NoiseSurvey } from '../../measure/noise/survey';
import { LoadedProblem } from '../operator/loaded-problem';
import { type Problem, readProblem } from '../problem/problem';
import { HeldOutSearch } from './held-out/search';
import { requestedMetrics } from './history';
import { type Budget, type Stepper, runLoop } from './loop';
import type { IterativeMethod, Method } from './method';
import { Monitor } from './monitor';
import type { Call, SolverOptions } from './options';
import type { Outcome, Solved } from './restoration';
import { readScene, solveImage } from './stack';
import { type Steps, awaiting } from './steps';
import { readStopRules } from './stopping';

function* iterate(
  loaded: LoadedProblem,
  method: IterativeMethod,
  budget: Budget,
  call: Call,
): ReturnType<typeof runLoop> {
  const rules = readStopRules(call.options.stop, loaded.problem.observation);
  const { required, ifFree } = requestedMetrics(call.options);
  const watched = rules.map((rule) => rule.watches).filter((name) => name !== 'time');
  const monitor = new Monitor(loaded, { required: [...required, ...watched], ifFree });
  const running = method.start(loaded, monitor);
  const stepper: Stepper = {
    step(isLast) {
      running.step(isLast);
      return { ...monitor.read(), ...running.measure?.(), transforms: loaded.workspace.transforms };
    },
    estimate: () => loaded.readEstimate(),
  };
  const run = yield* runLoop(stepper, budget, rules, call);
  if (run.iterations < budget.iterations) running.settle?.();
  return { ...run, ...running.report?.() };
}

/** Runs a method on one problem. `refine` may then add to the outcome, or give it another image. */
export function* runMethod(
  problem: Problem,
  method: Method,
  budget: Budget,
  call: Call,
  refine?: (loaded: LoadedProblem, iterations: number) => Steps<Partial<Outcome>>,
): Steps<Outcome> {
  const release = call.plan.workspace.mark();
  const loaded = new LoadedProblem(call.plan, problem);
  const releaseMethod = loaded.workspace.mark();
  const run =
    'solve' in method
      ? { ...(yield* method.solve(loaded)), stopReason: 'solved' as const, history: [] }
      : yield* iterate(loaded, method, budget, call);
  releaseMethod();
  const additions = refine && (yield* refine(loaded, run.iterations));
  const image = additions?.image ?? loaded.readEstimate();
  release();
  if (!Number.isFinite(sumOf(image.data)))
    problem.notices.push(
      notice.diverges`The result has NaN or infinite pixels: the method diverged, or divided by zero. Its {history} shows when.`,
    );
  return {
    image,
    ...run,
    ...additions,
    notices: problem.notices,
    usedPixels: problem.observation.usableCount,
  };
}

/** Runs a method again on a loaded problem whose data have changed, with no history. `before` is called ahead of each iteration. */
export function* rerun(
  loaded: LoadedProblem,
  method: Method,
  iterations: number,
  before?: (iteration: number) => void,
): Steps<void> {
  const release = loaded.workspace.mark();
  loaded.restart();
  if ('solve' in method) yield* method.solve(loaded);
  else {
    const running = method.start(loaded, new Monitor(loaded, { required: [], ifFree: [] }));
    for (let iteration = 1; iteration <= iterations; iteration++) {
      before?.(iteration);
      yield running.step(iteration === iterations);
    }
  }
  release();
}

/** The whole of a named solver's call, once its options are settled. */
export function solve(image: Image, psf: ImageLike, options: SolverOptions, method: Method): Steps<Solved> {
  return solveImage(readScene(image, psf, options), options, method, function* (plane, call) {
    const problem = readProblem(plane, call.options, method);
    if (!options.stop?.heldOut || 'solve' in method)
      return yield* runMethod(
        problem,
        method,
        { iterations: options.iterations!, reason: 'iterations' },
        call,
      );
    const [tile, patches] = [wholeTile(plane.shape), new NoiseSurvey(plane.shape)];
    patches.add(problem.observation, tile);
    const { usableCount } = problem.observation;
    const subject = { shape: plane.shape, tiles: [tile], usableCount, noise: patches.measure(call.plan.psf) };
    const search = new HeldOutSearch(subject, method, call);
    const { budget, notices } = search.conclude(yield* search.run(() => awaiting(problem)));
    problem.notices.push(...notices);
    return yield* runMethod(problem, method, budget, call);
  });
}
