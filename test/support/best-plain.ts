import { deconvolve, richardsonLucy } from '../../lib';
import { rmsDifference } from './scenes';

/** How far the default is below the best plain iteration, in dB. */
export async function lossOf(frame) {
  const { history } = richardsonLucy(frame.image, frame.psf, { iterations: 500, truth: frame.truth });
  const [{ iteration }] = history.toSorted((a, b) => a.error! - b.error!);
  const best = richardsonLucy(frame.image, frame.psf, { iterations: iteration });
  const ours = await deconvolve(frame.image, frame.psf);
  return 20 * Math.log10(rmsDifference(ours.image, frame.truth) / rmsDifference(best.image, frame.truth));
}
