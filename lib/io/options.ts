import { misplaced, mistyped, option } from '../image/notices';
import { type OptionTable, settleOptions } from '../image/option-table';
import { checkNumber, describe } from '../image/options';
import { checkShape } from '../image/shape';
import { DTYPES } from './dtypes';
import type { ReadSettings } from './format';
import { formatCalled } from './formats';
import { DEFAULT_MAX_BYTES } from './limit';
import type { EncodeOptions, ReadImageOptions } from './types';

const INDEX = { rule: { integer: true, min: 0 } };
const STORAGE = { format: {}, dtype: { rule: DTYPES }, byteOrder: { rule: ['little', 'big'] } };
const ENCODE_OPTIONS = { ...STORAGE, header: {}, scale: {} };
const READ_OPTIONS = {
  ...STORAGE,
  ...{ hdu: {}, channel: INDEX, frame: INDEX, series: INDEX, shape: {}, offset: INDEX },
  maxBytes: { default: DEFAULT_MAX_BYTES },
  decimal: { rule: ['.', ','] },
};
const RAW_OPTIONS = ['shape', 'dtype', 'byteOrder', 'offset'] as const;

export function checkReadOptions(options: ReadImageOptions, owner = 'readImage'): ReadSettings {
  const { hdu, maxBytes, shape } = settleOptions(options, READ_OPTIONS, owner);
  if (typeof hdu === 'number') checkNumber(hdu, 'hdu', { integer: true, min: 0 });
  else if (hdu !== undefined && (typeof hdu !== 'string' || hdu.trim() === ''))
    throw mistyped`{hdu} must be a number or a name such as 'SCI'; received ${describe(hdu)}.`;
  if (maxBytes !== Infinity) checkNumber(maxBytes, 'maxBytes', { above: 0 });
  if (shape !== undefined) checkShape(shape, 'shape');

  const rawOption = RAW_OPTIONS.find((name) => options[name] !== undefined);
  const { format = rawOption && 'raw' } = options;
  if (format !== undefined) formatCalled(format);
  if (rawOption && format !== 'raw')
    throw misplaced`${option(rawOption)} describes a raw file, so {format} must be 'raw'; received '${format}'.`;
  return { ...options, format, maxBytes };
}

function checkScale(scale: unknown): void {
  if (typeof scale === 'boolean') return;
  if (!Array.isArray(scale) || scale.length !== 2)
    throw mistyped`{scale} must be true, false or [min, max]; received ${describe(scale)}.`;
  checkNumber(scale[1], 'scale[1]', { above: checkNumber(scale[0], 'scale[0]') });
}

/** Checks the options that `writeImage` and `encodeImage` share, and `overwrite` for the first. */
export function checkWriteOptions(
  options: EncodeOptions & { overwrite?: boolean },
  owner: 'writeImage' | 'encodeImage',
): void {
  const table = {
    ...ENCODE_OPTIONS,
    ...(owner === 'writeImage' && { overwrite: { rule: 'boolean' }, within: {}, hdu: {} }),
  };
  const { scale } = settleOptions(options, table as OptionTable, owner);
  if (scale !== undefined) checkScale(scale);
}
