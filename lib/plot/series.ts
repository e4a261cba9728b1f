import { readPixels } from '../image/input';
import { invalid, mistyped, option } from '../image/notices';
import { checkChoice, describe } from '../image/options';
import { formatShape } from '../image/shape';
import type { Image } from '../image/types';
import type { Axis } from './axis';
import { checkItem } from './checks';
import { LINE_COLOURS, checkColour } from './colours';
import { checkText } from './labels';
import type { Colour, Point, Shape } from './render/scene';

/** A list of numbers, or an ndarray of one dimension. */
export type CurveValues = ArrayLike<number> | Image;

/** One curve of {@link plotCurves}. A point that is not finite, or not positive on a log axis, leaves a gap. */
export interface Curve {
  y: CurveValues;
  /** Defaults to 0, 1, 2 and so on. */
  x?: CurveValues;
  /** Its name in the legend. */
  label?: string;
  /** The half-length of each point's error bar. */
  error?: CurveValues;
  /** Instead of `error`: the two ends of each point's interval. */
  lower?: CurveValues;
  upper?: CurveValues;
  /** How intervals are drawn. Defaults to `'bars'`. */
  errorStyle?: 'bars' | 'band';
  /** Defaults to `'line'`. */
  style?: 'line' | 'dashed' | 'points' | 'line-points';
  /** As `'#rrggbb'`. Defaults to the next of seven colours; after those, lines are dashed. */
  colour?: string;
}

/** A checked curve. Without intervals, `lower` and `upper` are empty. */
export interface Series extends Required<Pick<Curve, 'label' | 'style' | 'errorStyle'>> {
  x: number[];
  y: number[];
  lower: number[];
  upper: number[];
  colour: Colour;
}

const CURVE_KEYS = ['x', 'y', 'label', 'error', 'lower', 'upper', 'errorStyle', 'style', 'colour'];
const [LINE_WIDTH, DOT_WIDTH, CAP] = [1.75, 6, 3];
const [DASH, DASH_PERIOD] = [5, 10];

function readValues(values: CurveValues, name: string, length?: number): number[] {
  const { data, shape } =
    (values as number[])?.length === 0 ? { data: [], shape: [0] } : readPixels(values, name);
  if (shape.length === 1 && shape[0] === (length ?? shape[0])) return Array.from(data);
  const wanted = length === undefined ? 'numbers' : `${length} numbers, like y`;
  throw invalid`${option(name)} must be a list of ${wanted}; received shape ${formatShape(shape)}.`;
}

export function readSeries(curve: Curve, name: string, index: number): Series {
  checkItem(curve, name, CURVE_KEYS, 'y');
  const y = readValues(curve.y, `${name}.y`);
  const [x, error, lower, upper] = (['x', 'error', 'lower', 'upper'] as const).map((key) =>
    curve[key] === undefined ? undefined : readValues(curve[key], `${name}.${key}`, y.length),
  );
  if (!lower !== !upper || (error && lower))
    throw mistyped`${name} takes either error, or both lower and upper; received ${describe(curve)}.`;
  const negative = error?.find((size) => size < 0);
  if (negative) throw invalid`${name}.error must not be negative; received ${negative}.`;
  const style = curve.style ?? (index < LINE_COLOURS.length ? 'line' : 'dashed');
  return {
    x: x ?? y.map((_, i) => i),
    y,
    lower: lower ?? error?.map((size, i) => y[i] - size) ?? [],
    upper: upper ?? error?.map((size, i) => y[i] + size) ?? [],
    label: checkText(curve.label, `${name}.label`),
    style: checkChoice(style, `${name}.style`, ['line', 'dashed', 'points', 'line-points']),
    errorStyle: checkChoice(curve.errorStyle ?? 'bars', `${name}.errorStyle`, ['bars', 'band']),
    colour: checkColour(curve.colour ?? LINE_COLOURS[index % LINE_COLOURS.length], `${name}.colour`),
  };
}

/** The unbroken runs of indices that pass a test. */
function runsWhere(count: number, test: (i: number) => boolean): number[][] {
  const runs: number[][] = [];
  for (let i = 0; i < count; i++) {
    if (!test(i)) continue;
    if (runs.at(-1)?.at(-1) === i - 1) runs[runs.length - 1].push(i);
    else runs.push([i]);
  }
  return runs;
}

function dashes(line: Point[]): Point[][] {
  const pieces: Point[][] = [];
  for (let i = 1, travelled = 0; i < line.length; i++) {
    const [[x0, y0], [x1, y1]] = [line[i - 1], line[i]];
    const length = Math.hypot(x1 - x0, y1 - y0);
    const at = (distance: number): Point => [
      x0 + ((x1 - x0) * distance) / length,
      y0 + ((y1 - y0) * distance) / length,
    ];
    for (let start = -(travelled % DASH_PERIOD); length > 0 && start < length; start += DASH_PERIOD)
      if (start + DASH > 0) pieces.push([at(Math.max(0, start)), at(Math.min(length, start + DASH))]);
    travelled += length;
  }
  return pieces;
}

/** Lines in the series' style. A point with no neighbour is a dot, or it would not be seen. */
export function styledLines({ style, colour }: Series, lines: Point[][], marked = lines.flat()): Shape[] {
  const dots = style.endsWith('points') ? marked : lines.filter((line) => line.length === 1).flat();
  const drawn = style === 'points' ? [] : style === 'dashed' ? lines.flatMap(dashes) : lines;
  return [
    { kind: 'stroke', lines: drawn, colour, width: LINE_WIDTH },
    { kind: 'stroke', lines: dots.map((dot) => [dot, dot]), colour, width: DOT_WIDTH },
  ];
}

/** The intervals and the curve, in a frame of this size. They are separate so that no band covers a curve. */
export function drawSeries(
  series: Series,
  [across, up]: Axis[],
  width: number,
  height: number,
): { intervals: Shape; curve: Shape[] } {
  const { x, y, lower, upper, colour } = series;
  const points = (run: number[], values: number[]): Point[] =>
    run.map((i) => [width * across.position(x[i]), height * (1 - up.position(values[i]))]);
  const lines = runsWhere(y.length, (i) => across.holds(x[i]) && up.holds(y[i])).map((run) => points(run, y));
  const runs = runsWhere(
    lower.length,
    (i) => across.holds(x[i]) && up.holds(upper[i]) && Number.isFinite(lower[i]),
  );
  const curve = styledLines(series, lines);
  if (series.errorStyle === 'band') {
    const rings = runs.map((run) => [...points(run, upper), ...points(run, lower).reverse()]);
    return { intervals: { kind: 'fill', rings, colour, opacity: 0.2 }, curve };
  }
  const bars = runs.flat().flatMap((i) => {
    const ends = [...points([i], lower), ...points([i], upper)];
    return [
      ends,
      ...ends.map(([u, v]): Point[] => [
        [u - CAP, v],
        [u + CAP, v],
      ]),
    ];
  });
  return { intervals: { kind: 'stroke', lines: bars, colour, width: 1 }, curve };
}
