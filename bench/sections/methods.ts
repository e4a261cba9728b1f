import ndarray from 'ndarray';
import type { FloatImage } from '../../lib';
import { defineRichardsonLucy } from '../../test/support/own-solver';
import { library } from '../support/library';
import { createProblem, describeCase, squareCase } from '../support/problem';
import { atMost, formatRatio, formatTime, printTable } from '../support/table';
import { median, secondsOf, timeSteps } from '../support/timing';

const SOLVERS = {
  'Richardson–Lucy': [library.richardsonLucy, {}],
  'Richardson–Lucy, accelerated': [library.richardsonLucy, { accelerate: true }],
  Müller: [library.muller, {}],
  PID: [library.positiveIterative, {}],
} as const;
const BASELINES = {
  Landweber: [library.landweber, {}],
  'Van Cittert': [library.vanCittert, {}],
  'Tikhonov–Miller': [library.tikhonovMiller, { weight: 0.01 }],
  FISTA: [library.fista, { weight: 0.01 }],
  'ADMM with total variation': [library.admmTotalVariation, { weight: 0.01 }],
  'Maximum entropy': [library.maximumEntropy, { noise: 1 }],
} as const;
const MOST_OWN_OVER_BUILT_IN = 2.5;
const OWN_ITERATIONS = 25;
/** Long enough for an empty sky to decay past the least normal float. */
const DARK_ITERATIONS = 300;
const MOST_DARK_OVER_BRIGHT = 1.15;

async function printIterations(): Promise<void> {
  const problem = createProblem(squareCase(1024));
  const [columns, solvers] = [[], { ...SOLVERS, ...BASELINES }];
  for (const boundary of ['periodic', 'extend'] as const) {
    const runs = Object.values(solvers).map(
      ([solve, options]) =>
        (iterations: number) =>
          secondsOf(() => solve(problem.image, problem.psf, { ...options, boundary, iterations })),
    );
    columns.push(await timeSteps(runs, 3));
  }
  const cells = columns.map((times) =>
    times.map(({ best }) => [formatTime(best), formatRatio(best / times[0].best)]),
  );
  printTable(
    [`An iteration, ${describeCase(problem)}`, 'Periodic', '÷ first row', 'Extended', '÷ first row'],
    Object.keys(solvers).map((name, row) => [name, ...cells.flatMap((column) => column[row])]),
  );
}

const OWN_CASES = (['auto', 'wasm'] as const).flatMap((backend) =>
  (['periodic', 'extend'] as const).map((boundary) => ({ backend, boundary })),
);

/** What an update rule in JavaScript costs. Its warm-up varies too much to cancel between a long run and a short one. */
export async function ownSolver(): Promise<void> {
  const solvers = [library.richardsonLucy, defineRichardsonLucy(library.defineSolver)];
  const rows = [];
  for (const side of [512, 1024, 2048]) {
    const { image, psf, ...problem } = createProblem(squareCase(side));
    for (const { backend, boundary } of OWN_CASES) {
      const rounds = [1, 2, 3].map(() =>
        solvers.map((solve) => {
          const { history } = solve(image, psf, {
            backend,
            boundary,
            iterations: OWN_ITERATIONS,
            threads: 1,
          });
          return median(history.slice(1).map(({ time }, i) => time - history[i].time));
        }),
      );
      const [builtIn, own] = solvers.map((_, i) => Math.min(...rounds.map((round) => round[i])));
      rows.push([
        `${describeCase(problem)}, ${boundary}, ${backend}`,
        ...[builtIn, own].map(formatTime),
        ...atMost(own / builtIn, MOST_OWN_OVER_BUILT_IN),
      ]);
    }
  }
  printTable(
    ['A Richardson–Lucy iteration, 1 thread', 'Built in', 'By defineSolver', 'Ratio', 'Target'],
    rows,
  );
}

function printDarkFrames(): void {
  const { image: bright, psf, shape } = createProblem(squareCase(256));
  const points = new Float32Array(bright.size).map((_, i) => (i % 4099 === 0 ? 1e4 : 0));
  const blurred = library.convolve(ndarray(points, shape), psf, { method: 'direct' });
  // A sky of exact zeros empties at once, and one with a stray count here and there by degrees.
  const darks = [blurred, library.addNoise(blurred, { background: 0.05, seed: 1 })];
  const rows = Object.entries(SOLVERS).map(([name, [solve, options]]) => {
    const time = (image: FloatImage) =>
      secondsOf(() =>
        solve(image, psf, { ...options, iterations: DARK_ITERATIONS, precision: 'float32', threads: 1 }),
      );
    const rounds = [1, 2, 3].map(() => [bright, ...darks].map(time));
    const [lit, ...dark] = rounds[0].map((_, i) => Math.min(...rounds.map((round) => round[i])));
    return [
      name,
      ...[lit, ...dark].map(formatTime),
      ...atMost(Math.max(...dark) / lit, MOST_DARK_OVER_BRIGHT),
    ];
  });
  printTable(
    [
      `${DARK_ITERATIONS} iterations, ${shape.join('×')}, 1 thread`,
      'Bright',
      'Stars on zeros',
      'Stars on stray counts',
      'Worse ÷ bright',
      'Target',
    ],
    rows,
  );
}

/** The cost of an iteration of each method, and whether denormal numbers slow it on dark frames. */
export async function methods(): Promise<void> {
  await printIterations();
  printDarkFrames();
}
