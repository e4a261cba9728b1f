import {
  type Complex,
  type Expression,
  type Field,
  Scalar,
  Signal,
  toExpression,
} from '../../compute/expression';
import { type Statement, assign, assignSpectrum, sum } from '../../compute/statements';
import { sizeOf } from '../../image/shape';
import type { LoadedProblem } from '../operator/loaded-problem';
import type { MetricName, MetricRequest, Metrics } from './history';

function normRatio(squares: number, reference: number): number {
  return squares === 0 ? 0 : Math.sqrt(squares / reference);
}

/** More to compute from each model, and from each change of the estimate. */
export interface Probe {
  onModel(model: Expression): Statement[];
  onChange(change: Expression, scene: Expression): Statement[];
}

/** Computes metrics as sums inside the sweeps that an update rule makes anyway. */
export class Monitor {
  private readonly readers = new Map<MetricName, () => number>();
  private readonly truth?: { field: Field; squares: Scalar };

  constructor(
    private readonly loaded: LoadedProblem,
    private readonly request: MetricRequest,
    private readonly probe?: Probe,
  ) {
    const { truth } = loaded.problem;
    if (!truth) return;
    this.truth = { field: loaded.store(truth, { scale: loaded.problem.units.scale }), squares: new Scalar() };
    loaded.workspace.run([sum(this.truth.squares, this.truth.field.squared())]);
  }

  /** Replaces the estimate by `next`, and measures the step. */
  update(next: Expression): Statement[] {
    const { estimate, inside, problem } = this.loaded;
    const { scale, offset } = problem.units;
    const scene = next
      .plus(this.loaded.removed)
      .minus(offset * scale)
      .times(inside);
    const change = next.minus(estimate).times(inside);
    const { truth } = this;
    return [
      ...this.measure('flux', [scene], (total) => total / scale),
      ...this.measure('relativeChange', [change.squared(), scene.squared()], normRatio),
      ...(truth
        ? this.measure('error', [scene.minus(truth.field).squared()], (total) =>
            normRatio(total, truth.squares.value),
          )
        : []),
      ...(this.probe?.onChange(change, scene) ?? []),
      assign(estimate, next),
    ];
  }

  /** Measures how well the model of the current estimate, background included, fits the data. */
  fit(model: Expression): Statement[] {
    const { observed, weight, tiny, roundoff, problem } = this.loaded;
    const { scale, pedestal } = problem.units;
    const { gain, readLevel, usableCount, grading } = problem.observation;
    const weightScale = grading?.scale ?? 1;
    const residual = this.loaded.censored(observed.minus(model.times(weight)));
    const squares = this.loaded.unweighted(residual).times(residual);
    // The residual's norm needs the flat field squared in the weights, and the other metrics need it once.
    const flat = toExpression(this.loaded.flat());
    const [toSquared, toSingle] = {
      0: [1, 1],
      1: [flat, 1],
      2: [1, toExpression(1).over(flat.atLeast(tiny))],
    }[grading?.flat?.power ?? 0];
    const varianceTimesGain = model
      .plus(this.loaded.sky)
      .minus((pedestal - readLevel) * scale)
      .atLeast(Math.max(readLevel * scale, roundoff));
    const logRatio = this.loaded.quotient(this.loaded.unweighted(observed), model).atLeast(tiny).log();
    return [
      ...this.measure(
        'residualNorm',
        [squares.times(toSquared)],
        (total) => Math.sqrt(total * weightScale) / scale,
      ),
      ...this.measure(
        'chiSquare',
        [squares.over(varianceTimesGain).times(toSingle)],
        (total) => (total * weightScale * gain) / scale / usableCount,
      ),
      ...this.measure(
        'divergence',
        [observed.times(logRatio).minus(residual).times(toSingle)],
        (total) => (total * weightScale) / scale,
      ),
      ...(this.probe?.onModel(model) ?? []),
    ];
  }

  /**
   * The same from the spectrum of `P ∗ O` on a circulant problem, in two parts: one for the sweep that has the
   * spectrum, one for after it. Parseval's theorem gives the residual's norm; the other metrics cost a transform.
   */
  fitSpectrum(blurred: Complex): { onFrequencies: Statement[]; onPixels: Statement[] } {
    const { loaded } = this;
    if (this.request.required.some((name) => name === 'chiSquare' || name === 'divergence')) {
      const { pixels, spectrum } = new Signal();
      return {
        onFrequencies: [assignSpectrum(spectrum, blurred)],
        onPixels: this.fit(pixels.plus(loaded.background)),
      };
    }
    if (!this.wants('residualNorm')) return { onFrequencies: [], onPixels: [] };
    const [{ shape }, { units }] = [loaded.plan, loaded.problem];
    const power = loaded.sourceSpectrum().minus(blurred).power();
    return {
      onFrequencies: this.measure(
        'residualNorm',
        [power],
        (total) => Math.sqrt(total / sizeOf(shape)) / units.scale,
      ),
      onPixels: [],
    };
  }

  /** The metrics of the iteration that has just run. */
  read(): Metrics {
    const metrics: Metrics = {};
    for (const [name, reader] of this.readers) metrics[name] = reader();
    return metrics;
  }

  private wants(name: MetricName): boolean {
    return this.request.required.includes(name) || this.request.ifFree.includes(name);
  }

  private measure(
    name: MetricName,
    terms: Expression[],
    finish: (...totals: number[]) => number,
  ): Statement[] {
    if (!this.wants(name)) return [];
    const totals = terms.map(() => new Scalar());
    this.readers.set(name, () => finish(...totals.map((total) => total.value)));
    return terms.map((term, i) => sum(totals[i], term));
  }
}
