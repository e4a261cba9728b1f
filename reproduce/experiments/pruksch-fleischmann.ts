// Richardson–Lucy, Müller and PID on a planet and five stars seen through turbulence. See docs/reproductions.md.
import { join } from 'node:path';
import {
  addNoise,
  convolve,
  muller,
  phaseError,
  planetScene,
  positiveIterative,
  preparePsf,
  relativeError,
  richardsonLucy,
  apertureFlux,
  turbulentPsf,
} from 'ndarray-deconvolve';
import type { FloatImage, PlanetScene, Restoration, SolverOptions } from 'ndarray-deconvolve';
import { combineFigures, plotPanels, plotSpectrum } from 'ndarray-deconvolve/plot';
import ops from 'ndarray-ops';
import { FILE_STYLE, PICTURE_STYLE } from '../support/style';
import { markdownTable, spread } from '../support/table';

const SEEDS = [1, 2, 3, 4, 5];
const PHOTON_EXPONENTS = [8, 6];
const ITERATIONS = [20, 50, 100];
const PICTURED_ITERATIONS = 50;
const CUTOFF = 0.4;
const ABERRATION = 3 * Math.PI;
const READ_NOISE = 2;
const STAR_RADIUS = 2;
/** The box round the bright star that serves as a PSF reaches this far. */
const CUT_REACH = 40;
/** In the pictures, white is this many times the planet's brightest pixel. The stars are far brighter. */
const HEADROOM = 1.3;
const PICTURE_SIZE = 256;
/** Phases beyond the cutoff are noise, which does not compress. */
const SPECTRUM_SHADES = 16;

type Solver = (image: FloatImage, psf: FloatImage, options: SolverOptions) => Restoration;
const METHODS: [string, Solver][] = [
  ['Richardson–Lucy', richardsonLucy],
  ['Müller', muller],
  ['PID', positiveIterative],
];

/** PID's default shortens the series as the noise grows. This shows the method without that help. */
const FIXED_TERMS: [string, Solver] = [
  'PID, 100 terms',
  (image, psf, options) => positiveIterative(image, psf, { ...options, terms: 100 }),
];

interface Observation {
  scene: PlanetScene;
  psf: FloatImage;
  observed: FloatImage;
}

/** The seed chooses the atmosphere and the noise. The solvers get a PSF as noisy as the image. */
function observe(photons: number, seed: number): Observation {
  const scene = planetScene({ photons });
  const psf = turbulentPsf({ shape: scene.image.shape, cutoff: CUTOFF, aberration: ABERRATION, seed });
  const blurred = convolve(scene.image, psf, { boundary: 'periodic', method: 'fft' });
  const detector = { photons, readNoise: READ_NOISE };
  return {
    scene,
    observed: addNoise(blurred, { ...detector, seed: 2 * seed }),
    psf: addNoise(psf, { ...detector, seed: 2 * seed + 1 }),
  };
}

function restore(solver: Solver, { observed, psf }: Observation, options: SolverOptions): Restoration {
  return solver(observed, psf, { boundary: 'periodic', readNoise: READ_NOISE, ...options });
}

/** Whether the image falls below half of the fainter star between the cluster's centre and each of its neighbours. */
function resolvesCluster(image: FloatImage, { stars }: PlanetScene): boolean {
  const centre = stars[3].position;
  return stars.slice(0, 3).every(({ position }) => {
    const between = position.map((at, axis) => Math.round((at + centre[axis]) / 2));
    return image.get(...between) < Math.min(image.get(...position), image.get(...centre)) / 2;
  });
}

function fluxKept(image: FloatImage, { position, flux }: PlanetScene['stars'][number]): number {
  return apertureFlux(image, { centre: position, radius: STAR_RADIUS }) / flux;
}

const MEASURES: [string, (image: FloatImage, scene: PlanetScene) => number][] = [
  ["Planet's error", (image, scene) => relativeError(image, scene.image, { region: scene.planet })],
  ['Phase error (rad)', (image, scene) => phaseError(image, scene.image, { cutoff: CUTOFF })],
  ["Bright star's flux", (image, { stars }) => fluxKept(image, stars[4])],
  ["Faint star's flux", (image, { stars }) => fluxKept(image, stars[0])],
];

