import { checkBoolean, checkOptions } from '../image/options';
import { type Axis, type AxisScale, createAxis } from './axis';
import { checkLength, checkList } from './checks';
import type { Figure } from './figure';
import { FONT_SIZES, type Label, checkText, makeLabel } from './labels';
import { type TitleOptions, grid, titledFigure } from './layout';
import { type Colour, type Point, type Scene, type Shape, frame, hairlines } from './render/scene';
import { type Curve, type Series, drawSeries, readSeries, styledLines } from './series';

/** Options of {@link plotCurves}. */
export interface PlotCurvesOptions extends TitleOptions {
  xLabel?: string;
  yLabel?: string;
  /** Each defaults to `'linear'`. */
  xScale?: AxisScale;
  yScale?: AxisScale;
  /** `[low, high]`. Each defaults to a little more than the data's. */
  xRange?: readonly number[];
  yRange?: readonly number[];
  /** Of the area inside the axes, in the figure's pixels. They default to 420 and 280. */
  width?: number;
  height?: number;
  /** Whether labelled curves are listed beside the axes. Defaults to true. */
  legend?: boolean;
}

export const CURVES_OPTIONS = [
  'title',
  'xLabel',
  'yLabel',
  'xScale',
  'yScale',
  'xRange',
  'yRange',
  'width',
  'height',
  'legend',
];
const DEFAULT_SIZE = { width: 420, height: 280 };
const [TOP, TICK, MINOR_TICK, GAP] = [10, 5, 3, 8];
const GRID_COLOUR: Colour = [230, 230, 230];
const LEGEND = { sample: 25, room: 220 };

/** Places are in pixels from the low end, on the centre of a pixel so that lines are sharp. */
function marksOf(
  axis: Axis,
  length: number,
  spacing: number,
): { major: [number, Label][]; minor: number[]; widest: number } {
  const { values, labels, minor } = axis.ticks(Math.max(2, Math.round(length / spacing)));
  const placeOf = (value: number): number => Math.round((length + 1) * axis.position(value)) - 0.5;
  const major = values.map((value, i): [number, Label] => [
    placeOf(value),
    makeLabel(labels[i], FONT_SIZES.tick),
  ]);
  return { major, minor: minor.map(placeOf), widest: Math.max(0, ...major.map(([, label]) => label.width)) };
}

function drawLegend(series: Series[]): Scene {
  const scene: Scene = { width: 0, height: TOP, shapes: [] };
  for (const each of series.filter(({ label }) => label !== '')) {
    const label = makeLabel(each.label, FONT_SIZES.label, LEGEND.room);
    const y = scene.height + 8.5;
    scene.shapes.push(
      ...styledLines(
        each,
        [
          [
            [2, y],
            [2 + LEGEND.sample, y],
          ],
        ],
        [[2 + LEGEND.sample / 2, y]],
      ),
      ...label.draw([LEGEND.sample + GAP, scene.height], 'start'),
    );
    scene.width = Math.max(scene.width, LEGEND.sample + 2 * GAP + label.width);
    scene.height += label.height + 3;
  }
  return scene;
}

function drawAxes(series: Series[], options: PlotCurvesOptions): Scene {
  const [width, height] = (['width', 'height'] as const).map((side) =>
    checkLength(options[side] ?? DEFAULT_SIZE[side], side),
  );
  const axes = [
    createAxis(
      'x',
      series.flatMap(({ x }) => x),
      options.xScale,
      options.xRange,
    ),
    createAxis(
      'y',
      series.flatMap(({ y, lower, upper }) => [...y, ...lower, ...upper]),
      options.yScale,
      options.yRange,
    ),
  ];
  const across = marksOf(axes[0], width, Math.max(70, 1.7 * marksOf(axes[0], width, 70).widest));
  const up = marksOf(axes[1], height, 50);
  const xLabel = makeLabel(checkText(options.xLabel, 'xLabel'), FONT_SIZES.label, width);
  const yLabel = makeLabel(checkText(options.yLabel, 'yLabel'), FONT_SIZES.label, height);
  const overhang = Math.ceil(Math.max(GAP, across.widest / 2 + 2));
  const left = Math.max(overhang, yLabel.height + up.widest + 2 * GAP);
  const [bottom, box] = [TOP + height, { x: left, y: TOP, width, height }];
  const xLabelTop = bottom + TICK + FONT_SIZES.tick + GAP;

  const column = (at: number, length: number): Point[] => [
    [left + at, bottom + 0.5],
    [left + at, bottom + length],
  ];
  const row = (at: number, length: number): Point[] => [
    [left - 0.5, bottom - at],
    [left - length, bottom - at],
  ];
  const drawn = series.map((each) => drawSeries(each, axes, width, height));
  const shapes: Shape[] = [
    hairlines(
      [...across.major.map(([at]) => column(at, -height)), ...up.major.map(([at]) => row(at, -width))],
      GRID_COLOUR,
    ),
    {
      kind: 'group',
      box,
      shapes: [...drawn.map(({ intervals }) => intervals), ...drawn.flatMap(({ curve }) => curve)],
    },
    frame(box),
    hairlines([
      ...across.major.map(([at]) => column(at, TICK)),
      ...across.minor.map((at) => column(at, MINOR_TICK)),
    ]),
    hairlines([...up.major.map(([at]) => row(at, TICK)), ...up.minor.map((at) => row(at, MINOR_TICK))]),
    ...across.major.flatMap(([at, label]) => label.draw([left + at, bottom + TICK + 1], 'middle')),
    ...up.major.flatMap(([at, label]) => label.draw([left - GAP, bottom - at - label.height / 2], 'end')),
    ...xLabel.draw([left + width / 2, xLabelTop], 'middle'),
    ...yLabel.draw([2, TOP + height / 2], 'middle', true),
  ];
  return { width: left + width + overhang, height: xLabelTop + xLabel.height + 4, shapes };
}

/**
 * Draws curves on linear or logarithmic axes, with error bars or bands and a legend.
 *
 * @example
 * ```ts
 * import { plotCurves } from 'ndarray-deconvolve/plot';
 *
 * const curve = { x: [1e4, 1e5, 1e6], y: [0.4, 0.2, 0.1], error: [0.05, 0.02, 0.01], label: 'Wiener' };
 * plotCurves([curve], { xScale: 'log', xLabel: 'Photons', yLabel: 'Error' }).save('curves.svg');
 * ```
 */
export function plotCurves(curves: readonly Curve[], options: PlotCurvesOptions = {}): Figure {
  checkOptions(options, CURVES_OPTIONS, 'plotCurves');
  const series = checkList(curves, 'curves', '[{ x, y }]').map(([curve, name], i) =>
    readSeries(curve, name, i),
  );
  const legend = drawLegend(checkBoolean(options.legend ?? true, 'legend') ? series : []);
  return titledFigure(grid([drawAxes(series, options), legend], 2), options.title);
}
