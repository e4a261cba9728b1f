import { mistyped, option } from '../image/notices';
import { describe } from '../image/options';
import { textWidth } from './render/font';
import type { Point, Shape, Text } from './render/scene';

export const FONT_SIZES = { tick: 12, label: 13, title: 15 };
const LEADING = 1.3;

/** Lines of text, and the room that they take. */
export interface Label {
  width: number;
  height: number;
  /** `corner` is at the top of the first line. */
  draw(corner: Point, anchor: Text['anchor'], upright?: boolean): Shape[];
}

export function checkText(value: unknown, name: string): string {
  if (value === undefined || typeof value === 'string') return value ?? '';
  throw mistyped`${option(name)} must be a string; received ${describe(value)}.`;
}

function wrap(line: string, size: number, room: number): string[] {
  const [first, ...words] = line.split(' ');
  const lines = [first];
  for (const word of words) {
    if (textWidth(`${lines.at(-1)} ${word}`, size) > room) lines.push(word);
    else lines[lines.length - 1] += ` ${word}`;
  }
  return lines;
}

/** Breaks at newlines, and at spaces to fit `room`. Characters that XML forbids become spaces. */
export function makeLabel(text: string, size: number, room = Infinity): Label {
  const lines = (text === '' ? [] : text.split(/\r\n?|\n/)).flatMap((line) =>
    wrap(line.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, ' '), size, room),
  );
  return {
    width: Math.ceil(Math.max(0, ...lines.map((line) => textWidth(line, size)))),
    height: Math.ceil(lines.length * size * LEADING),
    draw: ([x, y], anchor, upright) =>
      lines.map((line, i) => {
        const drop = Math.round(size * (1 + i * LEADING));
        return {
          kind: 'text',
          text: line,
          at: upright ? [x + drop, y] : [x, y + drop],
          size,
          anchor,
          upright,
        };
      }),
  };
}
