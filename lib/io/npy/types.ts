import { unreadable } from '../../image/notices';
import { describe } from '../../image/options';
import { ARRAY_TYPES, DTYPES } from '../dtypes';
import { halfToNumber } from '../half-float';
import { type PackedType, ROUNDED_INTEGERS, plainType } from '../packed';
import type { Dtype } from '../types';

/** NumPy's kind and width, such as `f4`. */
export const codeOf = (dtype: Dtype): string => `${dtype[0]}${ARRAY_TYPES[dtype].BYTES_PER_ELEMENT}`;

const longType = (array: new (buffer: ArrayBuffer) => ArrayLike<bigint>): PackedType => ({
  bytes: 8,
  dtype: 'float64',
  convert(stored, target, warnings) {
    const longs = new array(stored);
    for (let i = 0; i < longs.length; i++) {
      target[i] = Number(longs[i]);
      if (!Number.isSafeInteger(target[i]) && BigInt(target[i]) !== longs[i]) warnings.add(ROUNDED_INTEGERS);
    }
  },
});

const TYPES = new Map<string, PackedType>([
  ...DTYPES.map((dtype) => [codeOf(dtype), plainType(dtype)] as const),
  ['i8', longType(BigInt64Array)],
  ['u8', longType(BigUint64Array)],
  [
    'b1',
    {
      bytes: 1,
      dtype: 'uint8',
      convert: (stored, target) => target.set(new Uint8Array(stored).map(Math.sign)),
    },
  ],
  [
    'f2',
    {
      bytes: 2,
      dtype: 'float32',
      convert: (stored, target) =>
        new Uint16Array(stored).forEach((bits, i) => (target[i] = halfToNumber(bits))),
    },
  ],
]);

/** The type that a `descr` such as `<f4` names. */
export function typeOfDescr(descr: string): PackedType {
  const type = TYPES.get(descr.replace(/^[<>|=]/, ''));
  if (type) return type;
  throw unreadable`its dtype must be bool, an integer or a float of up to 64 bits; the header has ${describe(descr)}.`;
}
