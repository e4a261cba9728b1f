import { type Expression, Field, type Operand, Scalar, Variable } from '../../../compute/expression';
import { type Statement, assign } from '../../../compute/statements';
import type { OptionTable } from '../../../image/option-table';
import type { LoadedProblem } from '../../operator/loaded-problem';
import type { Sensitivity } from '../../operator/sensitivity';
import type { Iteration } from '../../run/method';
import { SOLVER_OPTIONS, type SolverOptions } from '../../run/options';
import { type Penalties, type Regularisation, regularise } from './regulariser';

/** Options of the methods that multiply the estimate by a correction. All are off by default. */
export interface MultiplicativeOptions extends SolverOptions {
  /** Carry on along the last step, so that `k` iterations get about as far as `k² / 6` plain ones. */
  accelerate?: boolean;
  /** The weight of a penalty that smooths noise and keeps edges. It has no units; try 0.0005 to 0.02. */
  totalVariation?: number;
  /** The weight of a penalty on the squared gradient, which smooths everything. It has no units; try 0.001 to 0.3. */
  tikhonov?: number;
}

const WEIGHT = { rule: { min: 0 }, default: 0, value: 'weight' };

export const MULTIPLICATIVE_OPTIONS = {
  ...SOLVER_OPTIONS,
  accelerate: { rule: 'boolean', default: false, help: 'carry on along the last step' },
  totalVariation: { ...WEIGHT, help: 'smooth noise and keep edges; try 0.002' },
  tikhonov: { ...WEIGHT, help: 'smooth everything; try 0.01' },
} as const satisfies OptionTable<MultiplicativeOptions>;

/** After `k` steps the momentum is `k / (k + FRICTION)`. Less friction overshoots on smooth pictures. */
const FRICTION = 2.3;
/** With more, bright stars swing to and fro for hundreds of steps. */
const MOST_MOMENTUM = 0.98;
/** A pixel's growth in one step counts for no more than this factor, up or down, which keeps stars stable. */
const MOST_GROWTH = 2;

export const momentumAfter = (steps: number): number => Math.min(steps / (steps + FRICTION), MOST_MOMENTUM);

/** Carries a multiplicative step on, by a share of the growth from `previous` to `next`. */
export function extrapolated(next: Expression, previous: Expression, momentum: Expression): Expression {
  const growth = next
    .over(previous)
    .atLeast(1 / MOST_GROWTH)
    .atMost(MOST_GROWTH);
  return next.times(growth.minus(1).times(momentum).plus(1));
}

/** `O ← O · (1 + step)`, with whatever regularisation and acceleration were asked for. */
export class MultiplicativeUpdate {
  private readonly regularisation?: Regularisation;
  /** The last estimate before its extrapolation. */
  private readonly plain?: Field;
  private readonly momentum = new Scalar();

  constructor(
    private readonly loaded: LoadedProblem,
    private readonly sensitivity: Sensitivity,
    extras: Penalties & { accelerate: boolean },
    /** The share of the momentum that each pixel gets. */
    private readonly trust: Operand = 1,
  ) {
    if (extras.totalVariation > 0 || extras.tikhonov > 0) this.regularisation = regularise(loaded, extras);
    if (extras.accelerate) this.plain = new Field();
  }

  /**
   * Compiles an iteration.
   *
   * @param before - Statements after which `step` holds.
   * @param after - Stores the new estimate and prepares the next iteration.
   */
  compile(before: Statement[], step: Expression, after: (next: Expression) => Statement[]): Iteration {
    const { loaded, sensitivity, regularisation, plain, momentum } = this;
    const regularised = regularisation?.apply(step, sensitivity) ?? step;
    const next = new Variable();
    const update = [assign(next, loaded.estimate.times(regularised.plus(1)).keptAbove(loaded.negligible))];
    const carried = new Variable();
    if (plain) {
      const further = extrapolated(next, plain.plus(loaded.tiny), momentum.times(this.trust));
      update.push(assign(carried, further), assign(plain, next));
    }
    const program = loaded.workspace.compile([
      ...(regularisation?.statements ?? []),
      ...before,
      ...update,
      ...after(plain ? carried : next),
    ]);
    let steps = 0;
    return {
      step(isLast) {
        // Only a plain step keeps the flux, so the last is one.
        momentum.value = isLast ? 0 : momentumAfter(steps);
        program();
        steps++;
      },
      settle: plain && (() => loaded.workspace.run([assign(loaded.estimate, plain)])),
    };
  }
}
