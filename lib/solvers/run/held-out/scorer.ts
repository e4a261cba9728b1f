import { type Expression, Field, type Operand, Scalar } from '../../../compute/expression';
import { type Statement, assign, sum } from '../../../compute/statements';
import type { Region } from '../../../image/region';
import { sameShape, sizeOf } from '../../../image/shape';
import type { Pixels } from '../../../image/types';
import type { LoadedProblem } from '../../operator/loaded-problem';
import type { Probe } from '../monitor';
import type { Sample } from './best-iteration';

const SUMS = [
  'missSquares',
  'misses',
  'changeSquares',
  'changes',
  'sceneSquares',
  'lostFlux',
  'absoluteFlux',
  'pixels',
] as const;

/** Sums over the core of a tile after one iteration, in the engine's units. Those of tiles and folds add up. */
export type Sums = Record<(typeof SUMS)[number], number>;

export function addSums(a: Sums, b: Sums): Sums {
  return Object.fromEntries(SUMS.map((name) => [name, a[name] + b[name]])) as Sums;
}

export function sampleOf(sums: Sums, scale: number): Sample {
  return {
    score: Math.sqrt(sums.missSquares) / scale,
    typicalMiss: sums.misses / scale,
    change: Math.sqrt(sums.changeSquares / sums.sceneSquares) || 0,
    addedFlux: -sums.lostFlux / sums.absoluteFlux || 0,
    breadth: sums.changes ** 2 / sums.changeSquares / sums.pixels || 0,
  };
}

/** Measures a trial: the model's misses at the pixels held out, and how the estimate is changing. */
export class Scorer implements Probe {
  private readonly inCore: Operand;
  private readonly tested: Field;
  private readonly data = new Field();
  private readonly sums = Object.fromEntries(SUMS.map((name) => [name, new Scalar()])) as Record<
    keyof Sums,
    Scalar
  >;

  constructor(
    private readonly loaded: LoadedProblem,
    testing: Pixels,
    core: Region,
  ) {
    const { workspace, plan } = loaded;
    const { pixels, usable, grading } = loaded.problem.observation;
    const { scale, offset, pedestal } = loaded.problem.units;
    this.inCore = sameShape(core.shape, plan.shape) ? 1 : loaded.storeBox(core.shape, core.start);
    this.tested = loaded.store(testing);
    const weights = grading?.values ?? usable;
    if (weights) workspace.write(this.data, weights);
    workspace.run([assign(this.tested, this.tested.times(weights ? this.data : 1).times(this.inCore))]);
    workspace.write(this.data, pixels, { scale, shift: (offset + pedestal) * scale });
    const original = this.data.minus((offset + pedestal) * scale).plus(loaded.sky);
    workspace.run([sum(this.sums.absoluteFlux, original.abs().times(loaded.weight).times(this.inCore))]);
    this.sums.pixels.value = sizeOf(core.shape);
  }

  onModel(model: Expression): Statement[] {
    const { sums, tested, loaded } = this;
    const miss = loaded.censored(this.data.minus(model));
    return [
      sum(
        sums.lostFlux,
        loaded.censored(loaded.observed.minus(model.times(loaded.weight))).times(this.inCore),
      ),
      sum(sums.missSquares, miss.squared().times(tested)),
      sum(sums.misses, miss.abs().times(tested)),
    ];
  }

  onChange(change: Expression, scene: Expression): Statement[] {
    const { sums, inCore } = this;
    return [
      sum(sums.changeSquares, change.squared().times(inCore)),
      sum(sums.changes, change.abs().times(inCore)),
      sum(sums.sceneSquares, scene.squared().times(inCore)),
    ];
  }

  read(): Sums {
    return Object.fromEntries(SUMS.map((name) => [name, this.sums[name].value])) as Sums;
  }
}
