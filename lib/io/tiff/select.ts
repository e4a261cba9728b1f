// The `channel` and `frame` options, for every picture format.
import ndarray from 'ndarray';
import { checkMemory } from '../../image/create';
import { type Wording, invalid, option, refuse, say, unreadable } from '../../image/notices';
import { MAX_DIMENSIONS, formatShape, sizeOf } from '../../image/shape';
import { type Axis, lengthsOf, namesOf } from '../axis-cards';
import type { ReadSettings } from '../format';
import { checkLimit } from '../limit';
import type { ImageFile, StoredArray } from '../types';

const CHOOSES = { channel: 'CS', frame: 'TIZ' } as const;
const OPTIONS = ['channel', 'frame'] as const;

export function axisFor(option: keyof typeof CHOOSES, axes: readonly Axis[]): Axis | undefined {
  return [...CHOOSES[option]].flatMap((name) => axes.filter((axis) => axis.name === name))[0];
}

/** The index to which the options fix each axis. Unless a hyperstack is allowed, at most three are left free. */
export function fixAxes(axes: readonly Axis[], settings: ReadSettings): Map<Axis, number> {
  const fixed = new Map<Axis, number>();
  const choices: Wording[] = [];
  for (const name of OPTIONS) {
    const [axis, index] = [axisFor(name, axes), settings[name]];
    const last = (axis?.length ?? 1) - 1;
    if (index !== undefined && index > last)
      throw invalid`${option(name)} must be ${last ? `from 0 to ${last}` : 0} for this file; received ${index}.`;
    if (axis && index !== undefined) fixed.set(axis, index);
    else if (axis) choices.push(say`${option(name)} (0 to ${last})`);
  }
  const excess = axes.length - fixed.size - MAX_DIMENSIONS;
  if (excess <= 0 || (settings.allowsHyperstack && excess <= choices.length)) return fixed;
  const remedy =
    excess > choices.length
      ? 'save a part of it as a file of its own'
      : say`set ${choices.map((choice, i) => [i === 0 ? '' : excess > 1 ? ' and ' : ' or ', choice])} to read a part`;
  const found = `${axes.length} axes (${namesOf(axes)}, ${formatShape(lengthsOf(axes))})`;
  throw refuse.ambiguous`it has ${found} and an image has at most ${MAX_DIMENSIONS}; ${remedy}.`;
}

/** The shape of a picture whose channels, if it has several, come last. */
export function pictureShape(rows: number, columns: number, channels: number): number[] {
  if (rows * columns === 0) throw unreadable`it claims ${rows}×${columns} pixels.`;
  return channels > 1 ? [rows, columns, channels] : [rows, columns];
}

export function checkRoom(
  shape: readonly number[],
  bytesPerSample: number,
  { maxBytes }: ReadSettings,
): void {
  checkLimit(shape, bytesPerSample, maxBytes);
  checkMemory(sizeOf(shape) * bytesPerSample, `its ${formatShape(shape)} image`);
}

/** A decoded picture, or the channel of it that was asked for. */
export function selectChannel(
  data: StoredArray,
  shape: number[],
  settings: ReadSettings,
): ImageFile['image'] {
  const [channel] = fixAxes(
    shape.map((length, axis) => ({ name: 'YXS'[axis], length })),
    settings,
  ).values();
  if (channel === undefined) return ndarray(data, shape);
  const [rows, columns, channels] = shape;
  const plane = data.slice(0, rows * columns);
  for (let i = 0; i < plane.length; i++) plane[i] = data[i * channels + channel];
  return ndarray(plane, [rows, columns]);
}

/** The rows, columns and channels of an image that is to be written with one of the `allowed` numbers of channels. */
export function checkPicture(shape: readonly number[], allowed: readonly number[], format: string): number[] {
  const [rows, columns, channels = 1] = shape.length === 1 ? [1, ...shape] : shape;
  if (allowed.includes(channels)) return [rows, columns, channels];
  const shapes = allowed.map((count) => (count > 1 ? `rows×columns×${count}` : 'rows×columns')).join(' or ');
  throw invalid`{image} must be ${shapes} for ${format}; received ${formatShape(shape)}. TIFF takes any shape.`;
}
