// Chooses how a result's values go into a file.
import { readPixels } from '../../image/input';
import { rangeOf } from '../../image/statistics';
import type { Image } from '../../image/types';
import type { Dtype } from '../../io';
import { DTYPES, integerRange, isFloat, storedDtype } from '../../io/dtypes';
import type { StoreFlags } from '../flags/files';

export interface Storage {
  dtype?: Dtype;
  scale?: true | [number, number];
}

/** Fractions that span fewer whole numbers than this would lose their picture if they were only rounded. */
const FEWEST_LEVELS = 16;

/** Whether a result goes into a format of these types as it is. */
export function isStoredAsFloat(flags: StoreFlags, dtypes: readonly Dtype[] = DTYPES): boolean {
  return flags.dtype ? isFloat(flags.dtype) : !flags.scale && dtypes.some(isFloat);
}

/**
 * Floating point where possible. Otherwise the units and type of `like`, the image whose brightness the result has,
 * if they suit the format; and as a last resort the result's own range.
 */
export function chooseStorage(
  result: Image,
  like: Image | undefined,
  flags: StoreFlags,
  dtypes: readonly Dtype[] = DTYPES,
  whiteLevel?: number,
): Storage {
  if (isStoredAsFloat(flags, dtypes)) return { dtype: flags.dtype };
  const source = like ?? result;
  const own = storedDtype(source.dtype);
  const dtype = flags.dtype ?? (!isFloat(own) && dtypes.includes(own) ? own : 'uint16');
  if (flags.scale) return { dtype, scale: flags.scale };
  // A picture is written with white at the top of its type.
  if (whiteLevel && !dtypes.some(isFloat)) return { dtype, scale: [0, whiteLevel] };

  const { min, max } = rangeOf(readPixels(source, 'image').data);
  const [lowest, highest] = integerRange(dtype);
  const isInCounts = !isFloat(own) || (flags.dtype !== undefined && max - min >= FEWEST_LEVELS);
  if (isInCounts && Math.round(min) >= lowest && Math.round(max) <= highest)
    return { dtype, scale: [lowest, highest] };
  return { dtype, scale: own === 'uint16' ? integerRange(own) : true };
}