function qualityTable(observations: Observation[], counts = ITERATIONS): string {
  const { scene } = observations[0];
  const cells = (images: FloatImage[]): string[] => [
    ...MEASURES.map(([, measure]) =>
      spread(
        images.map((image) => measure(image, scene)),
        3,
      ),
    ),
    `${images.filter((image) => resolvesCluster(image, scene)).length} of ${images.length}`,
  ];
  const rows = counts.flatMap((iterations) =>
    [...METHODS, FIXED_TERMS].map(([name, solver]) => [
      name,
      String(iterations),
      ...cells(observations.map((each) => restore(solver, each, { iterations }).image)),
    ]),
  );
  return markdownTable(
    ['Method', 'Iterations', ...MEASURES.map(([title]) => title), 'Cluster resolved'],
    [['Observation', '', ...cells(observations.map(({ observed }) => observed))], ...rows],
  );
}

/** What an observer without a separate exposure would use. */
function withPsfFromStar(observation: Observation): Observation {
  const { scene, observed } = observation;
  const corner = scene.stars[4].position.map((at) => at - CUT_REACH);
  const cut = observed.lo(...corner).hi(2 * CUT_REACH + 1, 2 * CUT_REACH + 1);
  return { ...observation, psf: preparePsf(cut) };
}

/** Transforms and milliseconds an iteration, between two points of a run, so that the set-up is left out. */
function costTable(observations: Observation[]): string {
  const [first, last] = [ITERATIONS[0], ITERATIONS[ITERATIONS.length - 1]];
  const cells = (solver: Solver, history: SolverOptions['history']): string[] => {
    const runs = observations.map((each) => restore(solver, each, { iterations: last, history }).history);
    const rates = (key: 'time' | 'transforms'): number[] =>
      runs.map((run) => (run[last - 1][key] - run[first - 1][key]) / (last - first));
    return [
      String(Math.max(...rates('transforms'))),
      spread(
        rates('time').map((time) => 1000 * time),
        2,
      ),
    ];
  };
  return markdownTable(
    ['Method', 'Transforms', 'Time (ms)', 'Transforms, with residual', 'Time (ms), with residual'],
    METHODS.map(([name, solver]) => [name, ...cells(solver, []), ...cells(solver, ['residualNorm'])]),
  );
}

function draw(path: string, observation: Observation): void {
  const { scene, psf, observed } = observation;
  const white = HEADROOM * ops.sup(scene.image.lo(...scene.planet.start).hi(...scene.planet.shape));
  const inputs = [
    { title: 'Scene', image: scene.image },
    { title: 'PSF', image: psf },
    { title: 'Observation', image: observed },
  ];
  const restored = METHODS.map(([title, solver]) => ({
    title,
    image: restore(solver, observation, { iterations: PICTURED_ITERATIONS }).image,
  }));
  const figures = inputs
    .flatMap((input, row) => [input, restored[row]])
    .map(({ title, image }) => {
      const style = { size: PICTURE_SIZE, colourBar: false };
      const range = [0, image === psf ? ops.sup(psf) : white];
      return combineFigures([
        plotPanels([{ image, label: title }], { ...PICTURE_STYLE, ...style, range }),
        plotSpectrum(image, { ...style, shades: SPECTRUM_SHADES, range: [0, 1] }),
      ]);
    });
  combineFigures(figures, { columns: 2 }).save(path, FILE_STYLE);
}

export function prukschFleischmann(folder: string): string {
  const series = PHOTON_EXPONENTS.map((exponent) => SEEDS.map((seed) => observe(10 ** exponent, seed)));
  const sections = PHOTON_EXPONENTS.map((exponent, i) => {
    draw(join(folder, `photons-1e${exponent}.png`), series[i][0]);
    return `## 1e${exponent} photons\n\n${qualityTable(series[i])}`;
  });
  return [
    `Mean ± standard deviation over ${SEEDS.length} seeds.`,
    ...sections,
    `## The PSF from the bright star, 1e${PHOTON_EXPONENTS[0]} photons\n\n${qualityTable(series[0].map(withPsfFromStar), [PICTURED_ITERATIONS])}`,
    `## Cost of an iteration\n\n${costTable(series[0])}`,
    `The figures show the first seed. Left: scene, PSF, observation. Right: ${METHODS.map(([name]) => name).join(', ')}, after ${PICTURED_ITERATIONS} iterations.`,
  ].join('\n\n');
}
