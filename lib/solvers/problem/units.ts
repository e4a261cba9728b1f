import { type Notice, notice } from '../../image/notices';
import { normalisingScale, rangeOf } from '../../image/statistics';
import type { Observation } from './observation';

/**
 * The engine holds the estimate as `(O + offset) · scale`, the background as `(b + pedestal) · scale`, and so the
 * data as `(I + offset + pedestal) · scale`. That makes the data and the background non-negative, and of order 1
 * whatever their units.
 */
export interface Units {
  scale: number;
  /** Part of the scene, so the result can go this far below zero. */
  offset: number;
  /** Part of the background: the read-out noise's level, and more if the data or the background need it. */
  pedestal: number;
}

export function chooseUnits(
  { min, max, background, readLevel, meanSignal, sky }: Observation,
  fitsNegativePixels: boolean | 'always',
  notices: Notice[],
): Units {
  const backgrounds =
    typeof background === 'number' ? { min: background, max: background } : rangeOf(background.data);
  // Negative pixels that count as noise need no offset, and the scene can stay non-negative.
  const areNoise = readLevel > 0 || fitsNegativePixels === 'always' || (fitsNegativePixels && meanSignal > 0);
  const pedestal = Math.max(readLevel, -backgrounds.min, areNoise ? -min : 0);
  const offset = Math.max(0, -min - pedestal);
  const subject = sky === undefined ? 'The image' : 'With its sky taken off, the image';
  if (offset > 0)
    notices.push(
      notice.offset`${subject} has negative pixels, so it was raised by an offset of ${Number(offset.toPrecision(4))} while solving, and lowered again. The result can be that far below zero.`,
    );
  return { scale: normalisingScale(Math.max(max + offset, backgrounds.max) + pedestal), offset, pedestal };
}
