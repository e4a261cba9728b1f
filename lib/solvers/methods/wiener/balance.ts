import { type Expression, Field, Scalar } from '../../../compute/expression';
import { halfSpectrumShape } from '../../../compute/half-spectrum';
import { sum } from '../../../compute/statements';
import type { Workspace } from '../../../compute/workspace';
import { createImage } from '../../../image/create';
import { asVolume, sizeOf } from '../../../image/shape';

/** What a Wiener filter keeps small: the scene's Laplacian, its gradient, or its departure from the mean. */
export type WienerPenalty = 'laplacian' | 'gradient' | 'identity';

export const PENALTIES: readonly WienerPenalty[] = ['laplacian', 'gradient', 'identity'];

/** The squared transfer function of each penalty. All are 0 at frequency zero, so that the flux is kept. */
export function penaltyPowers(workspace: Workspace): Record<WienerPenalty, Expression> {
  const half = createImage(halfSpectrumShape(workspace.shape), 'float64');
  const axes = workspace.shape.map((length, axis) =>
    Array.from({ length: half.shape[axis] }, (_, k) => 4 * Math.sin((Math.PI * k) / length) ** 2),
  );
  const [planes, rows, columns] = asVolume(axes, [0]);
  let next = 0;
  for (const z of planes) for (const y of rows) for (const x of columns) half.data[next++] = z + y + x;
  const gradient = new Field('frequencies');
  workspace.write(gradient, half);
  return { laplacian: gradient.squared(), gradient, identity: gradient.isAbove(0) };
}

/** The range of the balance's logarithm to base 10, and the step at which the search for it begins and ends. */
const SEARCH = { lowest: -10, highest: 6, firstStep: 1, lastStep: 0.03 };

/**
 * The balance under which the data are likeliest, if the noise is white and the scene's power is in inverse proportion
 * to the penalty's. The noise level drops out. A lower `score` means likelier data, for any penalty.
 */
export function likeliestBalance(
  workspace: Workspace,
  dataPower: Expression,
  transferPower: Expression,
  penalty: Expression,
  tiny: number,
): { balance: number; score: number } {
  const [balance, misfit, logShare] = [new Scalar(), new Scalar(), new Scalar()];
  const noiseShare = penalty.times(balance).over(penalty.times(balance).plus(transferPower).plus(tiny));
  const measure = workspace.compile([
    sum(misfit, dataPower.times(noiseShare)),
    sum(logShare, noiseShare.atLeast(tiny).log().times(penalty.isAbove(0))),
  ]);
  let best = { exponent: 0, score: Infinity };
  const consider = (exponent: number): void => {
    balance.value = 10 ** exponent;
    measure();
    const score = Math.log(misfit.value) - logShare.value / (sizeOf(workspace.shape) - 1);
    if (score < best.score) best = { exponent, score };
  };
  for (let exponent = SEARCH.highest; exponent >= SEARCH.lowest; exponent -= SEARCH.firstStep)
    consider(exponent);
  for (let step = SEARCH.firstStep / 2; step >= SEARCH.lastStep; step /= 2)
    [best.exponent - step, best.exponent + step].forEach(consider);
  return { balance: 10 ** best.exponent, score: best.score };
}
