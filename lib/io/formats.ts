import { conflict, invalid, option, unreadable } from '../image/notices';
import { checkChoice, describe } from '../image/options';
import { fits } from './fits';
import { refuseForeign } from './foreign';
import type { Format, ReadSettings, WritableFormat } from './format';
import { GZIP_ENDING, gunzip, isGzip } from './gzip';
import { jpeg } from './jpeg';
import { netpbm } from './netpbm';
import { npy } from './npy';
import { png } from './png';
import { raw } from './raw';
import type { ByteSource } from './source';
import { text } from './text';
import { tiff } from './tiff';

/** In the order that they are tried on a file's content. Text has no signature, so it stays last. */
const FORMATS: readonly Format[] = [fits, tiff, png, jpeg, netpbm, npy, raw, text];
export const PICTURES = [tiff, png, jpeg, netpbm];
/** The options of reading that only some formats take. */
const OWN_OPTIONS = { hdu: [fits], channel: PICTURES, frame: PICTURES, series: [tiff], decimal: [text] };

const SIGNATURE_BYTES = 512;

const idOf = ({ name }: Format): string => name.toLowerCase();
const isWritable = (format: Format): format is WritableFormat => format.encode !== undefined;

/** The format that the `format` option names. */
export function formatCalled(id: unknown): Format {
  const ids = FORMATS.map(idOf);
  return FORMATS[ids.indexOf(checkChoice(id, 'format', ids))];
}

/** The same, for writing. */
export function writableFormatCalled(id: unknown): WritableFormat {
  return formatCalled(checkChoice(id, 'format', FORMATS.filter(isWritable).map(idOf))) as WritableFormat;
}

/** The format of a file, whatever it is called, and its content with any gzip layer taken off. */
export async function identify(
  file: ByteSource,
  settings: ReadSettings,
): Promise<{ format: Format; source: ByteSource }> {
  // Raw pixels may start with any bytes, those of gzip included.
  const packed = settings.format !== 'raw' && (await isGzip(file));
  const source = packed ? await gunzip(file, settings.maxBytes) : file;
  if (source.size === 0) throw unreadable`the file is empty.`;
  const start = await source.read(0, Math.min(source.size, SIGNATURE_BYTES));
  const format = settings.format
    ? formatCalled(settings.format)
    : FORMATS.find((candidate) => candidate.recognises(start));
  if (!settings.format && (format ?? text) === text) refuseForeign(start);
  if (!format) {
    const names = FORMATS.map(({ name }) => name).filter((name) => name !== 'raw');
    throw unreadable`it is not in a supported format (${names.join(', ')}); for raw pixels, give {shape} and {dtype}.`;
  }
  for (const [name, formats] of Object.entries(OWN_OPTIONS)) {
    const value = settings[name as keyof typeof OWN_OPTIONS];
    if (value === undefined || formats.includes(format)) continue;
    const names = formats
      .map(({ name }) => name)
      .join(', ')
      .replace(/, (?=\w+$)/, ' and ');
    throw conflict`${option(name)} applies only to ${names}, and this is ${format.name}; received ${describe(value)}.`;
  }
  return { format, source };
}

/** The lower-case extension, such as `.fits`, not counting a final `.gz`. */
export const extensionOf = (path: string): string =>
  /(\.ome(?=\.tiff?$))?\.[^./\\]*$/.exec(path.replace(GZIP_ENDING, '').toLowerCase())?.[0] ?? '';

/** The format that a file of this name is written in, unless `id` names one. */
export function formatOfName(path: string, id?: string): WritableFormat {
  const writable = FORMATS.filter(isWritable);
  const format =
    id === undefined
      ? writable.find(({ extensions }) => extensions.includes(extensionOf(path)))
      : writableFormatCalled(id);
  if (!format) {
    const endings = writable.flatMap(({ extensions }) => extensions).join(', ');
    throw invalid`{path} must end in one of ${endings}; received ${describe(path)}.`;
  }
  if (format.name === 'raw' && GZIP_ENDING.test(path))
    throw invalid`{path} must not end in .gz for raw pixels, which are read as they are; received ${describe(path)}.`;
  return format;
}
