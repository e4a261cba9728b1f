import { type ColourScale, shadeAt } from './colour-scale';
import { FONT_SIZES, makeLabel } from './labels';
import { type Scene, type Shape, frame, hairlines } from './render/scene';
import { formatTicks, ticks } from './ticks';

const [LEFT, WIDTH, TICK] = [4, 12, 4];
const TICK_SPACING = 48;
const LEAST_SPACING = 22;

/** Round values. Under a stretch, they are the roundest that lie near evenly spaced places on the bar. */
function tickValues(scale: ColourScale, height: number): number[] {
  const { low, high, position, valueAt } = scale;
  const count = Math.max(2, Math.min(8, Math.round(height / TICK_SPACING)));
  if (scale.linear) {
    const values = ticks(low, high, count);
    return values.length >= 2 ? values : ticks(low, high, count + 2);
  }
  const values: number[] = [];
  for (let i = 0; i <= count; i++) {
    const [from, to] = [-0.4, 0.4].map((side) => valueAt(Math.max(0, Math.min(1, (i + side) / count))));
    const candidates =
      from <= 0 && to >= 0 ? [0] : [1, 2, 5].map((n) => ticks(from, to, n)).find((found) => found.length > 0);
    const value = candidates?.[candidates.length >> 1];
    if (value === undefined) continue;
    if (i === 0 || height * (position(value) - position(values.at(-1) ?? low)) >= LEAST_SPACING)
      values.push(value);
  }
  return values;
}

/** A vertical bar from `top` down, with room around it for its labels. */
export function colourBar(scale: ColourScale, top: number, height: number): Scene {
  const box = { x: LEFT, y: top, width: WIDTH, height };
  const rows = Array.from({ length: 256 }, (_, row) => shadeAt(scale, (255.5 - row) / 256));
  const bitmap = { width: 1, height: rows.length, data: Uint8Array.from(rows.flat()) };
  const values = tickValues(scale, height);
  const labels = formatTicks(values).map((text) => makeLabel(text, FONT_SIZES.tick));
  const edge = LEFT + WIDTH + TICK;
  const marks = values.flatMap((value, i): Shape[] => {
    const y = Math.round(top + (height + 1) * (1 - scale.position(value))) - 0.5;
    return [
      hairlines([
        [
          [edge - TICK + 0.5, y],
          [edge, y],
        ],
      ]),
      ...labels[i].draw([edge + 3, y - labels[i].height / 2], 'start'),
    ];
  });
  const unit = makeLabel(scale.unit, FONT_SIZES.label, height);
  const unitLeft = edge + 6 + Math.max(0, ...labels.map(({ width }) => width));
  return {
    width: unitLeft + unit.height + 4,
    height: Math.max(top + height + 8, unit.width),
    shapes: [
      { kind: 'bitmap', box, bitmap },
      frame(box),
      ...marks,
      ...unit.draw([unitLeft, Math.max(top + height / 2, unit.width / 2)], 'middle', true),
    ],
  };
}
