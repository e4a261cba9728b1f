import { notice, type Notice } from '../../image/notices';
import { wholeTile } from '../../image/region';
import { quantile, rangeOf, sortedSample } from '../../image/statistics';
import type { Pixels } from '../../image/types';
import { conditionPsf } from '../../psf/condition';
import { leastVariance } from '../noise/model';
import { NoiseSurvey } from '../noise/survey';
import { calibrate, probeSources } from '../sources/calibration';
import { SourceModel } from '../sources/model';
import { PointProfile } from '../sources/profile';
import { type Calibration, SHAPE_TOLERANCE, PROBING, stretchOf } from '../sources/source';
import { Stamps } from '../sources/stamp';
import { MEASURING } from './own';

/** Warns if an image's brightest sources have another width than the PSF. */
export function checkCalibration(
  { means, count }: Calibration,
  { widths }: PointProfile,
  axes: number[],
): Notice[] {
  const stretch = stretchOf(means, axes);
  if (!(stretch < -SHAPE_TOLERANCE || stretch > 2 * SHAPE_TOLERANCE)) return [];
  const fwhm = axes.reduce((product, axis) => product * widths[axis], 1) ** (1 / axes.length);
  const figures = `its FWHM is ${fwhm.toFixed(2)} pixels, against ${(fwhm * Math.exp(stretch)).toFixed(2)} for the image's ${count} brightest stars`;
  return [
    stretch < 0
      ? notice.psfTooWide`The PSF is too wide, and will leave dark rings: ${figures}. Give a narrower one, or measure it with ${MEASURING}.`
      : notice.psfTooNarrow`The PSF is too narrow, unless the sources are resolved: ${figures}. Give a wider one, or measure it with ${MEASURING}.`,
  ];
}

/** The same from an image of which nothing else is known. */
export function checkAgainstStars(pixels: Pixels, given: Pixels): Notice[] {
  const [psf, survey] = [conditionPsf(given, []), new NoiseSurvey(pixels.shape)];
  const usable = {
    shape: pixels.shape,
    data: Uint8Array.from(pixels.data, (value) => Number(Number.isFinite(value))),
  };
  survey.add({ pixels, usable }, wholeTile(pixels.shape));
  const noise = survey.measure(psf);
  const least = leastVariance(noise, rangeOf(pixels.data).max);
  const data = {
    ...{ pixels, usable, limits: new Map(), isPeriodic: false, engine: {} },
    varianceAt: (level: number) => Math.max(least, noise.variance + noise.slope * level),
    sky: quantile(sortedSample(pixels.data), 0.5),
  };
  const model = new SourceModel(data, new Stamps(new PointProfile(psf), pixels.shape), PROBING);
  return checkCalibration(calibrate(probeSources(model, [1]), model.axes), model.profile, model.axes);
}
