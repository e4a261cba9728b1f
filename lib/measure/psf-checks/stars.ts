import { remapKernel } from '../../compute/placement';
import { notice, type Notice } from '../../image/notices';
import { asVolume } from '../../image/shape';
import { medianOf, peakOf } from '../../image/statistics';
import type { Pixels } from '../../image/types';
import { coreWidths } from '../psf-width';
import { fitSource, type Source } from '../stars/source-fit';
import { MEASURING } from './own';

/** The brightest pixel of each of this many cells along an axis is a candidate, and this many of those are fitted. */
const [CELLS, FITS] = [8, 12];
/** What a source must be to count: this many deviations high, this wide, and this well fitted. */
const STAR = { height: 20, fwhm: 1.15, misfit: 0.08 };
const LEAST_STARS = 2;
const MOST_RATIO = 1.15;

const meanWidth = ({ fwhm }: Source): number =>
  fwhm.reduce((product, width) => product * width) ** (1 / fwhm.length);

/** The highest local maxima, at most one for each cell of a plane. */
function brightestPeaks({ data, shape }: Pixels): number[] {
  const [depth, rows, columns] = asVolume(shape, 1);
  const best = new Map<number, number>();
  for (let row = 0; row < depth * rows; row++) {
    for (let cell = 0; cell < CELLS; cell++) {
      const key = Math.floor(((row % rows) * CELLS) / rows) * CELLS + cell;
      const [from, to] = [cell, cell + 1].map((edge) => row * columns + Math.floor((edge * columns) / CELLS));
      let top = best.get(key) ?? from;
      for (let i = from, height = data[top]; i < to; i++) if (data[i] > height) height = data[(top = i)];
      best.set(key, top);
    }
  }
  const steps = [-1, 0, 1].flatMap((y) => [-1, 0, 1].map((x) => y * columns + x));
  return [...new Set(best.values())]
    .filter((at) => !steps.some((step) => data[at + step] > data[at]))
    .sort((a, b) => data[b] - data[a])
    .slice(0, FITS);
}

/** Warns if the image has sources that are narrower than the PSF, which nothing seen through it can be. */
export function checkAgainstStars(pixels: Pixels, psf: Pixels): Notice[] {
  if (psf.shape.length < 2) return [];
  const stars = brightestPeaks(pixels)
    .flatMap((at) => fitSource(pixels, at) ?? [])
    .filter(
      ({ peak, noise, fwhm, misfit }) =>
        peak > STAR.height * noise && misfit < STAR.misfit && Math.min(...fwhm) >= STAR.fwhm,
    );
  if (stars.length < LEAST_STARS) return [];
  const widths = coreWidths(psf);
  const shape = widths.map((width, axis) => Math.min(6 * width + 15, 2 * pixels.shape[axis] + 1));
  const padded = remapKernel(psf, shape, (offset, axis) =>
    Math.abs(offset) <= shape[axis] >> 1 ? offset : undefined,
  );
  const own = fitSource(padded, Array.prototype.indexOf.call(padded.data, peakOf(padded.data)));
  const width = medianOf(stars.map(meanWidth));
  if (!own || own.misfit > STAR.misfit || meanWidth(own) < MOST_RATIO * width) return [];
  const figures = `${meanWidth(own).toFixed(2)} pixels, against ${width.toFixed(2)} for the image's ${stars.length} brightest stars`;
  return [
    notice.psfTooWide`The PSF is too wide, and will leave dark rings: its FWHM is ${figures}. Give a narrower one, or measure it with ${MEASURING}.`,
  ];
}
