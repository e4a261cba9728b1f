import { casesFrom, type Picture } from '../support/cases';
import { library } from '../support/library';
import { firstRelease } from '../support/release';
import { formatVerdict, printTable } from '../support/table';

/** A frame, and the PSNR that scikit-image's methods reach on it. */
interface Case {
  name: string;
  truth: Picture;
  image: Picture;
  psf: Picture;
  blurred: number;
  asItComes: number;
  padded: number;
  paddedIterations: number;
  wiener: number | null;
  paddedWiener: number | null;
}

const MOST_ITERATIONS = 2000;
const MOST_LOSS = 0.3;
const LEAST_MEAN_GAIN = 0.8;

/** Over the whole frame, its edges and holes included, with the truth's range as the peak. */
function psnr({ data }: { data: ArrayLike<number> }, { data: truth }: Picture): number {
  const range = truth.reduce((a, b) => Math.max(a, b)) - truth.reduce((a, b) => Math.min(a, b));
  const squares = truth.reduce((total, value, i) => total + (data[i] - value) ** 2, 0);
  return 10 * Math.log10((range ** 2 * truth.length) / squares);
}

/** The iterate of plain Richardson–Lucy that is nearest the truth. */
function bestPlain({ image, psf, truth }: Case) {
  let best = { error: Infinity, iterations: 0 };
  library.richardsonLucy(image, psf, {
    iterations: MOST_ITERATIONS,
    truth,
    history: ['error'],
    onIteration({ error, iteration }) {
      if (error! < best.error) best = { error: error!, iterations: iteration };
      return iteration < 3 * best.iterations + 50;
    },
  });
  return library.richardsonLucy(image, psf, { iterations: best.iterations, history: false });
}

const decibels = (value: number, note?: string | number) =>
  value.toFixed(2) + (note === undefined ? '' : ` (${note})`);

/** `deconvolve` with no options, beside the best that Richardson–Lucy can do and beside scikit-image. */
export async function quality(): Promise<void> {
  const made = casesFrom<Case>('quality.py');
  if (!made) return console.log('Skipped: the pictures come from scikit-image, which cannot be run.\n');
  const ours: string[][] = [];
  const peers: string[][] = [];
  let meanGain = 0;
  for (const entry of made.cases) {
    const { name, image, psf, truth } = entry;
    const [automatic, plain] = [await library.deconvolve(image, psf), bestPlain(entry)];
    const [reached, best] = [psnr(automatic.image, truth), psnr(plain.image, truth)];
    const old = psnr((await firstRelease().deconvolve(image, psf)).image, truth);
    meanGain += (reached - old) / made.cases.length;
    ours.push([
      name,
      decibels(entry.blurred),
      decibels(reached, automatic.iterations),
      decibels(old),
      decibels(best, plain.iterations),
      decibels(reached - best),
      formatVerdict(reached >= best - MOST_LOSS),
    ]);
    peers.push([
      name,
      decibels(reached),
      decibels(entry.asItComes),
      decibels(entry.padded, entry.paddedIterations),
      decibels(psnr(library.wiener(image, psf).image, truth)),
      ...[entry.wiener, entry.paddedWiener].map((value) => (value === null ? '2-D only' : decibels(value))),
    ]);
  }
  console.log('PSNR in dB (iterations). A case names its scene, its PSF and its mean photons a pixel.\n');
  printTable(
    ['Case', 'Blurred', 'deconvolve', '0.1.0', 'Best plain RL', 'Difference', `≥ −${MOST_LOSS}`],
    ours,
  );
  console.log(
    `The mean is ${decibels(meanGain)} dB above that of 0.1.0. At least ${LEAST_MEAN_GAIN}: ${formatVerdict(meanGain >= LEAST_MEAN_GAIN)}.\n`,
  );
  console.log(
    `scikit-image ${made.version} is given each frame with its holes filled, scaled to a peak of 1.\n`,
  );
  printTable(
    [
      'Case',
      'deconvolve',
      'richardson_lucy (30)',
      'padded, at its best',
      'wiener',
      'unsupervised_wiener',
      'padded',
    ],
    peers,
  );
}
