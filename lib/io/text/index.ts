import { invalid } from '../../image/notices';
import { formatShape } from '../../image/shape';
import type { EncodeSettings, Format } from '../format';
import type { Header } from '../header';
import type { ImageFile } from '../types';
import { looksLikeText } from './encoding';
import { readText } from './read';

const SEPARATORS: Record<string, string> = { '.txt': ' ', '.csv': ',', '.tsv': '\t', '.dat': ' ' };

/** The shortest text that reads back to the same float64. */
function formatValue(value: number): string {
  return Object.is(value, -0) ? '-0' : String(value).replace('Infinity', 'Inf');
}

function* encodeText(
  { data, shape }: ImageFile['image'],
  _header: Header,
  { extension }: EncodeSettings,
): Generator<Uint8Array> {
  if (shape.length > 2)
    throw invalid`{image} must have 1 or 2 dimensions to be text; received ${formatShape(shape)}. NPY and FITS hold stacks.`;
  const columns = shape.at(-1)!;
  // Without the space, two whole numbers would look like one with a decimal comma.
  const separator = extension === '.csv' && columns === 2 ? ', ' : (SEPARATORS[extension] ?? ' ');
  for (let start = 0; start < data.length; start += columns)
    yield Buffer.from(`${Array.from(data.subarray(start, start + columns), formatValue).join(separator)}\n`);
}

export const text: Format = {
  name: 'text',
  extensions: Object.keys(SEPARATORS),
  recognises: looksLikeText,
  read: readText,
  encode: encodeText,
};
