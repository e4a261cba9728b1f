import { Field, toExpression } from '../compute/expression';
import { assign } from '../compute/statements';
import type { FloatImage } from '../image/types';
import { FWHM_PER_SIGMA } from '../psf/width';
import type { LoadedProblem } from '../solvers/operator/loaded-problem';
import { whole } from '../solvers/operator/operator';
import { rerun } from '../solvers/run/driver';
import type { Method } from '../solvers/run/method';
import type { Steps } from '../solvers/run/steps';
import { MonteCarloNoise, type SeededNoise } from './denoise/monte-carlo';
import { FieldSmoother } from './denoise/smoother';
import { type Denoising, denoise } from './denoise/stage';

/** How many simulated exposures the uncertainty rests on. Each pixel's is then good to about a fifth. */
const EXPOSURES = 12;
/** A point between pixels is shared among them, which on average adds this variance to its image. */
const SHARING_VARIANCE = 1 / 6;

/** What happens to the estimate of one image or tile once the solver has stopped. */
export interface Finishing {
  noise: SeededNoise;
  denoising?: Denoising;
  /** The FWHM to give a point, along each axis. */
  resolution?: number[];
  uncertainty?: boolean;
  /** Whether to blur the result again, for comparison with the data. */
  blurs: boolean;
}

/** In the image's units, and without its point sources. */
export interface Finished {
  image: FloatImage;
  uncertainty?: FloatImage;
  /** What the image predicts for the data, before it is given a resolution. */
  blurred?: FloatImage;
}

/** Smooths the estimate so that a point has this FWHM. */
function widen({ workspace, estimate, inside }: LoadedProblem, resolution: number[]): void {
  const sigma = resolution.map((fwhm) =>
    Math.sqrt(Math.max((fwhm / FWHM_PER_SIGMA) ** 2 - SHARING_VARIANCE, 0.01)),
  );
  const release = workspace.mark();
  const [mean, ...spare] = [new Field(), new Field(), new Field()];
  workspace.run([
    ...new FieldSmoother(workspace, sigma, spare).mean(mean, estimate, toExpression(inside)),
    assign(estimate, mean),
  ]);
  release();
}

/** The scatter of the results for simulated exposures of the result itself, which `restore` restores as it did the real one. */
function* scatterOf(
  loaded: LoadedProblem,
  noise: MonteCarloNoise,
  model: Field,
  restore: () => Steps<void>,
): Steps<FloatImage> {
  const { workspace, estimate, observed, weight, plan, problem } = loaded;
  const [result, total, squares] = [new Field(), new Field(), new Field()];
  workspace.run([assign(result, estimate), assign(total, 0), assign(squares, 0)]);
  const change = estimate.minus(result);
  for (let exposure = 0; exposure < EXPOSURES; exposure++) {
    noise.draw(observed, model, `exposure ${exposure}`);
    workspace.run([assign(observed, observed.plus(model.times(weight)).atLeast(0))]);
    yield* restore();
    workspace.run([assign(total, total.plus(change)), assign(squares, squares.plus(change.squared()))]);
  }
  const variance = squares.minus(total.squared().over(EXPOSURES)).over(EXPOSURES - 1);
  workspace.run([assign(squares, variance.atLeast(0).sqrt()), assign(estimate, result)]);
  return workspace.read(squares, plan.shape, { scale: 1 / problem.units.scale });
}

/** Denoises the estimate, gives it its resolution and measures its uncertainty, as far as each is asked for. */
export function* finishEstimate(
  loaded: LoadedProblem,
  method: Method,
  iterations: number,
  { denoising, resolution, uncertainty, blurs, ...finishing }: Finishing,
): Steps<Finished> {
  const { workspace, blur, estimate, background, sky, plan, problem } = loaded;
  const noise = new MonteCarloNoise(loaded, finishing.noise);
  if (denoising && iterations > 0) noise.allowForMisfit();
  const model = new Field();
  function* polish(keepsModel = false): Steps<void> {
    if (denoising && iterations > 0) yield* denoise(loaded, noise, method, iterations, denoising);
    const blurred = blur.forward(estimate);
    if (keepsModel) workspace.run([...whole(blurred), assign(model, blurred.result.plus(background))]);
    if (resolution) widen(loaded, resolution);
  }
  yield* polish(uncertainty || blurs);
  const finished: Finished = { image: loaded.readEstimate(sky) };
  if (uncertainty)
    finished.uncertainty = yield* scatterOf(loaded, noise, model, function* () {
      yield* rerun(loaded, method, iterations);
      yield* polish();
    });
  if (blurs) {
    const { scale, offset, pedestal } = problem.units;
    workspace.run([assign(model, model.plus(sky))]);
    finished.blurred = workspace.read(model, plan.shape, { scale: 1 / scale, shift: -offset - pedestal });
  }
  return finished;
}
