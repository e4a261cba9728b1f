import { scratchFolder } from '../../test/support/scratch';
import { CHECKED_ITERATIONS, checkPicture, startOurs } from '../support/compare';
import { library } from '../support/library';
import { ndarrayFft, scikitImage, startNodeDriver, type Peer } from '../support/peers';
import { createProblem, describeCase, squareCase, type Problem } from '../support/problem';
import { atLeast, formatTime, printTable } from '../support/table';

const ITERATIONS = 30;
/** For the first row, which is the warm named solver, and for the others. */
const LEAST_SPEED_UP = { warm: 30, other: 12 };
const RUNS = 3;

async function leastOf(runs: number, time: () => number | Promise<number>): Promise<number> {
  let least = Infinity;
  for (let run = 0; run < runs; run++) least = Math.min(least, await time());
  return least;
}

/** The peer's warm time, once it has shown that it gives our picture; or nothing if it cannot run. */
async function timePeer(peer: Peer, runs: number, problem: Problem): Promise<number | undefined> {
  const started = peer.start(problem, scratchFolder());
  if ('missing' in started) return void console.log(`Skipped ${peer.name}: ${started.missing}.\n`);
  const { runner } = started;
  try {
    const ours = await startOurs(problem).restore(CHECKED_ITERATIONS);
    checkPicture(peer, await runner.restore(CHECKED_ITERATIONS), ours, problem);
    return await leastOf(runs, () => runner.time(ITERATIONS));
  } finally {
    runner.close();
  }
}

async function timeRichardsonLucy(problem: Problem): Promise<[string, number][]> {
  let warm = Infinity;
  const first = await leastOf(RUNS, async () => {
    const runner = startNodeDriver('default', problem, scratchFolder());
    try {
      const seconds = await runner.time(ITERATIONS);
      warm = Math.min(warm, await leastOf(2, () => runner.time(ITERATIONS)));
      return seconds;
    } finally {
      runner.close();
    }
  });
  return [
    ['richardsonLucy, warm', warm],
    ['richardsonLucy, first call of a process', first],
  ];
}

/** `deconvolve` also surveys the image, so it gets one with a sky and noise. */
async function timeDeconvolve(
  { psf, shape }: Problem,
  heldOut: boolean,
  most?: number,
): Promise<[string, number]> {
  const stars = library.starField({ shape, seed: 1 }).image;
  const image = library.addNoise(library.convolve(stars, psf), { background: 100, seed: 1 });
  let iterations = 0;
  const seconds = await leastOf(RUNS, async () => {
    const start = performance.now();
    ({ iterations } = await library.deconvolve(image, psf, {
      iterations: most,
      precision: 'float32',
      stop: { heldOut },
    }));
    return (performance.now() - start) / 1e3;
  });
  return [
    `deconvolve, with ${heldOut ? 'its search and' : 'no search or'} denoising (ran ${iterations}${most ? ` of at most ${most}` : ''})`,
    seconds,
  ];
}

/** A whole call with the defaults, set-up included, beside what users of Python and of JavaScript have. */
export async function call(): Promise<void> {
  const problem = createProblem({ ...squareCase(1024), psfShape: [31, 31] });
  console.log(
    `${ITERATIONS} iterations on ${describeCase(problem)} with a 31×31 PSF, set-up included. The peers are warm.\n`,
  );
  const ours = [
    ...(await timeRichardsonLucy(problem)),
    await timeDeconvolve(problem, false, ITERATIONS),
    await timeDeconvolve(problem, true),
  ];
  for (const [peer, runs] of [
    [scikitImage, RUNS],
    [ndarrayFft, 1],
  ] as const) {
    const theirs = await timePeer(peer, runs, problem);
    if (theirs === undefined) continue;
    printTable(
      [`Beside ${peer.name}, ${formatTime(theirs)}`, 'Best', 'Peer ÷ ours', 'Target'],
      ours.map(([label, seconds], row) => [
        label,
        formatTime(seconds),
        ...atLeast(theirs / seconds, row === 0 ? LEAST_SPEED_UP.warm : LEAST_SPEED_UP.other),
      ]),
    );
  }
}
