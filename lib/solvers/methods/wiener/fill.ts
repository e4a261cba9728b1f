import { type Expression, Field, Scalar, type Signal } from '../../../compute/expression';
import { type Statement, assign, assignSpectrum, sum } from '../../../compute/statements';
import type { Workspace } from '../../../compute/workspace';
import type { Steps } from '../../run/steps';

/**
 * Sets `data` where `isMissing` to the values that minimise `Σ misfit · |its spectrum|²`, by conjugate gradients from
 * the values there now, until the gradient has fallen to `tolerance` of that sum's root. Gives the number of steps.
 */
export function* fillMissing(
  workspace: Workspace,
  signal: Signal,
  data: Field,
  isMissing: Expression,
  misfit: Expression,
  { tolerance, mostSteps }: { tolerance: number; mostSteps: number },
): Steps<number> {
  const [gradient, direction, change] = [new Field(), new Field(), new Field()];
  const [squares, previous, curvature, energy] = [new Scalar(), new Scalar(), new Scalar(), new Scalar()];
  const filter = (value: Expression): Statement[] => [
    assign(signal.pixels, value),
    assignSpectrum(signal.spectrum, signal.spectrum.scaled(misfit)),
  ];
  const [length, memory] = [new Scalar(), new Scalar()];
  workspace.run([
    ...filter(data),
    sum(energy, signal.pixels.squared()),
    assign(gradient, signal.pixels.times(isMissing)),
    sum(squares, gradient.squared()),
  ]);
  const probe = workspace.compile([
    assign(direction, direction.times(memory).minus(gradient)),
    ...filter(direction),
    assign(change, signal.pixels.times(isMissing)),
    sum(curvature, direction.times(change)),
  ]);
  const move = workspace.compile([
    assign(data, data.plus(direction.times(length))),
    assign(gradient, gradient.plus(change.times(length))),
    sum(squares, gradient.squared()),
  ]);
  let steps = 0;
  for (; steps < mostSteps && squares.value > tolerance ** 2 * energy.value; steps++) {
    probe();
    if (!(curvature.value > 0)) break;
    previous.value = squares.value;
    length.value = squares.value / curvature.value;
    move();
    memory.value = squares.value / previous.value;
    yield;
  }
  return steps;
}
