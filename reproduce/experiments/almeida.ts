// Eight steps with a varying PSF against 50 iterations with a constant one, on a radiograph. See docs/reproductions.md.
import { join } from 'node:path';
import {
  addNoise,
  convolve,
  estimateBlur,
  gaussianPsf,
  globalContrast,
  relativeError,
  richardsonLucy,
  varyingPsfRichardsonLucy,
} from 'ndarray-deconvolve';
import type { FloatImage } from 'ndarray-deconvolve';
import { plotCurves, plotPanels } from 'ndarray-deconvolve/plot';
import { radiograph, wedgeEdgeWidth } from '../support/radiograph';
import { FILE_STYLE, PICTURE_STYLE } from '../support/style';
import { markdownTable, spread } from '../support/table';

const SEEDS = [1, 2, 3, 4, 5];
const [SIZE, BEAM, SIGMA] = [256, 10_000, 3];
const [STEPS, CONSTANT_ITERATIONS] = [8, 50];
const LISTED_STEPS = [1, 2, 3, 4, STEPS];
const COLOURS = { constant: '#0072b2', varying: '#d55e00' };
const WHITE = 1.3 * BEAM;

interface Outcome {
  name: string;
  image: FloatImage;
  sigma?: number;
  transforms?: number;
}

function outcomes(observed: FloatImage): Outcome[] {
  const constant = (name: string, sigma: number): Outcome => ({
    name: `Constant, ${name}`,
    sigma,
    ...richardsonLucy(observed, gaussianPsf({ sigma }), {
      iterations: CONSTANT_ITERATIONS,
      initial: 'observed',
    }),
  });
  const steps: Outcome[] = [];
  varyingPsfRichardsonLucy(observed, {
    iterations: STEPS,
    tolerance: 0,
    onIteration: ({ iteration, sigma, transforms, estimate }) => {
      if (LISTED_STEPS.includes(iteration))
        steps.push({ name: `Varying, step ${iteration}`, image: estimate(), sigma, transforms });
    },
  });
  return [
    { name: 'Observation', image: observed },
    constant('true width', SIGMA),
    constant('width by contrast', estimateBlur(observed, { method: 'contrast' }).sigma),
    ...steps,
  ];
}

/** The blur that is left in the estimate, by its edges, and the width of the PSF that each step used. */
function drawWidths(path: string, observed: FloatImage): void {
  const leftIn = (image: FloatImage): number => estimateBlur(image, { method: 'edges' }).sigma;
  const [constant, varying, used]: number[][] = [[leftIn(observed)], [leftIn(observed)], []];
  richardsonLucy(observed, gaussianPsf({ sigma: SIGMA }), {
    iterations: CONSTANT_ITERATIONS,
    initial: 'observed',
    onIteration: ({ estimate }) => constant.push(leftIn(estimate())),
  });
  varyingPsfRichardsonLucy(observed, {
    iterations: STEPS,
    tolerance: 0,
    onIteration: ({ sigma, estimate }) => [used.push(sigma), varying.push(leftIn(estimate()))],
  });
  const from = (first: number, y: number[]) => ({ x: y.map((_, i) => first + i), y });
  plotCurves(
    [
      {
        label: 'Constant PSF',
        x: [1, CONSTANT_ITERATIONS],
        y: [SIGMA, SIGMA],
        style: 'dashed',
        colour: COLOURS.constant,
      },
      { label: 'Blur left by it', ...from(0, constant), colour: COLOURS.constant },
      { label: 'Varying PSF', ...from(1, used), style: 'points', colour: COLOURS.varying },
      { label: 'Blur left by that', ...from(0, varying), colour: COLOURS.varying },
    ],
    { xLabel: 'Iteration', yLabel: 'Sigma (pixels)' },
  ).save(path, FILE_STYLE);
}

export function almeida(folder: string): string {
  const truth = radiograph(SIZE, BEAM);
  const blurred = convolve(truth, gaussianPsf({ sigma: SIGMA }), { boundary: 'reflect' });
  const runs = SEEDS.map((seed) => outcomes(addNoise(blurred, { seed })));
  const [first] = runs;
  const panels = [
    { image: truth, label: 'Truth' },
    ...[first[0], first[1], first[first.length - 1]].map(({ image, name }) => ({ image, label: name })),
  ];
  plotPanels(panels, { ...PICTURE_STYLE, range: [0, WHITE], unit: 'counts' }).save(
    join(folder, 'almeida.png'),
    FILE_STYLE,
  );
  drawWidths(join(folder, 'almeida-widths.png'), first[0].image);

  const measures: [string, number, (outcome: Outcome) => number | undefined][] = [
    ['Sigma', 2, ({ sigma }) => sigma],
    ['Contrast', 3, ({ image }) => globalContrast(image)],
    ['Edge width', 2, ({ image }) => wedgeEdgeWidth(image, truth)],
    ['Error', 4, ({ image }) => relativeError(image, truth)],
    ['Transforms', 0, ({ transforms }) => transforms],
  ];
  const rows = first.map(({ name }, i) => [
    name,
    ...measures.map(([, digits, measure]) => {
      const values = runs.flatMap((run) => measure(run[i]) ?? []);
      return values.length > 0 ? spread(values, digits) : '';
    }),
  ]);
  return [
    `Mean ± standard deviation over ${SEEDS.length} seeds. The truth's contrast is ${globalContrast(truth).toFixed(3)}.`,
    markdownTable(['Image', ...measures.map(([title]) => title)], rows),
    `The figure shows the first seed: truth, observation, ${CONSTANT_ITERATIONS} constant iterations with the true width, ${STEPS} varying steps.`,
  ].join('\n\n');
}
