import { uncertaintyRatios } from '../../test/support/scatter';
import { SWEEP_SCENES, narrowFrame, sweepFrame } from '../../test/support/sweep';
import { library } from '../support/library';
import { formatVerdict, printTable } from '../support/table';
import { median } from '../support/timing';

const SCENES = Object.keys(SWEEP_SCENES) as (keyof typeof SWEEP_SCENES)[];
const SIGMAS = [0.4, 0.7, 1.2, 2.5, 5];
const PHOTONS = [1, 10, 100, 1e3, 1e4, 1e5];

/** The gain over the input, in dB, across scenes, PSF widths and levels of light. */
export async function sweep(): Promise<void> {
  const rows: string[][] = [];
  let seed = 0;
  for (const scene of SCENES) {
    const cases = [];
    for (const sigma of SIGMAS) {
      for (const photons of PHOTONS) {
        const { image, psf, truth } = sweepFrame(scene, sigma, photons, ++seed);
        const result = await library.deconvolve(image, psf);
        cases.push({
          sigma,
          photons,
          gain: library.snrImprovement(result.image, truth, { observed: image }),
        });
      }
    }
    const { sigma, photons, gain } = cases.sort((a, b) => a.gain - b.gain)[0];
    const middle = median(cases.map((one) => one.gain));
    rows.push([scene, middle.toFixed(2), gain.toFixed(2), `${sigma}, ${photons}`, formatVerdict(gain >= 0)]);
  }
  printTable(['Scene', 'Median gain', 'Least', 'At sigma, photons', '≥ 0'], rows);
}

/** Stars under narrow PSFs: the measured noise, and the dB that are lost beside a run that is told the noise. */
export async function narrow(): Promise<void> {
  const rows: string[][] = [];
  let seed = 0;
  for (const fwhm of [1, 1.3, 1.6, 2, 2.5]) {
    const [slopes, losses]: number[][] = [[], []];
    for (const count of [8, 60, 400]) {
      for (const photons of [3, 30, 300, 3000]) {
        const { image, psf, truth } = narrowFrame(fwhm, count, photons, ++seed);
        const measured = await library.deconvolve(image, psf);
        const told = await library.deconvolve(image, psf, { gain: 1, readNoise: 3 });
        slopes.push(measured.choices.noise!.variancePerLevel);
        losses.push(library.snrImprovement(told.image, truth, { observed: measured.image }));
      }
    }
    const cells = [
      median(losses),
      Math.max(...losses),
      Math.min(...slopes),
      median(slopes),
      Math.max(...slopes),
    ];
    rows.push([String(fwhm), ...cells.map((cell) => cell.toFixed(1))]);
  }
  printTable(['FWHM', 'Median loss', 'Most', 'Least slope', 'Median', 'Most'], rows);
}

/** The uncertainty over the scatter among fresh exposures: the median over all pixels, and over the brightest 2%. */
export async function uncertainty(): Promise<void> {
  const rows: string[][] = [];
  for (const scene of SCENES) {
    for (const photons of [30, 3000]) {
      const frame = sweepFrame(scene, 1.5, photons, 1);
      const ratios = await uncertaintyRatios(frame);
      const bright = [...ratios.keys()]
        .sort((a, b) => frame.truth.data[b] - frame.truth.data[a])
        .slice(0, ratios.length / 50);
      const medians = [ratios, bright.map((i) => ratios[i])].map((some) =>
        median(some.filter((ratio) => !Number.isNaN(ratio))),
      );
      const isMet = Math.abs(Math.log(medians[0])) <= Math.log(1.5);
      rows.push([`${scene}, ${photons}`, ...medians.map((ratio) => ratio.toFixed(2)), formatVerdict(isMet)]);
    }
  }
  printTable(['Scene, photons', 'All pixels', 'Brightest', 'All within 1.5×'], rows);
}
