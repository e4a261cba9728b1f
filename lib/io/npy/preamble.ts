// An NPY file is a signature, a version, a length, a Python dictionary of that length, and then the values.
import { unreadable } from '../../image/notices';
import type { ByteSource } from '../source';
import type { Dtype } from '../types';
import { codeOf } from './types';

export const SIGNATURE = '\x93NUMPY';
const ALIGNMENT = 64;
/** Far beyond the dictionary of any array of numbers. */
const MAX_DICTIONARY_BYTES = 2 ** 20;

export interface Preamble {
  descr: string;
  fortranOrder: boolean;
  shape: number[];
  dataOffset: number;
}

function readEntry(dictionary: string, key: string, value: RegExp): string {
  const match = new RegExp(`["']${key}["']\\s*:\\s*${value.source}`).exec(dictionary);
  if (!match) throw unreadable`its NPY header has no valid ${key}.`;
  return match[1];
}

function readShape(dictionary: string): number[] {
  const lengths = readEntry(dictionary, 'shape', /\(([^()]{0,1000})\)/)
    .split(',')
    .map((item) => item.trim());
  if (lengths.at(-1) === '') lengths.pop();
  // Python 2 wrote long integers with an L.
  if (!lengths.every((length) => /^\d{1,15}L?$/.test(length)))
    throw unreadable`its NPY header has no valid shape.`;
  return lengths.map((length) => parseInt(length, 10));
}

export async function readPreamble(source: ByteSource): Promise<Preamble> {
  const start = Buffer.from(await source.read(0, 12));
  if (!start.toString('latin1').startsWith(SIGNATURE))
    throw unreadable`it does not start as an NPY file does.`;
  const [major, minor] = start.subarray(6);
  if (major < 1 || major > 3) throw unreadable`its NPY version must be 1, 2 or 3; it is ${major}.${minor}.`;
  const [offset, length] = major === 1 ? [10, start.readUInt16LE(8)] : [12, start.readUInt32LE(8)];
  if (length > MAX_DICTIONARY_BYTES) throw unreadable`its NPY header claims a length of ${length} bytes.`;
  const dictionary = Buffer.from(await source.read(offset, length)).toString('latin1');
  if (/["']descr["']\s*:\s*\[/.test(dictionary))
    throw unreadable`it holds a structured array; save one field of it instead.`;
  return {
    descr: readEntry(dictionary, 'descr', /["']([ -&(-~]{1,40}?)["']/),
    fortranOrder: readEntry(dictionary, 'fortran_order', /(True|False)/) === 'True',
    shape: readShape(dictionary),
    dataOffset: offset + length,
  };
}

/** Version 1.0, for little-endian values in C order. */
export function encodePreamble(shape: readonly number[], dtype: Dtype): Uint8Array {
  const descr = (dtype.endsWith('int8') ? '|' : '<') + codeOf(dtype);
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const text = `${SIGNATURE}\x01\0\0\0{'descr': '${descr}', 'fortran_order': False, 'shape': (${tuple}), }`;
  const size = Math.ceil((text.length + 1) / ALIGNMENT) * ALIGNMENT;
  const bytes = Buffer.from(`${text.padEnd(size - 1)}\n`, 'latin1');
  bytes.writeUInt16LE(size - 10, 8);
  return bytes;
}
