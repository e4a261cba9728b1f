import { Field, Spectrum } from '../../compute/expression';
import { assign, storeTransform } from '../../compute/statements';
import type { LoadedProblem } from './loaded-problem';
import { whole } from './operator';
import { Sensitivity } from './sensitivity';

const FILLING_STEPS = 8;

/**
 * The spectrum of the data less their background, with the margin and any holes filled by a rough model, so that
 * their edges do not pass for fine detail.
 */
export function filledSpectrum(loaded: LoadedProblem): Spectrum {
  if (loaded.isCirculant) return loaded.sourceSpectrum();
  const { workspace, blur, estimate, source, weight } = loaded;
  const [scene, spectrum] = [new Field(), new Spectrum()];
  const blurred = blur.forward(scene);
  const residual = source.minus(blurred.result.times(weight));
  const spread = blur.adjoint(residual);
  const step = workspace.compile([
    ...whole(blurred),
    ...whole(spread),
    assign(scene, scene.plus(new Sensitivity(loaded).normalise(spread.result))),
  ]);
  workspace.run([assign(scene, estimate)]);
  for (let i = 0; i < FILLING_STEPS; i++) step();
  workspace.run([
    ...whole(blurred),
    ...storeTransform(spectrum, blurred.result.plus(loaded.unweighted(residual)), loaded.spectral.signal),
  ]);
  return spectrum;
}
