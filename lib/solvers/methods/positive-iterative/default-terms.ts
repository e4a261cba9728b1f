import { Scalar, toExpression } from '../../../compute/expression';
import { sum } from '../../../compute/statements';
import { sizeOf } from '../../../image/shape';
import { filledSpectrum } from '../../operator/filled-spectrum';
import type { LoadedProblem } from '../../operator/loaded-problem';
import { noisePower } from '../../operator/spectral-noise';

/** Fitted to the least error after 50 iterations, over scenes, PSFs and 10⁶ to 10¹⁰ photons. */
const SIGNAL_TO_NOISE_PER_TERM = 100;
const MOST_TERMS = 1000;

/** The terms of PID's series that suit the data, in proportion to their signal-to-noise ratio over the PSF's area. */
export function defaultTerms(loaded: LoadedProblem): number {
  const { workspace, spectral, weight } = loaded;
  const [source, isUsed] = [loaded.unweighted(loaded.source), toExpression(weight).isAbove(0)];
  const [flux, count, squares, transferPower] = [new Scalar(), new Scalar(), new Scalar(), new Scalar()];
  const deviation = source.minus(flux.over(count).times(isUsed));
  workspace.run([
    sum(flux, source),
    sum(count, isUsed),
    sum(squares, deviation.squared()),
    sum(transferPower, spectral.transfer.power()),
  ]);
  const psfArea = sizeOf(workspace.shape) / transferPower.value;
  const signalToNoise = Math.sqrt((psfArea * squares.value) / noisePower(loaded, filledSpectrum(loaded)));
  return Math.min(MOST_TERMS, Math.round(signalToNoise / SIGNAL_TO_NOISE_PER_TERM)) || 1;
}
